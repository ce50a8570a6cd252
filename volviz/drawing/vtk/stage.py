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
from volviz.drawing.style import STYLE
from volviz.drawing.view import View, side_of
from volviz.drawing.vtk.actors import Mesh, actor_for, size_specks

_MOST_RAYS = 200_000  # An X-ray is smooth, so more would only cost time.
_PROGRAM_POINT_SIZE = 0x8642  # OpenGL's switch that lets a shader size its points.


class Stage:
    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self._picture: Picture | None = None
        self._grids: dict[Octant, Lines] = {}
        self._actors: dict[Shape, Any] = {}
        self._meshes: dict[tuple[Surface, ...], Mesh] = {}
        self._film: Any = None
        # The usual culler would sort the actors by their middles.
        renderer.GetCullers().RemoveAllItems()
        renderer.UseOITOff()  # What is translucent is blended in the order that it was added.
        renderer.AddObserver("StartEvent", _allow_point_sizes)

    def show(
        self,
        picture: Picture,
        view: View,
        size: tuple[int, int],
        *,
        line_scale: float = 1.0,
        ray_spacing: float = 1.0,
        draft: bool = False,
        with_walls: bool = True,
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
        self._keep_only([*[self._grids[octant]] * with_walls, *picture.shapes])
        step = STYLE.draft_ray_step if draft else STYLE.ray_step
        for shape, actor in self._actors.items():
            if isinstance(shape, Lines):
                actor.GetProperty().SetLineWidth(max(1.0, shape.width * line_scale))
            elif isinstance(shape, Volume):
                actor.GetMapper().SetSampleDistance(shape.grid.spacing[0] * step)
                actor.GetMapper().SetImageSampleDistance(ray_spacing)
            elif isinstance(shape, Dots) and shape.translucent:
                size_specks(actor, size[1] / (view.window[3] - view.window[2]), line_scale)
        for mesh in self._meshes.values():
            mesh.face(view, draft)
        self._aim(view)
        self._expose(picture, view, size[0] / ray_spacing, size[1] / ray_spacing)

    def _keep_only(self, shapes: list[Shape]) -> None:
        surfaces = [
            shape for shape in shapes if isinstance(shape, Surface) and len(shape.triangles)
        ]
        groups = [tuple(s for s in surfaces if s.opaque == opaque) for opaque in (True, False)]
        actors = {s: self._actors.get(s) or actor_for(s) for s in shapes if _has_actor(s)}
        meshes = {group: self._meshes.get(group) or Mesh(group) for group in groups if group}
        before, after = self._props(self._actors, self._meshes), self._props(actors, meshes)
        for prop in before:
            if prop not in after:
                self.renderer.RemoveViewProp(prop)
        for prop in after:
            if prop not in before:
                self.renderer.AddViewProp(prop)
        if after != before:  # Surfaces must be blended over the dots, so they come last.
            listed = self.renderer.GetViewProps()
            for mesh in meshes.values():
                listed.RemoveItem(mesh.actor)
                listed.AddItem(mesh.actor)
        self._actors, self._meshes = actors, meshes

    @staticmethod
    def _props(actors: dict[Shape, Any], meshes: dict[tuple[Surface, ...], Mesh]) -> list[Any]:
        return [*actors.values(), *(mesh.actor for mesh in meshes.values())]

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
        depth = max(float(view.eye @ view.basis[2]) + STYLE.xray_film, 1.01 * view.near)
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


def _allow_point_sizes(renderer: Any, event: str) -> None:
    renderer.GetRenderWindow().GetState().vtkglEnable(_PROGRAM_POINT_SIZE)


def _has_actor(shape: Shape) -> bool:
    match shape:
        case Dots(positions=items) | Lines(segments=items):
            return len(items) > 0
    return isinstance(shape, Volume)
