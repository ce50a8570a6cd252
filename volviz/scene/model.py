"""The Scene: everything that decides what is shown, and nothing else."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import Field, ValidationError
from pydantic.fields import FieldInfo

from volviz.base.errors import VolvizError, did_you_mean
from volviz.base.settings import Settings
from volviz.scene.computing import Applying, Computing
from volviz.scene.edits import Merge, Move, Reorder, RowEdit, Split
from volviz.scene.explain import Explain
from volviz.scene.fit import Fit
from volviz.scene.live import RUN_SETTINGS, Live
from volviz.scene.matrix import Matrix
from volviz.scene.rules import (
    GROUPING,
    And,
    Condition,
    InCluster,
    Not,
    Pinned,
    Rule,
    names_rows,
    pinned,
)
from volviz.scene.scatter import Radial, Scatter
from volviz.scene.sections import SPLIT_SETTINGS, Bodies, Camera, Clustering, Display, Placement
from volviz.scene.som import Som, SomView
from volviz.table.options import Features, Reading

Group = TypeVar("Group", bound=Settings)

BY_NUMBER = ("names", "hidden", "cluster_weights", "cluster_colors")
"""The settings that speak of clusters by their numbers."""

KEPT_RULES = ("som_rows", "compare_with")
"""The settings that hold a selection, which must keep its rows as the scene's own does."""

_CALL_SETTINGS = (*Computing.model_fields, *Applying.model_fields)
_DRAWING = ("placement", "som", "som_view", "radial", "scatter")


class Keep(RowEdit):
    """The rows that meet a rule take the clusters that were found inside them."""

    kind: Literal["keep"] = "keep"
    inside: "Scene"
    gaps: tuple[float, ...]
    """The shape of those clusters' tree, as `volviz.methods.clustering.ordering` has it."""


Edit = Annotated[Merge | Split | Move | Keep | Reorder, Field(discriminator="kind")]


class Scene(Settings):
    """An immutable description of a picture. `with_settings` makes the next one."""

    data: Path | None = None
    """The table. None for one that exists only in memory."""
    checksum: str | None = None
    """The table's fingerprint when the scene was saved."""
    last_seen: str | None = None
    """The folder that the table was in, for a downloaded scene that has not been put beside it."""

    reading: Reading = Field(default_factory=Reading)
    features: Features = Field(default_factory=Features)
    clustering: Clustering = Field(default_factory=Clustering)
    placement: Placement = Field(default_factory=Placement)
    bodies: Bodies = Field(default_factory=Bodies)
    display: Display = Field(default_factory=Display)
    camera: Camera = Field(default_factory=Camera)
    som: Som = Field(default_factory=Som)
    som_view: SomView = Field(default_factory=SomView)
    scatter: Scatter = Field(default_factory=Scatter)
    radial: Radial = Field(default_factory=Radial)
    matrix: Matrix = Field(default_factory=Matrix)
    explain: Explain = Field(default_factory=Explain)
    live: Live = Field(default_factory=Live)

    selection: Rule | None = None
    """The rows that every view highlights."""
    conditions: tuple[Condition, ...] = ()
    """Ranges and categories that a row must meet to be shown. They do not change the clusters."""
    parent: "Scene | None" = None
    """The scene whose selection this one looks inside."""

    edits: tuple[Edit, ...] = ()
    """Corrections to the clusters, in order."""
    fit: Fit | None = None
    """What was fitted. A scene gains it when it is saved or its clusters are edited."""
    predecessor: "Scene | None" = None
    """The scene before a change of its clusters, while their names have yet to find heirs."""

    def value(self, name: str) -> Any:
        """Return a setting by its flat name."""
        return getattr(getattr(self, setting(name).section), name)

    def with_settings(self, **values: Any) -> Self:
        """Return a copy with some settings replaced. None restores a default."""
        sections: dict[str, dict[str, Any]] = {}
        for name, value in self._with_method(values).items():
            section = setting(name).section
            fields = sections.setdefault(section, dict(getattr(self, section)))
            if value is None:
                fields.pop(name, None)
            else:
                fields[name] = value
        try:
            update = {name: type(getattr(self, name))(**kept) for name, kept in sections.items()}
        except ValidationError as error:
            raise VolvizError(explain(error)) from None
        return self.model_copy(update=update)

    def with_settings_keeping_rows(self, **values: Any) -> Self:
        """Like `with_settings`, for a scene in use: no rule or name moves to other rows.

        The selection keeps its rows, and so do those that settings hold. When the
        clusters change, their names wait in `predecessor` until it is known where their rows went.
        """
        values = self._with_method(values)
        scene = self.with_settings(**values)
        earlier = self._by_section(name for name in values if scene.value(name) != self.value(name))
        if GROUPING & set(earlier).union(*earlier.values()):
            given = {name: None for name in BY_NUMBER if name in values}
            scene = scene.with_settings(**dict.fromkeys(set(BY_NUMBER) - given.keys()))
            scene = scene._succeeding(self.with_settings(**given))
        if "reading" in earlier:  # These are other rows.
            scene = scene.with_settings(**{name: values.get(name) for name in KEPT_RULES})
            gone = dict.fromkeys(["selection", "parent", "fit", "predecessor"])
            return scene.model_copy(update={**gone, "conditions": (), "edits": ()})
        for name in KEPT_RULES:
            if (rule := self.value(name)) and name not in values:
                scene = scene.with_settings(**{name: pinned(rule, earlier)})
        return scene.selecting(self.selection and pinned(self.selection, earlier))

    def for_other_rows(self) -> "Scene":
        """Return the outermost scene, without what speaks of particular rows or clusters."""
        outermost = self.parent.for_other_rows() if self.parent else self
        fresh = outermost.with_settings(**dict.fromkeys([*BY_NUMBER, *KEPT_RULES]))
        gone = dict.fromkeys(["selection", "checksum", "fit", "predecessor"])
        return fresh.model_copy(update={**gone, "edits": ()})

    def mapping_selection(self) -> Self:
        """Return the scene whose map is trained on the selected rows alone."""
        if self.selection is None:
            raise VolvizError("Select some rows first, then train the map on them.")
        rule = And(rules=self.restrictions)
        return self.with_settings_keeping_rows(
            som_rows=pinned(rule, self._by_section(["som_rows"]))
        )

    @property
    def restrictions(self) -> tuple[Rule, ...]:
        """What a row must meet to be both selected and shown."""
        hidden = [Not(rule=InCluster(cluster=key)) for key in self.bodies.hidden]
        return (*([self.selection] if self.selection else []), *self.conditions, *hidden)

    def as_pinned(self, rule: Pinned) -> Self:
        """Return the scene with the earlier settings that a rule is read under."""
        values = {"method": self.clustering.method} | rule.settings | dict.fromkeys(rule.defaults)
        scene = self.with_settings(**values)
        return scene if rule.edits is None else scene.before_edit(rule.edits)

    def resampled(self, size: int | None) -> Self:
        """Return the scene whose selection picks the same rows from a sample of another size."""
        if size == self.live.sample_rows:
            return self
        rule = And(rules=self.restrictions) if self.restrictions else None
        return self.selecting(rule).with_settings_keeping_rows(sample_rows=size)

    def selecting(self, rule: Rule | None) -> Self:
        return self.model_copy(update={"selection": rule})

    def inside(self) -> Self:
        """Return the scene that clusters only the selected rows."""
        if self.selection is None:
            raise VolvizError("Select some rows first, then look inside them.")
        fresh = self.with_settings(
            **dict.fromkeys([*BY_NUMBER, "clusters", "labels", "level", *KEPT_RULES])
        )
        gone = dict.fromkeys(["selection", "fit", "predecessor"])
        return fresh.model_copy(update={**gone, "parent": self, "camera": Camera(), "edits": ()})

    def within(self, parent: "Scene") -> Self:
        """Return the scene that looks inside the selection of `parent`, on that scene's table."""
        same_table = {"data": parent.data, "reading": parent.reading}
        scene = self.with_settings(sample_rows=parent.live.sample_rows)
        return scene.model_copy(update={**same_table, "parent": parent})

    def on_table(self, data: Path | None, reading: Reading | None = None) -> Self:
        """Return the scene, and each that it is inside, on another file."""
        parent = self.parent and self.parent.on_table(data, reading)
        table = {"data": data, "reading": reading or Reading(), "checksum": None, "last_seen": None}
        return self.model_copy(update={**table, "parent": parent})

    @property
    def outer(self) -> "Scene | None":
        """The parent, on this scene's own table."""
        same_table = {"data": self.data, "reading": self.reading}
        return self.parent and self.parent.model_copy(update=same_table)

    def ancestors(self) -> list["Scene"]:
        """Return the scenes that this one is inside, outermost first."""
        return [*self.parent.ancestors(), self.parent] if self.parent else []

    # The saved fit, and the edits

    @property
    def fit_settings(self) -> dict[str, Any]:
        """The settings that decide the scaling and the clusters, other than defaults."""
        found = _stated(self.features) | _stated(self.clustering)
        found["method"] = self.clustering.chosen_method
        if found["method"] == "split" and self.live.steps:  # Then each step has its own clusters.
            found |= {
                key: value for key, value in _stated(self.live).items() if key in RUN_SETTINGS
            }
        return found

    @property
    def layout_settings(self) -> dict[str, Any]:
        return _stated(self.placement)

    @property
    def current_fit(self) -> Fit | None:
        """The fit, unless the settings have moved on from it."""
        return self.fit if self.fit and self.fit.settings == self.fit_settings else None

    @property
    def current_edits(self) -> tuple[Edit, ...]:
        """The edits, unless they correct a fit that the settings have moved on from."""
        return self.edits if self.fit is None or self.current_fit else ()

    @property
    def has_corrections(self) -> bool:
        """Whether a user has edited, named, coloured, weighted or hidden any cluster."""
        return bool(self.current_edits) or any(self.value(name) for name in BY_NUMBER)

    @property
    def saved_layout(self) -> str | None:
        layouts = fit.layouts if (fit := self.current_fit) else ()
        return next((s.packed for s in layouts if s.settings == self.layout_settings), None)

    @property
    def saved_angles(self) -> tuple[float, float] | None:
        layouts = fit.layouts if (fit := self.current_fit) else ()
        return next((s.angles for s in layouts if s.settings == self.layout_settings), None)

    def before_edit(self, index: int) -> Self:
        return self.model_copy(update={"edits": self.edits[:index]})

    def for_clusters(self) -> "Scene":
        """Return the scene without all that has no bearing on its clusters, as a key for them."""
        kept = ("data", "reading", "features", "clustering", "live", "parent", "edits")
        fit = self.fit and self.fit.model_copy(update={"colors": ()})
        scene = Scene.model_construct(fit=fit, **{name: getattr(self, name) for name in kept})
        unused = [name for name in RUN_SETTINGS if name not in self.fit_settings]
        return scene.with_settings(**dict.fromkeys(unused))

    def for_edit(self, rule: Rule) -> Rule:
        """Return a rule that picks the same rows in `for_clusters`, however the view changes."""
        earlier = {name: _stated(getattr(self, name)) for name in _DRAWING}
        live = _stated(self.live) if self.live.steps else {}
        earlier["live"] = {name: live[name] for name in RUN_SETTINGS if name in live}
        if names_rows(rule):
            earlier["live"]["sample_rows"] = self.live.sample_rows
        return pinned(rule, earlier)

    def _succeeding(self, earlier: "Scene") -> Self:
        predecessor = earlier.predecessor
        if earlier.has_corrections:
            predecessor = earlier.model_copy(update={"predecessor": None})
        edits = self.edits if self.fit else ()
        return self.model_copy(update={"predecessor": predecessor, "edits": edits})

    def _with_method(self, values: dict[str, Any]) -> dict[str, Any]:
        """Let a setting of the method split choose it, even if it is given its default."""
        asks = any(values.get(name) is not None for name in SPLIT_SETTINGS if name != "refine")
        is_open = self.clustering.method == "auto" and "method" not in values
        return values | {"method": "split"} if asks and is_open else values

    def _by_section(self, names: Iterable[str]) -> dict[str, dict[str, Any]]:
        """Return some settings as plain data that TOML can hold, with None for an unset one."""
        found: dict[str, dict[str, Any]] = {}
        for name in names:
            section = setting(name).section
            plain = getattr(self, section).model_dump(
                mode="json", exclude_none=True, warnings=False
            )
            found.setdefault(section, {})[name] = plain.get(name)
        return found


def _stated(section: Settings) -> dict[str, Any]:
    """Return the settings that are not at their defaults, as plain data that TOML can hold."""
    return section.model_dump(mode="json", exclude_defaults=True, exclude_none=True, warnings=False)


class Setting(NamedTuple):
    """One field of one section. Its name is unique in the whole Scene."""

    name: str
    section: str
    field: FieldInfo


def sections() -> Iterator[tuple[str, type[Settings]]]:
    for name, field in Scene.model_fields.items():
        if isinstance(field.default_factory, type) and issubclass(field.default_factory, Settings):
            yield name, field.default_factory


@cache
def all_settings() -> Mapping[str, Setting]:
    return {
        name: Setting(name, section, field)
        for section, kind in sections()
        for name, field in kind.model_fields.items()
    }


def setting(name: str) -> Setting:
    if name not in all_settings():
        raise VolvizError(f'There is no setting "{name}".{did_you_mean(name, all_settings())}')
    return all_settings()[name]


def split_settings(
    kind: type[Group], values: Mapping[str, Any], *, only: bool = False
) -> tuple[Group, dict[str, Any]]:
    """Return the settings of one `kind` among `values`, and the rest. `only` allows no rest."""
    rest = {name: value for name, value in values.items() if name not in kind.model_fields}
    known = [*kind.model_fields, *(() if only else [*all_settings(), *_CALL_SETTINGS])]
    if unknown := [name for name in rest if name not in known]:
        raise VolvizError(f'There is no setting "{unknown[0]}".{did_you_mean(unknown[0], known)}')
    given = {
        name: value for name, value in values.items() if name not in rest and value is not None
    }
    try:
        return kind(**given), rest
    except ValidationError as error:
        raise VolvizError(explain(error)) from None


def explain(error: ValidationError) -> str:
    """Return the first thing that Pydantic objected to, as one sentence."""
    problems = error.errors()
    first = problems[0]
    path = [str(part) for part in first["loc"]] or ["The value"]
    name = next((part for part in reversed(path) if part in all_settings()), path[0])
    if first["type"] == "extra_forbidden":
        return _unknown_key(path[-1])
    # A union reports once per alternative.
    alike = [p["msg"] for p in problems if p["input"] == first["input"] and name in p["loc"]]
    reasons = [
        message.removeprefix("Value error, ")
        .replace("Input should", "it should")
        .split(", unable")[0]
        for message in dict.fromkeys(alike or [first["msg"]])
    ]
    reason = ", or ".join(reason[0].lower() + reason[1:] for reason in reasons)
    choices = re.findall("'(.*?)'", first.get("ctx", {}).get("expected", ""))
    hint = did_you_mean(str(first["input"]), choices)
    return f"{name} cannot be {first['input']!r}: {reason}.{hint}"


def _unknown_key(key: str) -> str:
    if key in all_settings():
        return f'"{key}" belongs under [{setting(key).section}].'
    return f'There is no key "{key}".{did_you_mean(key, [*all_settings(), *Scene.model_fields])}'
