"""Centring, scaling and combining hundreds of columns at once, instead of one after another."""

import numpy as np

from volviz.base.arrays import Floats
from volviz.table.blocks import Matrix, dense, is_sparse


class BulkScale:
    """Does to (m, d) rows what a linear scale for each column would.

    Parameters
    ----------
    figures : (5, d), each column's fill, least and most value, centre and factor
    components : (k, d), or None to keep the columns
    """

    def __init__(self, figures: Floats, components: Floats | None, *, has_gaps: bool) -> None:
        self.fills, self.lows, self.highs, self.centers, self.factors = figures
        self.mixing = None if components is None else (components * self.factors).T.copy()
        self.has_gaps = has_gaps
        self.is_bounded = bool(np.isfinite(figures[1:3]).any())

    def apply(self, values: Matrix) -> Floats:
        """Return the (m, k) features of `values`, which may be overwritten."""
        if is_sparse(values) and self.mixing is not None and not (self.has_gaps or self.is_bounded):
            return values @ self.mixing - self.centers @ self.mixing
        values = dense(values)
        if self.has_gaps:
            np.copyto(values, self.fills, where=np.isnan(values))
        if self.is_bounded:
            np.clip(values, self.lows, self.highs, out=values)
        values -= self.centers
        if self.mixing is not None:
            return values @ self.mixing
        values *= self.factors
        return values
