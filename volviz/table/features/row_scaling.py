"""Scalings that treat each row as a whole: by its length, its total or its geometric mean."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np

from volviz.base.arrays import Floats, Indices
from volviz.base.errors import VolvizError
from volviz.table.blocks import Matrix, dense, is_sparse
from volviz.table.notes import Note, listed

RowScaling = Literal["cosine", "clr", "counts"]

_ZERO_SHARE = 0.65
"""A part of zero counts as this much of its column's smallest (Martín-Fernández et al. 2003)."""


@dataclass(frozen=True, eq=False)
class RowScale:
    """One of the row scalings, fitted.

    Attributes
    ----------
    columns : all that make up a row, even those that are then not clustered
    fills : the value of a gap in each
    floors : for clr, the value of a zero in each
    total : the median of the rows' sums, or of their lengths for cosine
    """

    method: RowScaling
    columns: tuple[str, ...]
    fills: Floats
    floors: Floats
    total: float

    def apply(self, values: Matrix, kept: Indices | None = None) -> Matrix:
        """Return the `kept` columns of (m, d) rows, scaled, perhaps in place.

        Only clr makes a sparse array dense.
        """
        values = _filled(values, self.fills)
        if self.method == "clr":
            values = dense(values)
            logarithms = np.log(np.where(values > 0, values, self.floors))
            logarithms -= logarithms.mean(axis=1, keepdims=True)
            return logarithms if kept is None else logarithms[:, kept]
        stored = values.data if is_sparse(values) else values
        if self.method == "counts":
            np.maximum(stored, 0, out=stored)
        sizes = _sizes(values, self.method)
        if kept is not None:
            values = values[:, kept]
            stored = values.data if is_sparse(values) else values
        factors = (1.0 if self.method == "cosine" else self.total) / np.where(sizes > 0, sizes, 1)
        stored *= factors.repeat(np.diff(values.indptr)) if is_sparse(values) else factors[:, None]
        if self.method == "counts":
            np.log1p(stored, out=stored)
        return values

    def invert(self, values: Floats) -> Floats:
        """Return scaled rows in the columns' units, as if each had the median size."""
        if self.method == "cosine":
            return values * self.total
        if self.method == "counts":
            return np.expm1(values)
        parts = np.exp(values)
        return parts * self.total / parts.sum(axis=1, keepdims=True)


def fit_row_scale(
    method: RowScaling, names: tuple[str, ...], sample: Matrix
) -> tuple[RowScale, list[Note]]:
    """Fit a row scaling on a sample of the rows of the columns `names`, and fill its gaps."""
    if len(names) < 2:
        raise VolvizError(f"--scaling {method} compares the numbers of a row, so it needs two.")
    fills = floors = np.zeros(len(names))
    if not is_sparse(sample):
        fills = _medians(sample)
    values, notes = _filled(sample, fills), []
    if method == "counts" and (values.data if is_sparse(values) else values).min(initial=0) < 0:
        negative = np.flatnonzero((values < 0).sum(axis=0))
        raise VolvizError(
            f"Counts cannot be negative, but {listed(names[index] for index in negative)} "
            f"{'is' if len(negative) == 1 else 'are'}. Choose another --scaling."
        )
    if method == "clr":
        values = dense(values)
        smallest = np.where(values > 0, values, np.inf).min(axis=0)
        floors = _ZERO_SHARE * np.where(np.isfinite(smallest), smallest, min(smallest.min(), 1))
        if (raised := np.flatnonzero((values <= 0).any(axis=0))).size:
            text = (
                f"For their logarithms, values of zero or less in "
                f"{listed(names[index] for index in raised)} count as {_ZERO_SHARE:.0%} of the "
                "smallest other value in their column."
            )
            notes.append(Note(text, "scaling"))
    sizes = _sizes(values, method)
    total = float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else 1.0
    return RowScale(method, names, fills, floors, total), notes


def _medians(values: Floats) -> Floats:
    medians = np.zeros(values.shape[1])
    gappy = np.isnan(values).any(axis=0)
    few = values[:: max(1, len(values) // 200)]  # Without a gap here, a column has few anywhere.
    with warnings.catch_warnings(action="ignore"):  # A column may be empty in the sample.
        medians[~gappy] = np.median(few[:, ~gappy], axis=0)
        medians[gappy] = np.nanmedian(values[:, gappy], axis=0)
    return np.nan_to_num(medians)


def _sizes(values: Matrix, method: RowScaling) -> Floats:
    if method != "cosine":
        return values.sum(axis=1)
    if is_sparse(values):
        return np.sqrt(values.power(2).sum(axis=1))
    return np.sqrt(np.einsum("ij,ij->i", values, values))


def _filled(values: Matrix, fills: Floats) -> Matrix:
    if is_sparse(values):
        gaps = np.isnan(values.data)
        values.data[gaps] = fills[values.indices[gaps]]
    else:
        np.copyto(values, fills, where=np.isnan(values))
    return values
