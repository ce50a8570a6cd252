"""The steps that turn a scene's document from each old version into the next."""

from collections.abc import Callable
from typing import Any

Document = dict[str, Any]

_DEFAULTS_OF_1: dict[str, Document] = {
    "features": {
        "scaling": "standard",
        "column_choice": "earlier",
        "components": 0,
        "variable_columns": 0,
    },
    "clustering": {"method": "split"},  # With it, auto gives the earlier axes and bodies too.
}


def _from_1(document: Document) -> Document:
    """State what version 1 did by default, in the scene and in each that it is inside."""
    document = dict(_with_standard_scaling(document))
    for section, defaults in _DEFAULTS_OF_1.items():
        if isinstance(stated := document.get(section, {}), dict):
            document[section] = defaults | stated
    if isinstance(document.get("parent"), dict):
        document["parent"] = _from_1(document["parent"])
    return document


def _with_standard_scaling(value: Any) -> Any:
    """Spell out the scaling in any rule that was pinned to the default one."""
    if isinstance(value, list):
        return [_with_standard_scaling(item) for item in value]
    if not isinstance(value, dict):
        return value
    value = {key: _with_standard_scaling(item) for key, item in value.items()}
    unset, settings = value.get("defaults"), value.get("settings", {})
    if isinstance(unset, list) and "scaling" in unset and isinstance(settings, dict):
        value["defaults"] = [name for name in unset if name != "scaling"]
        value["settings"] = settings | {"scaling": "standard"}
    return value


MIGRATIONS: dict[int, Callable[[Document], Document]] = {1: _from_1}
