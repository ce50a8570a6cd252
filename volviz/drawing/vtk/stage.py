"""Keeps a VTK renderer showing a Picture from a View."""

import math
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper

from volviz.analysis.colors import parse_colors
from volviz.drawing.axes_grid import Octant, grid_lines
from volviz.drawing.layers.xray import expose
from volviz.drawing.picture import Dots, Lines, Picture, Shape, Surface, Volume, XRay
from volviz.drawing.view import View, side_of
from volviz.drawing.vtk.actors import actor_for

_MOST_RAYS = 200_000  # An X-ray is smooth, so more would only cost time.


class Stage:
    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self._picture: Picture | None = None
        self._grids: dict[Octant, Lines] = {}
        self._actors: dict[Shape, Any] = {}
        self._film: Any = None
        renderer.SetMaximumNumberOfPeels(12)

    def show(
        self,
        picture: Picture,
        view: View,
        size: tuple[int, int],
        *,
        line_scale: float = 1.0,
        ray_spacing: float = 1.0,
        draft: bool = False,
    ) -> None:
        """Get the renderer ready to draw `size` pixels. Shapes that it already has are kept.

        `ray_spacing` is the pixels between a volume's rays. A `draft` takes longer steps on them.
        """
        if picture is not self._picture:
            self._picture, self._grids = picture, {}
            self.renderer.SetBackground(*parse_colors(picture.theme.background)[0])
        octant = side_of(picture, view)
        if octant not in self._grids:
            self._grids[octant] = grid_lines(picture, octant)
        self._keep_only([s for s in (self._grids[octant], *picture.shapes) if _has_actor(s)])
        for shape, actor in self._actors.items():
            if isinstance(shape, Lines):
                actor.GetProperty().SetLineWidth(max(1.0, shape.width * line_scale))
            elif isinstance(shape, Volume):
                actor.GetMapper().SetSampleDistance(shape.grid.spacing[0] * (1.8 if draft else 0.8))
                actor.GetMapper().SetImageSampleDistance(ray_spacing)
        self.renderer.SetUseDepthPeeling(not draft)
        self._aim(view)
        self._expose(picture, view, size[0] / ray_spacing, size[1] / ray_spacing)

    def _keep_only(self, shapes: list[Shape]) -> None:
        for shape in self._actors.keys() - shapes:
            self.renderer.RemoveViewProp(self._actors.pop(shape))
        for shape in shapes:
            if shape not in self._actors:
                self._actors[shape] = actor_for(shape)
                self.renderer.AddViewProp(self._actors[shape])

    def _aim(self, view: View) -> None:
        left, right, bottom, top = view.window
        camera = self.renderer.GetActiveCamera()
        camera.SetPosition(*view.eye)
        camera.SetFocalPoint(*(view.eye - view.basis[2] * (view.near + view.far) / 2))
        camera.SetViewUp(*view.basis[1])
        camera.SetViewAngle(math.degrees(2 * math.atan((top - bottom) / 2)))
        camera.SetWindowCenter((right + left) / (right - left), (top + bottom) / (top - bottom))
        camera.SetExplicitAspectRatio((right - left) / (top - bottom))
        camera.SetUseExplicitAspectRatio(True)
        camera.SetClippingRange(view.near, view.far)

    def _expose(self, picture: Picture, view: View, width: float, height: float) -> None:
        """Hang an X-ray's film across the view, through the middle of the stage."""
        if self._film is not None:
            self.renderer.RemoveViewProp(self._film)
            self._film = None
        xray = next((shape for shape in picture.shapes if isinstance(shape, XRay)), None)
        if xray is None:
            return
        shrink = min(1.0, math.sqrt(_MOST_RAYS / (width * height)))
        film = expose(xray, view, max(round(width * shrink), 2), max(round(height * shrink), 2))
        corners = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
        depth = max(float(view.eye @ view.basis[2]) + 0.02, 1.01 * view.near)
        sheet = pv.PolyData.from_regular_faces(
            view.eye + depth * view.rays(corners), [[0, 1, 2, 3]]
        )
        sheet.active_texture_coordinates = (corners + 1) / 2
        texture = pv.Texture(film[::-1])
        texture.interpolate, texture.repeat = True, False
        texture.EdgeClampOn()
        mapper = vtkPolyDataMapper()
        mapper.SetInputData(sheet)
        self._film = vtkActor(mapper=mapper, texture=texture)
        self._film.GetProperty().LightingOff()
        self.renderer.AddViewProp(self._film)


def _has_actor(shape: Shape) -> bool:
    match shape:
        case Dots(positions=items) | Lines(segments=items) | Surface(triangles=items):
            return len(items) > 0
    return isinstance(shape, Volume)
