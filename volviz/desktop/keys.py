"""The keyboard, which does the same in the window and in VR."""

from collections.abc import Callable
from typing import Protocol

from volviz.desktop.explorer import Explorer
from volviz.drawing.text.panels import Line
from volviz.scene.sections import STAGE_MODES

_ARROWS = {"Left": (1, 0), "Right": (-1, 0), "Up": (0, -1), "Down": (0, 1)}
_ZOOMS = {
    **dict.fromkeys(("plus", "equal", "KP_Add"), 1.2),
    **dict.fromkeys(("minus", "KP_Subtract"), 1 / 1.2),
}

HELP = [
    Line("Mouse and keys", style="title"),
    Line("Turn", "drag, or the arrows"),
    Line("Move", "Shift with either"),
    Line("Zoom, and reset", "scroll, + −, and Home"),
    Line("Show a cluster's card", "click it, or N"),
    Line("Clear the selection", "Esc"),
    Line("Next, or with Shift back", style="heading"),
    Line("Mode", f"M, or 1 to {len(STAGE_MODES)}"),
    Line("Level of the tree", "L"),
    Line("Opacity", "O"),
    Line("Weight of the parents", "W"),
    Line("Weight of the selected body", "B"),
    Line("Cutting planes", "X Y Z"),
    Line("More", style="heading"),
    Line("One cutting plane, or three", "C"),
    Line("Stereo", "E"),
    Line("Dark or light", "T"),
    Line("Undo", "U"),
    Line("Read the file again", "R"),
    Line("Screenshot", "P"),
    Line("Save the scene", "S"),
    Line("This help", "H"),
    Line("Quit", "Q"),
]


class CameraRig(Protocol):
    """What moves the viewpoint: a camera around the stage, or the stage in a room."""

    def turn(self, right: float, up: float) -> None:
        """Go round the stage by these degrees."""

    def pan(self, right: float, up: float) -> None:
        """Go sideways by these lengths on the stage."""

    def zoom(self, factor: float) -> None: ...

    def go_home(self) -> None: ...


def press(
    key: str, shift: bool, explorer: Explorer, rig: CameraRig, more: dict[str, Callable[[], None]]
) -> None:
    """Do what a key means. `key` is its X name, and `more` holds the window's own letters."""
    steps, letter = -1 if shift else 1, key.lower()
    commands: dict[str, Callable[[], None]] = {
        "home": rig.go_home,
        "escape": lambda: explorer.select(None),
        "m": lambda: explorer.step_mode(steps),
        "n": lambda: explorer.step_cluster(steps),
        "c": explorer.switch_planes,
        "t": explorer.switch_theme,
        "u": explorer.session.redo if shift else explorer.session.undo,
        "r": explorer.session.read_again,
        "s": lambda: explorer.save(".toml"),
        **more,
    }
    if key in _ARROWS:
        right, up = _ARROWS[key]
        if shift:
            rig.pan(0.08 * right, 0.08 * up)
        else:
            rig.turn(6 * right, 6 * up)
    elif key in _ZOOMS:
        rig.zoom(_ZOOMS[key])
    elif key.isdecimal() and 1 <= int(key) <= len(STAGE_MODES):
        explorer.change(mode=STAGE_MODES[int(key) - 1])
    elif letter in commands:
        commands[letter]()
    else:
        explorer.step_slider(letter, steps)
