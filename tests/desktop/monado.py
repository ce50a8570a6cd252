"""Monado with its remote driver: a simulated headset and two controllers that a test moves."""

import json
import socket
import struct
import subprocess
from dataclasses import dataclass

import numpy as np

from tests.desktop.ball import HEAD
from tests.desktop.conftest import Display, eventually

EYE_SPACING = 0.063
PORT = 4242  # The tests have a network of their own.


@dataclass
class Device:
    position: tuple = (0, 0, 0)
    orientation: tuple = (0, 0, 0, 1)
    active: bool = False
    grip: bool = False
    trigger: bool = False
    stick: tuple = (0, 0)

    def pose(self):
        return struct.pack("<7f", *self.orientation, *self.position)

    def as_controller(self):
        levels = struct.pack("<44x5f12x", self.trigger, self.grip, self.grip, *self.stick)
        return self.pose() + levels + struct.pack("<x?6x?7x", self.active, self.trigger)


class Monado:
    def __init__(self, folder):
        self.lenses = Display()
        self.head, self.left, self.right = Device(tuple(HEAD)), Device(), Device()
        self.environment = {
            "XDG_RUNTIME_DIR": str(folder),
            "XR_RUNTIME_JSON": "/usr/share/openxr/1/openxr_monado.json",
        }
        (folder / "monado").mkdir()
        remote = {"version": 0, "port": PORT, "view_count": 2}
        (folder / "monado/config_v0.json").write_text(
            json.dumps({"active": "remote", "remote": remote})
        )
        own = {
            "XDG_CONFIG_HOME": str(folder),
            "XRT_NO_STDIN": "1",
            "XRT_COMPOSITOR_FORCE_XCB": "1",
            "XRT_COMPOSITOR_XCB_FULLSCREEN": "1",
            "XRT_COMPOSITOR_SCALE_PERCENTAGE": "60",
            "XRT_COMPOSITOR_DEFAULT_FRAMERATE": "15",
        }
        with (folder / "monado.log").open("w") as log:
            self.process = subprocess.Popen(
                ["monado-service"],
                env=self.lenses.environment | self.environment | own,
                stdout=log,
                stderr=log,
            )
        self._socket = eventually(_connect)
        eventually((folder / "monado_comp_ipc").exists)
        self.send()

    def send(self):
        """Tell Monado where things are. Each eye sees farther outwards than towards the nose."""
        eyes = b"".join(
            struct.pack("<4f", *angles) + Device((side * EYE_SPACING / 2, 0, 0)).pose() + bytes(4)
            for side, angles in ((-1, (-0.9, 0.6, 0.7, -0.85)), (1, (-0.6, 0.9, 0.7, -0.85)))
        )
        head = eyes + self.head.pose() + struct.pack("<?3x", True)
        self._socket.sendall(
            b"mndrmt3\0" + head + self.left.as_controller() + self.right.as_controller()
        )

    def eyes(self):
        """Return what the compositor shows through each lens."""
        return np.hsplit(self.lenses.pixels(), 2)

    def close(self):
        self._socket.close()
        self.process.kill()
        self.process.wait()
        self.lenses.close()


def _connect():
    try:
        return socket.create_connection(("127.0.0.1", PORT))
    except ConnectionRefusedError:
        return None
