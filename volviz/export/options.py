"""The settings of an exported file, which are not part of the scene."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator, model_validator

from volviz.base.errors import VolvizError
from volviz.base.limits import MAX_IMAGE_SIDE
from volviz.base.settings import CrossSeparated, Settings

Side = Annotated[int, Field(ge=16, le=MAX_IMAGE_SIDE)]

_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}
_LENGTH = r"(\d+\.?\d*|\.\d+)\s*(mm|cm|in)"
_PRINT_SIZE = re.compile(rf"\s*(?:{_LENGTH}?\s*[x×,]\s*)?{_LENGTH}\s*", re.IGNORECASE)
_HEIGHT_SHARE = 0.75  # Of a width that is given alone.
_SMALLEST_MM = (50, 40)  # Text of a fixed size leaves no room for a plot on less.
_PRINT_DPI = 300.0


class Output(Settings):
    """The file to write"""

    size: Annotated[tuple[Side, Side], CrossSeparated] | str = (1600, 1000)
    """Pixels, such as 1600x1000, or a size in print, such as 85mm, 180x120mm or 7x5in. A movie has
    960x600 unless told."""
    dpi: float | None = Field(None, ge=30, le=2400)
    """Pixels to the inch. A size in mm, cm or in has 300 unless told."""
    transparent: bool = False
    """Leave the background of a PNG, an SVG or a PDF clear."""
    stereo: Literal["side-by-side", "anaglyph"] | None = None
    """Draw an image or a movie for two eyes. An anaglyph is for red and cyan glasses."""
    motion: Literal["orbit", "levels"] = "orbit"
    """What a movie shows: a turn around the stage, or a walk down the levels of the tree."""
    duration: float = Field(6.0, ge=0.1, le=120)
    """The length of a movie in seconds."""

    @field_validator("size", mode="wrap")
    @classmethod
    def _pixels_or_lengths(cls, value: Any, check: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(value, str) and _PRINT_SIZE.fullmatch(value):
            return value
        if isinstance(value, str) and not re.search(r"[a-wyzA-WYZ]", value):
            value = re.split("[xX×,]", value)
        if isinstance(value, str):
            raise ValueError("write pixels as 1600x1000, or lengths as 85mm, 180x120mm or 7x5in")
        return check(value)

    @property
    def inches(self) -> tuple[float, float] | None:
        """The size in print, if it was given as one."""
        match = _PRINT_SIZE.fullmatch(self.size) if isinstance(self.size, str) else None
        if match is None:
            return None
        first, first_unit, last, unit = match.groups()
        length = float(last) / _PER_INCH[unit.lower()]
        if first is None:
            return length, _HEIGHT_SHARE * length
        return float(first) / _PER_INCH[(first_unit or unit).lower()], length

    @property
    def print_dpi(self) -> float | None:
        """The pixels to the inch of a size in print, whose text is set in points. Else None."""
        return None if self.inches is None else self.dpi or _PRINT_DPI

    @property
    def pixels(self) -> tuple[int, int]:
        if not isinstance(self.size, str):
            return self.size
        assert self.inches is not None and self.print_dpi is not None
        width, height = (round(side * self.print_dpi) for side in self.inches)
        return width, height

    @model_validator(mode="after")
    def _fits(self) -> Self:
        sides = zip(self.inches or (), _SMALLEST_MM, strict=False)
        if any(round(inches * _PER_INCH["mm"], 3) < least for inches, least in sides):
            least = "{}x{}mm".format(*_SMALLEST_MM)
            raise VolvizError(f"size cannot be {self.size!r}: its text needs at least {least}.")
        if max(self.pixels) > MAX_IMAGE_SIDE:
            raise VolvizError(
                f"size cannot be {self.size!r}: at {self.print_dpi:g} dpi a side would have more "
                f"than {MAX_IMAGE_SIDE:,} pixels. Lower --dpi."
            )
        return self
