"""An OpenXR session: its states, its frames, and an image for each eye."""

import ctypes
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
import xr
from OpenGL import GL
from scipy.spatial.transform import Rotation

from volviz.base.errors import VolvizError
from volviz.desktop.xr.room import Pose
from volviz.desktop.xr.runtime import BROWSER_ROUTE, Runtime

_STEREO = xr.ViewConfigurationType.PRIMARY_STEREO
_TRACKED = xr.ViewStateFlags.POSITION_VALID_BIT | xr.ViewStateFlags.ORIENTATION_VALID_BIT


class HeadsetLost(Exception):
    """The runtime or the headset has gone away."""


class Eye(NamedTuple):
    pose: Pose
    window: tuple[float, float, float, float]


class Frame(NamedTuple):
    time: int
    period: float  # Seconds.
    eyes: list[Eye]  # Empty when nothing would be seen, or the head is not tracked.


def pose_of(pose: Any) -> Pose:
    p, q = pose.position, pose.orientation
    return Pose(np.array([p.x, p.y, p.z]), Rotation.from_quat([q.x, q.y, q.z, q.w]))


class Headset:
    """An OpenXR session in the OpenGL context of a VTK `window`, so no pixel is copied."""

    def __init__(self, runtime: Runtime, window: Any) -> None:
        self._instance, self._window = runtime.instance, window
        self.state = xr.SessionState.IDLE
        self.is_running = False
        window.MakeCurrent()
        xr.get_opengl_graphics_requirements_khr(runtime.instance, runtime.system)  # It is required.
        binding = _current_context()
        wishes = xr.SessionCreateInfo(
            system_id=runtime.system, next=ctypes.cast(ctypes.pointer(binding), ctypes.c_void_p)
        )
        self.session = xr.create_session(runtime.instance, wishes)
        self.space = xr.create_reference_space(
            self.session, xr.ReferenceSpaceCreateInfo(xr.ReferenceSpaceType.LOCAL)
        )
        views = xr.enumerate_view_configuration_views(runtime.instance, runtime.system, _STEREO)
        self.size = (
            min(view.recommended_image_rect_width for view in views),
            min(view.recommended_image_rect_height for view in views),
        )
        self._swapchains = [self._swapchain() for _ in views]
        self._framebuffer = GL.glGenFramebuffers(1)
        self._layer_views = [xr.CompositionLayerProjectionView() for _ in views]

    @property
    def has_focus(self) -> bool:
        """Whether the controllers are ours, and not those of the runtime's own menu."""
        return self.state == xr.SessionState.FOCUSED

    @property
    def is_exiting(self) -> bool:
        return self.state == xr.SessionState.EXITING

    def listen(self) -> None:
        """Follow the session's state, as the runtime tells it."""
        while True:
            try:
                event = xr.poll_event(self._instance)
            except xr.EventUnavailable:
                return
            if event.type == xr.StructureType.EVENT_DATA_INSTANCE_LOSS_PENDING:
                raise HeadsetLost
            if event.type == xr.StructureType.EVENT_DATA_SESSION_STATE_CHANGED:
                self._enter(xr.EventDataSessionStateChanged.from_buffer(event).state)

    @contextmanager
    def frame(self) -> Iterator[Frame]:
        """Wait for the display. Every eye of the frame must be given to `deliver`."""
        timing = xr.wait_frame(self.session)
        time = timing.predicted_display_time
        self._window.MakeCurrent()
        xr.begin_frame(self.session)
        eyes = self._locate_eyes(time) if timing.should_render else []
        yield Frame(time, timing.predicted_display_period * 1e-9, eyes)
        layer = xr.CompositionLayerProjection(space=self.space, views=self._layer_views)
        layers = [ctypes.byref(layer)] if eyes else []
        xr.end_frame(
            self.session, xr.FrameEndInfo(time, xr.EnvironmentBlendMode.OPAQUE, layers=layers)
        )

    def deliver(self, eye: int, framebuffer: int, size: tuple[int, int]) -> None:
        """Hand over an eye's image, which may be smaller than `size` of the headset."""
        swapchain, textures = self._swapchains[eye]
        index = xr.acquire_swapchain_image(swapchain)
        xr.wait_swapchain_image(swapchain, xr.SwapchainImageWaitInfo(xr.INFINITE_DURATION))
        self._copy(framebuffer, textures[index], size)
        xr.release_swapchain_image(swapchain)
        region = self._layer_views[eye].sub_image
        region.swapchain = swapchain
        region.image_rect.extent[:] = size

    def close(self) -> None:
        self._window.MakeCurrent()
        with suppress(xr.XrException):  # The runtime may be gone.
            xr.destroy_session(self.session)

    def _enter(self, state: int) -> None:
        self.state = xr.SessionState(state)
        if state == xr.SessionState.READY:
            xr.begin_session(self.session, xr.SessionBeginInfo(_STEREO))
            self.is_running = True
        elif state == xr.SessionState.STOPPING:  # Taken off. It may become ready again.
            xr.end_session(self.session)
            self.is_running = False
        elif state == xr.SessionState.LOSS_PENDING:
            raise HeadsetLost

    def _locate_eyes(self, time: int) -> list[Eye]:
        found, views = xr.locate_views(self.session, xr.ViewLocateInfo(_STEREO, time, self.space))
        if found.view_state_flags & _TRACKED != _TRACKED:
            return []
        eyes = []
        for view, layer_view in zip(views, self._layer_views, strict=True):
            layer_view.pose, layer_view.fov = view.pose, view.fov
            angles = (
                view.fov.angle_left,
                view.fov.angle_right,
                view.fov.angle_down,
                view.fov.angle_up,
            )
            left, right, bottom, top = map(math.tan, angles)
            eyes.append(Eye(pose_of(view.pose), (left, right, bottom, top)))
        return eyes

    def _swapchain(self) -> tuple[Any, list[int]]:
        # VTK's pixels are sRGB already. In any other format, the runtime would brighten them.
        if GL.GL_SRGB8_ALPHA8 not in xr.enumerate_swapchain_formats(self.session):
            raise VolvizError(f"The OpenXR runtime takes no sRGB images. {BROWSER_ROUTE}")
        usage = xr.SwapchainUsageFlags
        wishes = xr.SwapchainCreateInfo(
            usage_flags=usage.SAMPLED_BIT | usage.COLOR_ATTACHMENT_BIT | usage.TRANSFER_DST_BIT,
            format=GL.GL_SRGB8_ALPHA8,
            width=self.size[0],
            height=self.size[1],
            **dict.fromkeys(("sample_count", "face_count", "array_size", "mip_count"), 1),
        )
        swapchain = xr.create_swapchain(self.session, wishes)
        images = xr.enumerate_swapchain_images(swapchain, xr.SwapchainImageOpenGLKHR)
        return swapchain, [image.image for image in images]

    def _copy(self, framebuffer: int, texture: int, size: tuple[int, int]) -> None:
        """VTK keeps its own record of OpenGL's state, so that is left as it was found."""
        GL.glGetError()  # Some runtimes leave one behind, which PyOpenGL would raise.
        read, draw = GL.GL_READ_FRAMEBUFFER, GL.GL_DRAW_FRAMEBUFFER
        bindings = (GL.GL_READ_FRAMEBUFFER_BINDING, GL.GL_DRAW_FRAMEBUFFER_BINDING)
        bound = [int(GL.glGetIntegerv(binding)) for binding in bindings]
        switches = [s for s in (GL.GL_SCISSOR_TEST, GL.GL_FRAMEBUFFER_SRGB) if GL.glIsEnabled(s)]
        for switch in switches:
            GL.glDisable(switch)
        GL.glBindFramebuffer(read, framebuffer)
        GL.glBindFramebuffer(draw, self._framebuffer)
        GL.glFramebufferTexture2D(draw, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, texture, 0)
        GL.glBlitFramebuffer(0, 0, *size, 0, 0, *size, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        GL.glFinish()  # So that the time that a frame took is the graphics card's.
        GL.glBindFramebuffer(read, bound[0])
        GL.glBindFramebuffer(draw, bound[1])
        for switch in switches:
            GL.glEnable(switch)


def _current_context() -> Any:
    if sys.platform == "win32":
        from OpenGL import WGL

        return xr.GraphicsBindingOpenGLWin32KHR(WGL.wglGetCurrentDC(), WGL.wglGetCurrentContext())
    from OpenGL import GLX

    return xr.GraphicsBindingOpenGLXlibKHR(
        x_display=GLX.glXGetCurrentDisplay(),
        glx_drawable=GLX.glXGetCurrentDrawable(),
        glx_context=GLX.glXGetCurrentContext(),
    )
