"""A user's corrections to the clusters. Each applies to what the one before it left.

Clusters go by their numbers at that point, counted from 1.
"""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from volviz.base.limits import MAX_CLUSTERS
from volviz.base.settings import Settings
from volviz.scene.rules import Rule

Number: TypeAlias = Annotated[int, Field(ge=1, le=MAX_CLUSTERS)]


class Merge(Settings):
    """The clusters become one, in the place of the first."""

    kind: Literal["merge"] = "merge"
    clusters: tuple[Number, ...] = Field(min_length=2)


class Split(Settings):
    """A cluster gives way to its parts, whose tree and regions are packed."""

    kind: Literal["split"] = "split"
    cluster: Number
    parts: str


class RowEdit(Settings):
    """The rows that meet a rule go into a cluster, a new one, or with neither, none."""

    rule: Rule
    into: Number | None = None
    after: Number | None = None
    """The cluster that the new one is put beside."""
    emptied: tuple[Number, ...] = ()
    """The clusters that lost all their rows. In another table, theirs go the same way."""


class Move(RowEdit):
    kind: Literal["move"] = "move"


class Reorder(Settings):
    """A cluster leaves its place in the tree, to stand just before or after another."""

    kind: Literal["reorder"] = "reorder"
    cluster: Number
    beside: Number
    before: bool = False
