"""The field and the surfaces as files for ParaView and for printers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter, vtkXMLPolyDataWriter

from volviz.analysis.bodies.weights import BodySet
from volviz.analysis.layout import Axis
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.drawing.layers import draw
from volviz.drawing.marks.annotation import cluster_picture
from volviz.drawing.marks.guides import Lettering
from volviz.drawing.picture import Picture, Surface, rgba
from volviz.export.options import Output
from volviz.fields.grid import Grid, cubic_cells

_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def surfaces_of(analysis: Analysis) -> tuple[Picture, list[Surface]]:
    """Return the mode's surfaces, without text. If it has none, the bodies' contours."""
    for mode in dict.fromkeys([analysis.scene.display.mode, "contour"]):
        if mode == "shell":  # Glass needs our own shading.
            continue
        picture = draw(analysis.of(analysis.scene.with_settings(mode=mode)))
        surfaces = [shape for shape in picture.shapes if isinstance(shape, Surface)]
        if found := [s for s in surfaces if len(s.triangles) and not isinstance(s, Lettering)]:
            return picture, found
    raise VolvizError("There is no surface to write: every body is hidden, or has no weight.")


def write_stl(analysis: Analysis, path: Path, output: Output) -> None:
    mesh = _merged(surfaces_of(analysis)[1])
    corners = np.asarray(mesh.points)[mesh.regular_faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), _STL_FACET)
    facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    facets["corners"] = corners
    path.write_bytes(b"volviz".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def write_vtp(analysis: Analysis, path: Path, output: Output) -> None:
    picture, surfaces = surfaces_of(analysis)
    middle, unit = _data_frame(picture.axes)
    mesh = _merged(surfaces)
    mesh.points = middle + unit * mesh.points
    counts = [len(surface.points) for surface in surfaces]
    mesh.point_data.set_scalars(np.vstack([surface.colors for surface in surfaces]), "color")
    mesh.point_data["body"] = np.repeat(np.arange(len(surfaces), dtype=np.int32), counts)
    mesh.point_data["cluster"] = np.concatenate(
        [np.zeros(len(s.points)) if s.clusters is None else s.clusters for s in surfaces]
    ).astype(np.int32)
    _describe(mesh, picture, [surface.name for surface in surfaces])
    _save(mesh, vtkXMLPolyDataWriter(), path)


def write_vti(analysis: Analysis, path: Path, output: Output) -> None:
    bodies, clusters = analysis.bodies, analysis.clusters
    picture = cluster_picture(analysis.of(analysis.scene.with_settings(show_rows=False)), [])
    middle, unit = _data_frame(picture.axes)
    grid = bodies.field.on_grid(*cubic_cells(bodies.bounds, bodies.spacing))
    body = _body_in_each_cell(bodies, grid).ravel("F")
    numbers = np.where(bodies.nodes < clusters.tree.n_leaves, bodies.nodes + 1, 0)
    colors = rgba(analysis.colors[bodies.nodes], len(bodies.nodes))[:, :3]

    image = pv.ImageData(
        dimensions=grid.shape, spacing=unit * grid.spacing, origin=middle + unit * grid.origin
    )
    image.point_data.set_scalars(grid.values.ravel("F"), "density")
    image.point_data["body"] = body
    image.point_data["cluster"] = np.append(numbers, 0).astype(np.int16)[body]
    image.point_data["color"] = np.vstack([colors, np.zeros(3, np.uint8)])[body]
    _describe(image, picture, [analysis.name(node) for node in bodies.nodes])
    _save(image, vtkXMLImageDataWriter(), path)


def _body_in_each_cell(bodies: BodySet, grid: Grid) -> NDArray[np.int16]:
    """Return the body of the level shown that each sample lies deepest in, or -1."""
    owners = np.full(grid.shape, -1, np.int16)
    deepest = np.zeros(grid.shape, np.float32)
    for index in np.flatnonzero(bodies.finest).tolist():
        report("Labelling the field", index / len(bodies.nodes))
        field = bodies.field.alone(index)
        corners = (field.bounds() - grid.origin) / grid.spacing + [[0], [2]]
        low, high = np.clip(corners, 0, grid.shape).astype(np.intp)
        if (high > low).all():
            box = tuple(map(slice, low, high))
            depth = field.on_grid(grid.origin + low * grid.spacing, grid.spacing, high - low).values
            owners[box][depth > deepest[box]] = index
            deepest[box] = np.maximum(deepest[box], depth)
    return owners


def _data_frame(axes: Sequence[Axis]) -> tuple[Floats, Floats]:
    """Return the stage's origin and its unit along each axis, in the data's units."""
    middle = [(axis.low + axis.high) / 2 for axis in axes]
    unit = [(axis.high - axis.low) / (2 * axis.half) for axis in axes]
    return np.array([*middle, 0.0][:3]), np.array([*unit, min(unit)][:3])


def _merged(surfaces: list[Surface]) -> Any:
    starts = np.cumsum([0, *(len(surface.points) for surface in surfaces[:-1])])
    return pv.PolyData.from_regular_faces(
        np.vstack([surface.points for surface in surfaces], dtype=np.float64),
        np.vstack([s.triangles + start for s, start in zip(surfaces, starts, strict=True)]),
    )


def _describe(mesh: Any, picture: Picture, names: list[str]) -> None:
    """Add the picture's words. They go as JSON, because PyVista's strings must be ASCII."""
    mesh.user_dict = {
        "title": picture.title,
        "axes": [axis.title for axis in picture.axes],
        "bodies": names,
        "caption": list(picture.caption),
    }
    mesh.field_data["stage_scale"] = 1 / _data_frame(picture.axes)[1]


def _save(mesh: Any, writer: Any, path: Path) -> None:
    """Write through Python, because VTK can crash when a disk is full."""
    report("Writing")
    writer.SetInputData(mesh)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    path.write_bytes(writer.GetOutputString().encode())
