"""The settings of the desktop window, which are not part of the scene."""

from typing import Literal

from volviz.base.settings import Settings


class Desktop(Settings):
    """The window"""

    stereo: Literal["side-by-side", "anaglyph"] | None = None
    """Draw for two eyes. An anaglyph is for red and cyan glasses."""
    vr: bool = False
    """Show the scene in an OpenXR headset, with the window as its mirror."""
