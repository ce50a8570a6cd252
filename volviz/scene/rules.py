"""A selection is a rule, so it can be saved, combined, and applied to every row."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field

from volviz.base.settings import Settings


class Range(Settings):
    """Rows whose value lies from `low` to `high`, or outside that. A missing value does neither."""

    kind: Literal["range"] = "range"
    column: str
    low: float | None = None
    high: float | None = None
    outside: bool = False


class OneOf(Settings):
    """Rows in some categories of a column."""

    kind: Literal["one_of"] = "one_of"
    column: str
    values: tuple[str, ...]


class Rows(Settings):
    """Rows picked one by one, counted from 0."""

    kind: Literal["rows"] = "rows"
    rows: tuple[Annotated[int, Field(ge=0)], ...]


class InCluster(Settings):
    """The rows of a cluster ("3") or of a parent ("3-5")."""

    kind: Literal["cluster"] = "cluster"
    cluster: str


class Lasso(Settings):
    """Rows inside a polygon on the screen. `matrix` takes the stage to the screen, row by row."""

    kind: Literal["lasso"] = "lasso"
    polygon: tuple[tuple[float, float], ...] = Field(min_length=3)
    matrix: tuple[float, ...] = Field(min_length=16, max_length=16)


class And(Settings):
    kind: Literal["and"] = "and"
    rules: tuple["Rule", ...] = Field(min_length=1)


class Or(Settings):
    kind: Literal["or"] = "or"
    rules: tuple["Rule", ...] = Field(min_length=1)


class Not(Settings):
    kind: Literal["not"] = "not"
    rule: "Rule"


class Under(Settings):
    """A rule read under earlier settings, so that it keeps its rows when the settings move on."""

    kind: Literal["under"] = "under"
    settings: dict[str, Any] = {}
    defaults: tuple[str, ...] = ()  # Settings that were unset, which TOML cannot write as values.
    rule: "Rule"


Rule: TypeAlias = Annotated[
    Range | OneOf | Rows | InCluster | Lasso | And | Or | Not | Under, Field(discriminator="kind")
]
Combination: TypeAlias = Literal["new", "or", "and", "not"]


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


def pinned(rule: Rule, earlier: dict[str, Any]) -> Rule:
    """Return a rule that selects the same rows once the settings in `earlier` have changed."""
    if not earlier or not _depends_on_settings(rule):
        return rule
    if isinstance(rule, And | Or):
        return rule.model_copy(
            update={"rules": tuple(pinned(part, earlier) for part in rule.rules)}
        )
    if isinstance(rule, Under):
        earlier = earlier | rule.settings | dict.fromkeys(rule.defaults)
        rule = rule.rule
    return Under(
        settings={name: value for name, value in earlier.items() if value is not None},
        defaults=tuple(name for name, value in earlier.items() if value is None),
        rule=rule,
    )


def _depends_on_settings(rule: Rule) -> bool:
    if isinstance(rule, And | Or):
        return any(map(_depends_on_settings, rule.rules))
    if isinstance(rule, Not):
        return _depends_on_settings(rule.rule)
    return not isinstance(rule, Range | OneOf | Rows)
