"""Drawing one eye at a time, in the OpenGL context that the headset shares."""

from collections import Counter
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer

from volviz.desktop.xr.overlays import Sheet
from volviz.desktop.xr.pacing import Quality
from volviz.drawing.picture import Picture
from volviz.drawing.style import STYLE
from volviz.drawing.view import View
from volviz.drawing.vtk.offscreen import hidden_window, pixels_of
from volviz.drawing.vtk.stage import Stage


class EyePainter:
    def __init__(self) -> None:
        self.window = hidden_window()
        self._renderer = vtkRenderer()
        self.window.AddRenderer(self._renderer)
        self._stage = Stage(self._renderer)
        self._hung: dict[tuple[int, int], tuple[Image.Image, Any]] = {}

    def hang(self, sheets: list[Sheet]) -> None:
        """Show these sheets from now on. An image that is there already is only moved."""
        before, self._hung, uses = self._hung, {}, Counter[int]()
        for image, middle, right, up in sheets:
            uses[id(image)] += 1
            key = (id(image), uses[id(image)])
            actor = before.pop(key)[1] if key in before else self._add(image)
            self._hung[key] = (image, actor)  # Keeping the image keeps its id from being reused.
            matrix = np.eye(4)
            matrix[:3] = np.column_stack([right, up, np.cross(right, up), middle])
            actor.GetUserMatrix().DeepCopy(matrix.ravel())
        for _, actor in before.values():
            self._renderer.RemoveViewProp(actor)

    def paint(self, picture: Picture, view: View, size: tuple[int, int], quality: Quality) -> int:
        """Draw an eye, and return the OpenGL frame buffer that holds it."""
        self.window.SetSize(*size)
        self._stage.show(
            picture,
            view,
            size,
            line_scale=size[0] / STYLE.line_pixels,
            ray_spacing=quality.ray_spacing,
            draft=quality.draft,
        )
        self.window.Render()
        return self.window.GetRenderFramebuffer().GetFBOIndex()

    def image(self) -> Image.Image:
        """Return the eye that was drawn last."""
        return pixels_of(self.window)

    def _add(self, image: Image.Image) -> Any:
        corners = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
        square = pv.PolyData.from_regular_faces(corners, [[0, 1, 2, 3]])
        square.active_texture_coordinates = (corners[:, :2] + 1) / 2
        texture = pv.Texture(np.array(image))
        texture.interpolate, texture.mipmap, texture.repeat = True, True, False
        texture.EdgeClampOn()
        mapper = vtkPolyDataMapper()
        mapper.SetInputData(square)
        actor = vtkActor(mapper=mapper, texture=texture)
        actor.SetUserMatrix(pv.vtkmatrix_from_array(np.eye(4)))
        actor.GetProperty().LightingOff()
        actor.ForceOpaqueOn()  # Only opaque things stop a volume's rays. Its edges still blend.
        self._renderer.AddViewProp(actor)
        return actor
