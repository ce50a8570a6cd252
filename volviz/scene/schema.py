"""What a flag, a control or a line of the manual needs to know about a setting."""

from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

from pydantic.fields import FieldInfo

from volviz.base.settings import CrossSeparated, Settings


@dataclass(frozen=True)
class Spec:
    name: str
    help: str
    default: Any
    type: str  # As in JSON Schema: boolean, integer, number, string, array or object.
    choices: tuple[str, ...]  # Words that it takes, instead of its type or beside it.
    low: float | None
    high: float | None
    separator: str  # Between the items of an array.

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def default_text(self) -> str:
        """The default as it would be typed after the flag, or "" if there is nothing to say."""
        if isinstance(self.default, list):
            return self.separator.join(map(str, self.default))
        if isinstance(self.default, bool):
            return "on" if self.default else "off"
        return "" if self.default in (None, {}) else str(self.default)


@cache
def specs(kind: type[Settings]) -> tuple[Spec, ...]:
    """Describe each field of a group of settings."""
    schema, defaults = kind.model_json_schema(), kind().model_dump(mode="json", warnings=False)
    described = []
    for name, field in schema["properties"].items():
        options = [option for option in field.get("anyOf", [field]) if option.get("type") != "null"]
        words = [
            word for o in options for word in o.get("enum", [o["const"]] if "const" in o else [])
        ]
        main = options[0]
        described.append(
            Spec(
                name=name,
                help=" ".join(field.get("description", "").split()),
                default=defaults[name],
                type=main.get("type", "string"),
                choices=tuple(words),
                low=main.get("minimum", main.get("exclusiveMinimum")),
                high=main.get("maximum", main.get("exclusiveMaximum")),
                separator="x" if _is_a_size(kind.model_fields[name]) else ",",
            )
        )
    return tuple(described)


def _is_a_size(field: FieldInfo) -> bool:
    options = get_args(field.annotation)  # An optional field keeps its markers inside the union.
    markers = [
        *field.metadata,
        *(m for option in options for m in getattr(option, "__metadata__", ())),
    ]
    return CrossSeparated in markers


def heading(kind: type[Settings]) -> str:
    return (kind.__doc__ or "").splitlines()[0].rstrip(".")
