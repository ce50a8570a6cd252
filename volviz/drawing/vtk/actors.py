"""Each kind of shape as something that VTK can draw."""

from functools import singledispatch
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkPointGaussianMapper,
    vtkPolyDataMapper,
    vtkVolume,
)
from vtkmodules.vtkRenderingVolumeOpenGL2 import vtkOpenGLGPUVolumeRayCastMapper

from volviz.drawing.picture import Colors, Dots, Lines, Surface, Volume
from volviz.fields.levoy import OPACITY_POWER

# A dot is a square that faces the eye, cut round and shaded like a ball.
_BALL = """//VTK::Color::Impl
float distance2 = dot(offsetVCVSOutput.xy, offsetVCVSOutput.xy);
if (distance2 > 1.0) { discard; }
float shade = 0.6 + 0.45 * sqrt(1.0 - distance2);
ambientColor *= shade;
diffuseColor *= shade;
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
def _(surface: Surface) -> Any:
    mesh = pv.PolyData.from_regular_faces(surface.points.astype(np.float32), surface.triangles)
    actor = _colored(vtkPolyDataMapper(), mesh, surface.colors)
    if surface.normals is not None:
        mesh.point_data.active_normals = surface.normals.astype(np.float32)
        look = actor.GetProperty()
        look.LightingOn()
        look.SetAmbient(0.42)
        look.SetDiffuse(0.62)
        look.SetSpecular(0.25)
        look.SetSpecularPower(30)
    return actor


@actor_for.register
def _(dots: Dots) -> Any:
    cloud = pv.PolyData(dots.positions.astype(np.float32))
    cloud.point_data.set_array(dots.radii.astype(np.float32), "radius")
    mapper = vtkPointGaussianMapper(scale_array="radius", emissive=False, splat_shader_code=_BALL)
    mapper.SetBoundScale(1.0)
    actor = _colored(mapper, cloud, dots.colors)
    actor.ForceOpaqueOn()  # Only opaque things stop a volume's rays.
    return actor


@actor_for.register
def _(lines: Lines) -> Any:
    mesh = pv.line_segments_from_points(lines.segments.reshape(-1, 3).astype(np.float32))
    return _colored(vtkPolyDataMapper(), mesh, np.repeat(lines.colors, 2, axis=0))


def _colored(mapper: Any, mesh: Any, colors: Colors) -> Any:
    mesh.point_data.set_scalars(
        colors[:, :3].copy() if (colors[:, 3] == 255).all() else colors, "color"
    )
    mapper.SetInputData(mesh)
    mapper.SetColorModeToDirectScalars()
    actor = vtkActor(mapper=mapper)
    actor.GetProperty().LightingOff()
    return actor
