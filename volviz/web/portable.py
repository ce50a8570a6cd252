"""Scenes for tables that have no lasting file: a frame in a notebook, or an upload."""

from pathlib import Path

from volviz.scene.model import Scene
from volviz.table.options import Reading


def on_table(scene: Scene, data: Path) -> Scene:
    """Return the scene, and each that it is inside, on a file that needs no help to be read."""
    parent = scene.parent and on_table(scene.parent, data)
    return scene.model_copy(update={"data": data, "reading": Reading(), "parent": parent})
