"""Each kind of shape as something that VTK can draw."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPiecewiseFunction
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkPointGaussianMapper,
    vtkPolyDataMapper,
    vtkVolume,
)
from vtkmodules.vtkRenderingVolumeOpenGL2 import vtkOpenGLGPUVolumeRayCastMapper

from volviz.drawing.picture import Colors, Dots, Lines, Surface, Volume
from volviz.drawing.style import SHADING, STYLE
from volviz.drawing.view import View
from volviz.fields.levoy import OPACITY_POWER

_POINT_DATA = 0  # VTK's number for arrays that have a value per point.

# A ball is a square that faces the eye, cut round.
_BALL = """//VTK::Color::Impl
float distance2 = dot(offsetVCVSOutput.xy, offsetVCVSOutput.xy);
if (distance2 > 1.0) { discard; }
ambientColor = ballColor(ambientColor, distance2);
diffuseColor = ballColor(diffuseColor, distance2);
"""


@singledispatch
def actor_for(shape: object) -> Any:
    raise NotImplementedError(type(shape))


@actor_for.register
def _(volume: Volume) -> Any:
    grid = volume.grid
    image = pv.ImageData(dimensions=grid.shape[:3], spacing=grid.spacing, origin=grid.origin)
    image.point_data["rgba"] = grid.values.transpose(2, 1, 0, 3).reshape(-1, 4)
    mapper = vtkOpenGLGPUVolumeRayCastMapper(auto_adjust_sample_distances=False)
    mapper.SetInputData(image)
    mapper.SetScalarOpacityRangeType(mapper.NATIVE)  # Or alpha is read against its own range.

    cell = float(grid.spacing[0])
    opacity = vtkPiecewiseFunction()
    for alpha in range(256):
        opacity.AddPoint(
            alpha, -np.expm1(-volume.extinction * cell * (alpha / 255) ** OPACITY_POWER)
        )
    actor = vtkVolume(mapper=mapper)
    look = actor.GetProperty()
    look.IndependentComponentsOff()
    look.SetInterpolationTypeToLinear()
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(3, cell)  # VTK reads it from the alpha channel's slot.
    return actor


@actor_for.register
def _(dots: Dots) -> Any:
    if dots.translucent:
        return _specks(dots)
    cloud = pv.PolyData(dots.positions.astype(np.float32))
    cloud.point_data.set_array(dots.radii.astype(np.float32), "radius")
    mapper = vtkPointGaussianMapper(scale_array="radius", emissive=False, splat_shader_code=_BALL)
    mapper.SetBoundScale(1.0)
    actor = _colored(mapper, cloud, dots.colors)
    _insert(actor, "Fragment", "//VTK::Color::Dec", SHADING)
    actor.ForceOpaqueOn()  # Only opaque things stop a volume's rays.
    return actor


@actor_for.register
def _(lines: Lines) -> Any:
    mesh = pv.line_segments_from_points(lines.segments.reshape(-1, 3).astype(np.float32))
    return _colored(vtkPolyDataMapper(), mesh, np.repeat(lines.colors, 2, axis=0))


class Mesh:
    """Several surfaces as one actor, so that translucent triangles can be sorted across them.

    Sorting is several times faster than VTK's depth peeling, and has no limit on the layers.
    """

    def __init__(self, surfaces: Sequence[Surface]) -> None:
        starts = np.cumsum([0, *(len(surface.points) for surface in surfaces)])
        points = np.concatenate([surface.points for surface in surfaces], dtype=np.float32)
        normals = [0 * s.points if s.normals is None else s.normals for s in surfaces]
        colors = np.concatenate([surface.colors for surface in surfaces])
        self._triangles = np.concatenate(
            [s.triangles + start for s, start in zip(surfaces, starts, strict=False)],
            dtype=np.int32,
        )
        self._middles = None
        if not all(surface.opaque for surface in surfaces):
            self._middles = sum(points[corner] for corner in self._triangles.T) / 3
        self._sorted_for = np.zeros(3)
        self._mesh = pv.PolyData()
        self._mesh.points = points
        self._set_triangles(self._triangles)
        self.actor = _colored(vtkPolyDataMapper(), self._mesh, colors)
        _attach(self.actor, "outward", np.concatenate(normals, dtype=np.float32))
        shared = "vec3 normalOnStage, placeOnStage;"
        _insert(self.actor, "Vertex", "//VTK::Color::Dec", f"in vec3 outward; out {shared}")
        _insert(self.actor, "Vertex", "//VTK::Color::Impl", _PASS_NORMAL)
        _insert(self.actor, "Fragment", "//VTK::Color::Dec", f"in {shared}{SHADING}")
        _insert(self.actor, "Fragment", "//VTK::Light::Impl", _SHADE_SURFACE, keep=False)
        self._uniforms = self.actor.GetShaderProperty().GetFragmentCustomUniforms()
        self._uniforms.SetUniformf("rim", max(surface.rim for surface in surfaces))

    def face(self, view: View, draft: bool) -> None:
        """Light the mesh for a view, and put its farthest triangles first."""
        self._uniforms.SetUniform3f("eye", view.eye.tolist())
        backward = view.eye if view.head is None else view.head
        backward = backward / (np.linalg.norm(backward) or 1)
        if self._middles is None or backward @ self._sorted_for > (
            STYLE.resort_cosine if draft else 1 - 1e-12
        ):
            return
        depths = self._middles @ backward.astype(np.float32)
        depths -= depths.min()
        # NumPy sorts 16-bit integers by radix.
        keys = (depths * (65_000 / max(depths.max(), 1e-9))).astype(np.uint16)
        self._set_triangles(self._triangles.take(np.argsort(keys, kind="stable"), axis=0))
        self._sorted_for = backward

    def _set_triangles(self, triangles: Any) -> None:
        cells = vtkCellArray()
        cells.SetData(3, pv.convert_array(triangles.ravel(), deep=True))
        self._mesh.SetPolys(cells)


_PASS_NORMAL = "normalOnStage = outward; placeOnStage = vertexMC.xyz;"
_SHADE_SURFACE = """
gl_FragData[0] = surfaceColor(vertexColorVSOutput, normalOnStage, eye - placeOnStage, rim);"""
_SIZE_SPECK = """
vec2 drawn = speck(2.0 * radius * focalLength / (MCDCMatrix * vertexMC).w, pixelsPerUnit);
gl_PointSize = drawn.x;
gain = drawn.y;"""
_SHADE_SPECK = "gl_FragData[0] = speckColor(vertexColorVSOutput, gain, gl_PointCoord);"


def _specks(dots: Dots) -> Any:
    """Return translucent dots as OpenGL's points, which take half the time of squares."""
    actor = _colored(
        vtkPolyDataMapper(), pv.PolyData(dots.positions.astype(np.float32)), dots.colors
    )
    _attach(actor, "radius", dots.radii.astype(np.float32))
    _insert(actor, "Vertex", "//VTK::Color::Dec", f"in float radius; out float gain;{SHADING}")
    _insert(actor, "Vertex", "//VTK::Color::Impl", _SIZE_SPECK)
    _insert(actor, "Fragment", "//VTK::Color::Dec", f"in float gain;{SHADING}")
    _insert(actor, "Fragment", "//VTK::Light::Impl", _SHADE_SPECK, keep=False)
    actor.ForceTranslucentOn()
    return actor


def size_specks(actor: Any, focal_length: float, pixels_per_unit: float) -> None:
    """Tell translucent dots the pixels of a length 1 that is 1 ahead, and of a page's unit."""
    uniforms = actor.GetShaderProperty().GetVertexCustomUniforms()
    uniforms.SetUniformf("focalLength", focal_length)
    uniforms.SetUniformf("pixelsPerUnit", pixels_per_unit)


def _attach(actor: Any, name: str, values: Any) -> None:
    """Give the vertex shader an attribute, and the stage's own coordinates in `vertexMC`."""
    mapper = actor.GetMapper()
    pv.wrap(mapper.GetInput()).point_data.set_array(values, name)
    mapper.MapDataArrayToVertexAttribute(name, name, _POINT_DATA, -1)
    mapper.SetVBOShiftScaleMethod(0)


def _insert(actor: Any, shader: str, tag: str, code: str, keep: bool = True) -> None:
    """Put code after one of the tags in VTK's shaders or, without `keep`, in its place."""
    replace = getattr(actor.GetShaderProperty(), f"Add{shader}ShaderReplacement")
    replace(tag, True, f"{tag * keep}\n{code}\n", False)


def _colored(mapper: Any, mesh: Any, colors: Colors) -> Any:
    mesh.point_data.set_scalars(
        colors[:, :3].copy() if (colors[:, 3] == 255).all() else colors, "color"
    )
    mapper.SetInputData(mesh)
    mapper.SetColorModeToDirectScalars()
    actor = vtkActor(mapper=mapper)
    actor.GetProperty().LightingOff()
    return actor
