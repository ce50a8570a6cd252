"""The base of every group of settings.

A setting is declared once, as a Pydantic field with its default, range and help. The same field
becomes a scene key, a Python keyword, a command-line flag and a control in the browser.
"""

import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict


class Settings(BaseModel):
    """An immutable group of settings that can be the key of a cache."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,  # Years and codes are common column names.
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def __hash__(self) -> int:
        return hash(self.model_dump_json(exclude={"fit"}))  # A scene's fit has megabytes.

    def __init_subclass__(cls, **options: Any) -> None:
        # Pydantic would give each frozen subclass a hash that fails on dictionary fields.
        super().__init_subclass__(**options)
        cls.__hash__ = Settings.__hash__  # type: ignore[method-assign]


def _split_list(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


def _split_pairs(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    pairs = [item.rpartition("=") for item in _split_list(value)]
    if not all(key for key, _, _ in pairs):
        raise ValueError("write it as name=value,name=value")
    return {key.strip(): item.strip() for key, _, item in pairs}


def _split_size(value: Any) -> Any:
    return re.split("[xX×,]", value) if isinstance(value, str) else value


CommaSeparated = BeforeValidator(_split_list)
"""Lets a tuple be given as ``a,b,c``."""

NameValuePairs = BeforeValidator(_split_pairs)
"""Lets a dictionary be given as ``a=1,b=2``."""

CrossSeparated = BeforeValidator(_split_size)
"""Lets a tuple be given as ``20x30`` or ``20,30``."""

Names = Annotated[tuple[str, ...], CommaSeparated]
