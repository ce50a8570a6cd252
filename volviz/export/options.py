"""The settings of an exported file, which are not part of the scene."""

from typing import Annotated

from pydantic import Field

from volviz.base.limits import MAX_IMAGE_SIDE
from volviz.base.settings import CrossSeparated, Settings

Side = Annotated[int, Field(ge=16, le=MAX_IMAGE_SIDE)]


class Output(Settings):
    """The file to write"""

    size: Annotated[tuple[Side, Side], CrossSeparated] = (1600, 1000)
    """Width and height in pixels, such as 1600x1000."""
    transparent: bool = False
    """Leave the background of a PNG clear."""
