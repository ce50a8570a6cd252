"""A Picture as JSON and bytes, for the scripts in webgl/ to draw."""

from functools import singledispatch
from itertools import count, product
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from volviz.drawing.axes_grid import Octant, as_labelled, grid_lines, rulers
from volviz.drawing.framing import framing
from volviz.drawing.picture import Dots, Legend, Lines, Name, Picture, Shape, Surface, Volume, XRay
from volviz.drawing.style import SHADING, STYLE
from volviz.drawing.text.names import name_text
from volviz.fields.grid import Grid, cubic_cells

SCRIPTS = Path(__file__).with_name("webgl")

_numbers: WeakKeyDictionary[Shape, int] = WeakKeyDictionary()
_next_number = count()


def describe(picture: Picture) -> dict[str, Any]:
    """Return all of a picture but its arrays, which `shape_bytes` gives by the shapes' numbers."""
    octants: list[Octant] = [(x, y, z) for x, y, z in product((-1, 1), repeat=3)]
    home = framing(picture)
    return {
        "theme": picture.theme._asdict(),
        "title": picture.title,
        "legends": [_legend(legend) for legend in picture.legends],
        "caption": list(picture.caption),
        "style": STYLE._asdict(),
        "shading": SHADING,
        "framing": {**home._asdict(), "points": home.points.tolist()},
        "names": [_name(name) for name in picture.names],
        "axes": [
            {"title": axis.title, "detail": axis.detail, "labels": [text for _, text in axis.ticks]}
            for axis in map(as_labelled, picture.axes)
        ],
        "sides": {",".join(map(str, octant)): _side(picture, octant) for octant in octants},
        "shapes": [{"number": shape_number(shape), **_header(shape)} for shape in picture.shapes],
    }


def shape_number(shape: Shape) -> int:
    """Return a number that stays with this shape, so that a page fetches each one only once."""
    return _numbers.setdefault(shape, next(_next_number))


def shape_bytes(shape: Shape) -> bytes:
    return b"".join(array.tobytes() for array in _arrays(shape))


def _legend(legend: Legend) -> dict[str, Any]:
    return {**vars(legend), "swatches": [swatch._asdict() for swatch in legend.swatches]}


def _name(name: Name) -> dict[str, Any]:
    text, width = name_text(name.text)
    return {"text": text, "width": width, "spots": name.spots.round(4).tolist()}


def _side(picture: Picture, octant: Octant) -> dict[str, Any]:
    lines = grid_lines(picture, octant)
    return {
        "segments": lines.segments.round(4).ravel().tolist(),
        "colors": lines.colors.ravel().tolist(),
        "rulers": [
            {"ends": ruler.ends.round(4).tolist(), "marks": ruler.marks.round(4).tolist()}
            for ruler in rulers(picture, octant)
        ],
    }


def _header(shape: Shape) -> dict[str, Any]:
    match shape:
        case Volume(grid):
            cells = _cells(grid.origin, grid.spacing, grid.shape[:3])
            return {"kind": "volume", "extinction": shape.extinction, **cells}
        case XRay():
            cells = _cells(*cubic_cells(shape.bounds, shape.spacing))
            return {
                "kind": "xray",
                "attenuation": shape.attenuation,
                "densest": shape.densest,
                **cells,
            }
        case Surface(points, triangles):
            return {
                "kind": "surface",
                "count": len(points),
                "triangles": len(triangles),
                "rim": shape.rim,
            }
        case Dots(positions):
            return {"kind": "specks" if shape.translucent else "dots", "count": len(positions)}
        case Lines(segments):
            return {"kind": "lines", "count": len(segments), "width": shape.width}


def _cells(origin: Any, spacing: Any, shape: Any) -> dict[str, Any]:
    return {"origin": origin.tolist(), "spacing": float(spacing[0]), "shape": list(map(int, shape))}


@singledispatch
def _arrays(shape: object) -> list[NDArray[Any]]:
    raise NotImplementedError(type(shape))


@_arrays.register
def _(volume: Volume) -> list[NDArray[Any]]:
    return [volume.grid.values.transpose(2, 1, 0, 3)]


@_arrays.register
def _(xray: XRay) -> list[NDArray[Any]]:
    grid: Grid = xray.field.on_grid(*cubic_cells(xray.bounds, xray.spacing))
    return [grid.values.T.astype("<f2")]


@_arrays.register
def _(surface: Surface) -> list[NDArray[Any]]:
    normals = np.zeros_like(surface.points) if surface.normals is None else surface.normals
    floats = [surface.points.astype("<f4"), normals.astype("<f4")]
    return [*floats, surface.colors, surface.triangles.astype("<u4")]


@_arrays.register
def _(dots: Dots) -> list[NDArray[Any]]:
    return [dots.positions.astype("<f4"), dots.radii.astype("<f4"), dots.colors]


@_arrays.register
def _(lines: Lines) -> list[NDArray[Any]]:
    return [lines.segments.astype("<f4"), lines.colors]
