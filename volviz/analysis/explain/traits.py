"""What clusters are described by: numbers, the levels of categories, and words."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from volviz.analysis.cache import lazy
from volviz.analysis.explain.keywords import Words, index_words
from volviz.analysis.explain.numbers import Numbers
from volviz.analysis.explain.sums import Sums, share_sums, side_by_side
from volviz.analysis.fitted import Fitted
from volviz.base.arrays import Indices, Labels
from volviz.scene.rules import Contains
from volviz.table.column_names import names_identifier
from volviz.table.columns import Column, Element, Vector
from volviz.table.features.default_columns import SUMMED_UP
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.scaling import compensated
from volviz.table.model import Table

WIDE = 40
"""With more columns than this, a cluster is told by those that are high in it."""

_LONG_VECTOR = 8  # The elements of a shorter one, such as a place or a colour, have a meaning.
_MOST_LEVELS = 500
_SENTENCE_WORDS = 4


class Trait(NamedTuple):
    """A number column, or something that a row has or lacks: a level of a category, or a word."""

    column: Column
    value: str = ""
    kind: Literal["number", "level", "word"] = "number"

    @property
    def label(self) -> str:
        if self.kind == "level":
            return f"{self.column.name}: {self.value}"
        return self.value or self.column.name

    @property
    def quoted(self) -> str:
        """The label, in which a word cannot be taken for a column."""
        return f"“{self.value}”" if self.kind == "word" else self.label

    def format(self, mean: float) -> str:
        if self.kind == "number":
            return self.column.format(mean)
        return percent(mean) if np.isfinite(mean) else ""


@dataclass(frozen=True, eq=False)
class Traits:
    """Number columns and categories that are summed together. The numbers come first."""

    numbers: tuple[Numbers, ...]
    categories: tuple[Column, ...] = ()

    @lazy
    def each(self) -> tuple[Trait, ...]:
        return (
            *(Trait(column) for numbers in self.numbers for column in numbers.columns),
            *(Trait(c, level, "level") for c in self.categories for level in c.levels),
        )

    @lazy
    def places(self) -> dict[str, Indices]:
        """Where the traits of each column are in `each`."""
        found: dict[str, list[int]] = {}
        for place, trait in enumerate(self.each):
            found.setdefault(trait.column.name, []).append(place)
        return {name: np.array(places) for name, places in found.items()}

    @property
    def cost(self) -> int:
        """About how many cells are read for each row."""
        return max(sum(numbers.cost for numbers in self.numbers) + len(self.categories), 1)

    @property
    def is_rescaled(self) -> bool:
        return any(numbers.is_rescaled for numbers in self.numbers)

    def sums(self, groups: Labels, count: int) -> Sums:
        """Sum each of `count` groups. A row with no category counts as lacking every level."""
        sizes = group_sizes(groups, count)
        parts = [numbers.sums(groups, count) for numbers in self.numbers]
        parts += [
            share_sums(level_counts(column, groups, count)[:, :-1], sizes)
            for column in self.categories
        ]
        return side_by_side(parts or [share_sums(np.zeros((count, 0)), sizes)])


@dataclass(frozen=True, eq=False)
class Description:
    """A table's columns, sorted by the part that they play in describing its clusters.

    Attributes
    ----------
    telling : what names, cards and the heat map are made of: the clustered columns or, where those
        are the elements of a vector and say nothing to a reader, the columns beside it
    others : the other numbers and categories, which a comparison also ranks
    categories : every category with more than one level, but for one that the clusters are
    texts : the columns that keywords come from
    is_embedding : whether a long vector is clustered
    clustered : the clustered columns, or those that the clustered components sum up
    """

    telling: Traits
    others: Traits
    categories: tuple[Column, ...]
    texts: tuple[Column, ...]
    is_embedding: bool
    clustered: tuple[Column, ...]

    @property
    def tells_by_elements(self) -> bool:
        """Whether `telling` is a vector's elements after all, for want of other columns."""
        return self.is_embedding and any(_is_numbered(t.column) for t in self.telling.each[:1])


def description(fitted: Fitted) -> Description:
    return fitted.cached(_describe, fitted.table, fitted.features, fitted.clusters.column)


def words_of(fitted: Fitted) -> Words | None:
    """Return the words of the table's texts, if it has any."""
    texts = description(fitted).texts
    return fitted.cached(index_words, texts) if texts else None


def keyword_rule(fitted: Fitted, word: str) -> Contains:
    """Return the rule for the rows that a keyword was counted in."""
    names = tuple(column.name for column in description(fitted).texts)
    return Contains(text=word, columns=names, whole_words=True)


def group_sizes(groups: Labels, count: int) -> Indices:
    return np.bincount(groups + 1, minlength=count + 1)[1:]


def level_counts(column: Column, groups: Labels, count: int) -> Indices:
    """Return the (groups, levels + 1) numbers of rows. The last is of those with no value."""
    width, rows = len(column.levels) + 1, np.flatnonzero(groups >= 0)
    codes = np.nan_to_num(column.values[rows], nan=width - 1).astype(np.intp)
    cells = groups[rows].astype(np.intp) * width + codes
    return np.bincount(cells, minlength=count * width).reshape(count, width)


def percent(share: float) -> str:
    """Return a share in whole points, which says "0%" and "100%" only of none and of all."""
    if 0 < share <= 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _describe(table: Table, features: FeatureMatrix, labels: str | None) -> Description:
    plan = features.plan
    clustered = plan.left_out.get(SUMMED_UP) or plan.columns  # Genes, for their components.
    taken = {column.name for column in clustered}
    columns = [
        column if column.name in taken or isinstance(column, Element) else column.as_labels
        for column in table.columns
        if column.name != labels
    ]
    texts = tuple(column for column in columns if _is_prose(column))
    categories = [
        column
        for column in columns
        if column.kind == "category"
        and 1 < len(column.levels) <= _MOST_LEVELS
        and column not in texts
    ]
    named = [column for column in clustered if not _is_numbered(column)]
    beside = [
        column
        for column in columns
        if column.kind in ("number", "date") and column.name not in taken
    ]
    unclustered = tuple(column for column in categories if column.name not in taken)

    is_embedding = len(named) < len(clustered)
    measured = [column for column in beside if is_embedding and not names_identifier(column.name)]
    if is_embedding and (named or measured or texts or categories):
        telling = Traits(_numbers(named) + _numbers(measured), tuple(categories))
        return Description(telling, Traits(()), tuple(categories), texts, True, tuple(clustered))
    numbers = _numbers([compensated(column, plan.compensate) for column in clustered], features)
    telling = Traits(numbers, tuple(c for c in clustered if c.kind in ("category", "text")))
    others = Traits(_numbers(beside), unclustered)
    return Description(telling, others, tuple(categories), texts, is_embedding, tuple(clustered))


def _numbers(columns: list[Column], features: FeatureMatrix | None = None) -> tuple[Numbers, ...]:
    numbers = [column for column in columns if column.kind in ("number", "date")]
    return (Numbers(numbers, features.scaler if features else None),) if numbers else ()


def _is_numbered(column: Column) -> bool:
    block = column.block if isinstance(column, Element | Vector) else None
    return block is not None and block.is_vector and len(block.names) >= _LONG_VECTOR


def _is_prose(column: Column) -> bool:
    """True for a text that is more than a key, and for a category of whole sentences."""
    if column.kind not in ("text", "category"):
        return False
    cells = column.series.gather_every(max(len(column) // 500, 1)).drop_nulls().cast(pl.String)
    if not len(cells):
        return False
    words = cells.str.count_matches(r"\p{Han}{1,2}|[^\s,;|]+").to_numpy().mean()
    if column.kind == "category":
        return bool(words >= _SENTENCE_WORDS and len(column.levels) > 10)
    return bool(words > 1.2 or cells.n_unique() < 0.9 * len(cells))
