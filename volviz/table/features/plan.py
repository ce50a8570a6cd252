"""What is to be clustered and how it is to be scaled, settled before any of it is done."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError, counted
from volviz.table.columns import Column, Element, Vector, scalar_columns, whole_names
from volviz.table.features.auto_scaling import ORDINARY, Evidence
from volviz.table.features.column_group import ColumnGroup
from volviz.table.features.column_scaling import NumberScale
from volviz.table.features.default_columns import ColumnChoice, choose_columns
from volviz.table.features.scaling import Scaler
from volviz.table.model import Note, Table
from volviz.table.notes import listed
from volviz.table.options import Features, Scaling

VERY_WIDE = 2_000
"""With more columns than this, a table is reduced. It is also how many variable ones are kept."""

COMPONENTS = 50

_MOST_CELLS = 50_000_000  # Beyond this, a second copy of a wide table is not worth its memory.
_MAX_NAMED_LEVELS = 500
_MOST_LISTED = 12
_EFFECTS: dict[Scaling, str] = {
    "standard": "each column has the variance 1",
    "robust": "each column is divided by its interquartile range",
    "range": "each column is divided by its range",
    "log": "logarithms, standardized",
    "whiten": "the columns are decorrelated",
    "none": "the values as they are",
    "cosine": "each row has the length 1",
    "arcsinh": "logarithmic, but linear near zero",
    "clr": "centred log-ratios",
    "counts": "each row has the same total, then log(1 + x)",
}


@dataclass(frozen=True, eq=False)
class FeaturePlan:
    """The columns, the scaling and the reduction, with nothing left to `auto`.

    Attributes
    ----------
    kind : the kind of data that the scaling was picked for, or None if the user chose it
    variable_columns, components : how many to keep, or 0 for no such step
    is_bulk : whether the columns are too many to be fitted one by one
    """

    columns: list[Column]
    left_out: dict[str, list[Column]]
    scaling: Scaling
    kind: str | None
    compensate: bool
    variable_columns: int
    components: int
    is_bulk: bool
    remarks: tuple[Note, ...]
    cofactors: tuple[float, ...] = ()

    @property
    def summary(self) -> tuple[Note, ...]:
        """A line on what is clustered and how it is scaled, and one on what is left out."""
        effect = _EFFECTS[self.scaling]
        if self.cofactors:
            low, high = min(self.cofactors), max(self.cofactors)
            effect = f"cofactor {low:g}" if low == high else f"cofactors {low:g} to {high:g}"
        picked = f", picked for {self.kind}" if self.kind else ""
        text = f"Clustered {_described(self.columns)}. Scaling: {self.scaling} ({effect}){picked}."
        reasons = [f"{_named(columns, 6)} ({why})" for why, columns in self.left_out.items()]
        skipped = Note(f"Left out of the clustering: {'; '.join(reasons)}.", "columns")
        return (Note(text, "scaling"), skipped) if reasons else (Note(text, "scaling"),)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The summary, a note for each transform, and any advice."""
        notes = list(self.summary)
        if self.compensate:
            text = "Compensated the channels for spillover, by the matrix in the file."
            notes.append(Note(text, "compensate"))
        if count := self.variable_columns:
            text = f"Kept the {count:,} most variable of the {len(self.columns):,} columns."
            notes.append(Note(text, "variable_columns"))
        if self.components:
            text = f"Reduced the columns to {counted(self.components, 'principal component')}."
            notes.append(Note(text, "components"))
        return *notes, *self.remarks

    def as_fitted(self, scaler: Scaler) -> "FeaturePlan":
        """Return the plan with the figures that fitting it gave."""
        numbers = [scale for scale in scaler.scales if isinstance(scale, NumberScale)]
        return replace(
            self,
            variable_columns=len(numbers) if self.variable_columns else 0,
            components=scaler.width if self.components else 0,
            cofactors=tuple(scale.cofactor for scale in numbers if scale.cofactor),
        )

    def describe(self) -> dict[str, Any]:
        """Return the plan, ready for `json.dumps`."""
        return {
            "columns": whole_names(self.columns),
            "scaling": self.scaling,
            "left_out": {why: whole_names(columns) for why, columns in self.left_out.items()},
        }


def plan_features(
    table: Table, features: Features, *, rows: Indices | None = None, exclude: tuple[str, ...] = ()
) -> FeaturePlan:
    """Choose the columns of `table` and their scaling, from the settings and a small sample."""
    choice = _columns(table, features, rows, exclude)
    columns, remarks = choice.chosen, list(choice.notes)
    numbers = [column for column in columns if column.kind == "number"]

    verdict, advice = ORDINARY, None
    if numbers and features.scaling in ("auto", "standard"):
        everyone = np.arange(len(table)) if rows is None else rows
        evidence = Evidence(numbers, everyone, table.columns[:100])
        verdict = evidence.verdict()
        advice = evidence.suggestion() if verdict == ORDINARY else None
        if features.scaling == "standard" and verdict.scaling not in ("standard", "none"):
            advice = verdict
    if advice is not None:
        text = f"The columns look like {advice.kind}, which the scaling {advice.scaling} may suit."
        remarks.append(Note(text, "scaling", advice=advice.scaling))
    if features.column_choice == "earlier" and any(note.is_revision for note in table.notes):
        text = "volviz 0.1 misread this file, so the clusters of a scene saved by it may differ."
        remarks.append(Note(text))

    is_auto = features.scaling == "auto"
    scaling = verdict.scaling if is_auto else features.scaling
    variable, components = _reduction(numbers, len(columns), len(table), scaling, features)
    is_large = len(numbers) > VERY_WIDE or len(numbers) * len(table) > _MOST_CELLS
    in_blocks = any(isinstance(column, Element) for column in numbers)
    return FeaturePlan(
        columns=columns,
        left_out=choice.left_out,
        scaling=scaling,
        kind=verdict.kind if is_auto else None,
        compensate=features.compensate and any(c.compensated is not None for c in numbers),
        variable_columns=variable,
        components=components,
        is_bulk=(in_blocks or is_large) and features.column_choice == "auto",
        remarks=tuple(remarks),
    )


def _reduction(
    numbers: list[Column], width: int, rows: int, scaling: Scaling, features: Features
) -> tuple[int, int]:
    """Return how many variable columns and how many components to keep. 0 is no such step."""
    group = ColumnGroup(numbers)
    is_vector = group.block is not None and group.block.is_vector
    variable, components = features.variable_columns, features.components
    if variable == "auto":
        # Variances can be compared only between columns that keep a common unit.
        comparable = scaling in ("counts", "none", "clr") and not is_vector
        variable = VERY_WIDE if comparable or group.is_sparse else 0
    if components == "auto":
        is_costly = group.is_sparse or scaling == "counts" or rows * width > _MOST_CELLS
        components = COMPONENTS if width > (2 * COMPONENTS if is_costly else VERY_WIDE) else 0
    return variable if variable < len(numbers) else 0, min(components, width)


def _columns(
    table: Table, features: Features, rows: Indices | None, exclude: tuple[str, ...]
) -> ColumnChoice:
    named, unwanted = _spelled_out(table, features.columns)
    if named:
        choice = ColumnChoice(_checked(table, named))
        taken = set(named)
        unwanted = [c for c in table.columns if taken.isdisjoint(scalar_columns([c]))]
    else:
        # Without its vector, a table's other columns get their turn.
        vectors = [name for name in whole_names(unwanted) if table.column(name).kind == "vector"]
        choice = choose_columns(table, rows, features, (*exclude, *vectors))
    gone = {*unwanted, *(() if named else map(table.column, vectors))}
    chosen = [column for column in choice.chosen if column not in gone]
    if not chosen:
        raise VolvizError("--columns leaves no column to cluster.")
    reasons = {why: [c for c in some if c not in gone] for why, some in choice.left_out.items()}
    reasons = {"not chosen": unwanted, **reasons}
    return ColumnChoice(chosen, {why: some for why, some in reasons.items() if some}, choice.notes)


def _spelled_out(table: Table, names: tuple[str, ...]) -> tuple[list[Column], list[Column]]:
    """Return the scalar columns named, and those left out by ``-name``. ``a:b`` is a run."""
    wanted: list[Column] = []
    unwanted: list[Column] = []
    for name in names:
        is_unwanted = name.startswith("-") and table.find(name) is None
        (unwanted if is_unwanted else wanted).extend(_meant(table, name[is_unwanted:]))
    gone = set(unwanted)
    return [column for column in dict.fromkeys(wanted) if column not in gone], unwanted


def _meant(table: Table, name: str) -> list[Column]:
    """Return the scalar columns of a column, of a matrix, or of a run."""
    if table.find(name) is None:
        for block, columns in table.matrices.items():
            if block.name.casefold() == name.casefold():
                return columns
        if ":" in name:
            every = scalar_columns(table.columns)
            ends = scalar_columns(map(table.column, name.split(":", 1)))
            places = [every.index(end) for end in (ends[0], ends[-1])]
            return every[min(places) : max(places) + 1]
    return scalar_columns([table.column(name)])


def _checked(table: Table, columns: list[Column]) -> list[Column]:
    for column in columns:
        if column.missing == len(table):
            raise VolvizError(f'"{column.name}" is empty. Leave it out of --columns.')
        if len(column.levels) > _MAX_NAMED_LEVELS:
            raise VolvizError(
                f'"{column.name}" holds {len(column.levels):,} different texts, too many to '
                f'cluster on. If they are numbers, use --column-kinds "{column.name}=number".'
            )
    return columns


def _described(columns: list[Column]) -> str:
    block = ColumnGroup(columns).block
    if block is not None and len(columns) == len(block.names):
        if block.is_vector:
            return f'the vector "{block.name}", of {counted(len(columns), "number")}'
        if len(columns) > _MOST_LISTED:
            return f'the {len(columns):,} columns of "{block.name}", {_run(list(block.names))}'
    names = whole_names(columns)
    if len(names) > _MOST_LISTED:
        return f"{len(names):,} columns, {_run(names)}"
    return listed(names, _MOST_LISTED)


def _run(names: list[str]) -> str:
    return f"from {listed(names[:1])} to {listed(names[-1:])}"


def _named(columns: list[Column], most: int) -> str:
    block = None if isinstance(columns[0], Vector) else ColumnGroup(columns).block
    if block is not None and not block.is_vector and len(columns) == len(block.names):
        return f'the {len(columns):,} columns of "{block.name}"'
    return listed(whole_names(columns), most)
