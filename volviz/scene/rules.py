"""A selection is a rule, so it can be saved, combined, and applied to every row."""

from collections.abc import Mapping
from numbers import Integral
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from pydantic import Field

from volviz.base.settings import Settings
from volviz.scene.live import RUN_SETTINGS
from volviz.scene.matrix import FillOrder

GROUPING = frozenset({"reading", "features", "clustering", "sample_rows", *RUN_SETTINGS})
"""The sections of the Scene, and single settings, whose change renumbers the clusters."""

LONGEST_SEARCH = 1_000  # Characters.

CLUSTER_COLUMNS = ("Cluster", "Found cluster")
"""What the clusters are called as a column. A table's own column of such a name comes first."""


def names_clusters(column: str) -> bool:
    return column.strip().capitalize() in CLUSTER_COLUMNS


class _Rule(Settings):
    """A rule is data. `volviz.analysis.selection.matching` says which rows meet it."""

    depends_on: ClassVar[frozenset[str]] = frozenset()

    def dependencies(self) -> frozenset[str]:
        """Return the sections of the Scene, and single settings, that decide which rows meet it."""
        return self.depends_on


class _ColumnRule(_Rule):
    def dependencies(self) -> frozenset[str]:
        return (
            self.depends_on | GROUPING if names_clusters(dict(self)["column"]) else self.depends_on
        )


class Range(_ColumnRule):
    """Rows whose value lies from `low` to `high`, or outside that. A missing value does neither."""

    kind: Literal["range"] = "range"
    column: str
    low: float | None = None
    high: float | None = None
    outside: bool = False


class OneOf(_ColumnRule):
    """Rows in some categories of a column, or with some of its numbers as their key."""

    kind: Literal["one_of"] = "one_of"
    column: str
    values: tuple[str, ...]
    missing: bool = False  # Rows with no value meet it too.


class Contains(_Rule):
    """Rows with a text in some columns, in any case. By default, in any text, category or id."""

    kind: Literal["contains"] = "contains"
    text: str = Field(pattern=r"\S", max_length=LONGEST_SEARCH)
    columns: tuple[str, ...] = ()
    whole_words: bool = False


class Rows(_Rule):
    """Rows picked one by one, counted from 0."""

    depends_on = frozenset({"sample_rows"})

    kind: Literal["rows"] = "rows"
    rows: tuple[Annotated[int, Field(ge=0)], ...]


class InCluster(_Rule):
    """The rows of a cluster ("3") or of a parent ("3-5")."""

    depends_on = GROUPING

    kind: Literal["cluster"] = "cluster"
    cluster: str


class InPrototypes(_Rule):
    """The rows whose nearest prototype is one of these, counted from 0."""

    depends_on = GROUPING

    kind: Literal["prototypes"] = "prototypes"
    prototypes: tuple[Annotated[int, Field(ge=0)], ...]


class Neurons(_Rule):
    """The rows that some neurons of the map won. Neurons are counted from 0, row by row."""

    depends_on = GROUPING | {"som"}

    kind: Literal["neurons"] = "neurons"
    neurons: tuple[Annotated[int, Field(ge=0)], ...]


class Lasso(_Rule):
    """Rows inside a polygon on the screen. `matrix` takes the stage to the screen, row by row."""

    depends_on = GROUPING | {"som", "som_view", "placement", "radial", "scatter"}

    kind: Literal["lasso"] = "lasso"
    polygon: tuple[tuple[float, float], ...] = Field(min_length=3)
    matrix: tuple[float, ...] = Field(min_length=16, max_length=16)
    jittered: bool = False  # It was drawn around the scatter's moved dots.


class InFill(_ColumnRule):
    """Rows in a box of the space-fill that is ordered by `column`."""

    depends_on = frozenset({"sample_rows"})

    kind: Literal["fill"] = "fill"
    column: str
    order: FillOrder
    box: tuple[float, float, float, float]  # Left, bottom, right and top, from 0 to 1.


class And(_Rule):
    kind: Literal["and"] = "and"
    rules: tuple["Rule", ...] = Field(min_length=1)

    def dependencies(self) -> frozenset[str]:
        return frozenset().union(*(rule.dependencies() for rule in self.rules))


class Or(_Rule):
    kind: Literal["or"] = "or"
    rules: tuple["Rule", ...] = Field(min_length=1)

    def dependencies(self) -> frozenset[str]:
        return frozenset().union(*(rule.dependencies() for rule in self.rules))


class Not(_Rule):
    kind: Literal["not"] = "not"
    rule: "Rule"

    def dependencies(self) -> frozenset[str]:
        return self.rule.dependencies()


class Pinned(_Rule):
    """A rule read under earlier settings, so that it keeps its rows when the settings move on."""

    kind: Literal["under"] = "under"
    settings: dict[str, Any] = {}
    defaults: tuple[str, ...] = ()  # Settings that were unset, which TOML cannot write as values.
    edits: int | None = Field(None, ge=0)  # How many of the scene's edits had been made.
    rule: "Rule"

    def dependencies(self) -> frozenset[str]:
        return self.rule.dependencies()


Rule: TypeAlias = Annotated[
    Range
    | OneOf
    | Contains
    | Rows
    | InCluster
    | InPrototypes
    | Neurons
    | Lasso
    | InFill
    | And
    | Or
    | Not
    | Pinned,
    Field(discriminator="kind"),
]
Condition: TypeAlias = Range | OneOf
Combination: TypeAlias = Literal["new", "or", "and", "not"]


def cluster_as_rule(value: Any) -> Any:
    """Let the key of a cluster, such as 2 or "3-5", stand for its rule."""
    return InCluster(cluster=str(value).strip()) if isinstance(value, str | Integral) else value


def combine(old: Rule | None, new: Rule | None, how: Combination) -> Rule | None:
    """Return the selection after `new` is picked: alone, added, intersected or taken away."""
    if how == "new":
        return new
    if new is None:
        return old
    if how == "not":
        new = Not(rule=new)
    if old is None:
        return new
    joined = Or if how == "or" else And
    return joined(
        rules=(*old.rules, new) if isinstance(old, And | Or) and type(old) is joined else (old, new)
    )


def pinned(rule: Rule, earlier: Mapping[str, Mapping[str, Any]]) -> Rule:
    """Return a rule that selects the same rows once some settings have changed.

    `earlier` holds the values that they had, by section.
    """
    values = {
        name: value
        for section, settings in earlier.items()
        for name, value in settings.items()
        if {section, name} & rule.dependencies()
    }
    if not values:
        return rule
    if isinstance(rule, And | Or):
        return rule.model_copy(
            update={"rules": tuple(pinned(part, earlier) for part in rule.rules)}
        )
    edits = None
    if isinstance(rule, Pinned):
        values |= rule.settings | dict.fromkeys(rule.defaults)
        edits, rule = rule.edits, rule.rule
    return Pinned(
        settings={name: value for name, value in values.items() if value is not None},
        defaults=tuple(name for name, value in values.items() if value is None),
        edits=edits,
        rule=rule,
    )


def names_rows(rule: Rule) -> bool:
    """Whether a rule picks rows by their place in one table, and so means nothing in another."""
    if isinstance(rule, And | Or):
        return any(map(names_rows, rule.rules))
    if isinstance(rule, Not | Pinned):
        return names_rows(rule.rule)
    return isinstance(rule, Rows | InFill | Neurons | InPrototypes)
