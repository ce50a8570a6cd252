"""The settings of an exported file, which are not part of the scene."""

from typing import Annotated, Literal

from pydantic import Field

from volviz.base.limits import MAX_IMAGE_SIDE
from volviz.base.settings import CrossSeparated, Settings

Side = Annotated[int, Field(ge=16, le=MAX_IMAGE_SIDE)]


class Output(Settings):
    """The file to write"""

    size: Annotated[tuple[Side, Side], CrossSeparated] = (1600, 1000)
    """Width and height in pixels, such as 1600x1000. A movie has 960x600 unless told."""
    transparent: bool = False
    """Leave the background of a PNG clear."""
    stereo: Literal["side-by-side", "anaglyph"] | None = None
    """Draw an image or a movie for two eyes. An anaglyph is for red and cyan glasses."""
    motion: Literal["orbit", "levels"] = "orbit"
    """What a movie shows: a turn around the stage, or a walk down the levels of the tree."""
    duration: float = Field(6.0, ge=0.1, le=120)
    """The length of a movie in seconds."""
