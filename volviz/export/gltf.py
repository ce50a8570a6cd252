"""Surfaces as glTF 2.0, one named object each. VTK's exporter would drop names and numbers."""

import base64
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.results import Analysis
from volviz.drawing.picture import Colors, Surface
from volviz.export.geometry import surfaces_of
from volviz.export.options import Output

_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTICES, _INDICES = 34962, 34963


def write_gltf(analysis: Analysis, path: Path, output: Output) -> None:
    picture, surfaces = surfaces_of(analysis)
    buffer = _Buffer()
    axes = [
        {"title": axis.title, "low": axis.low, "high": axis.high, "half": axis.half}
        for axis in picture.axes
    ]
    document: dict[str, Any] = {
        "asset": {"version": "2.0", "generator": "volviz"},
        "scene": 0,
        "scenes": [
            {
                "name": picture.title,
                "nodes": list(range(len(surfaces))),
                "extras": {"axes": axes, "caption": picture.caption},
            }
        ],
        "nodes": [_node(surface, index) for index, surface in enumerate(surfaces)],
        "meshes": [_mesh(surface, index, buffer) for index, surface in enumerate(surfaces)],
        "materials": [_material(surface) for surface in surfaces],
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": len(buffer.content)}],
    }
    if path.suffix.lower() == ".glb":
        path.write_bytes(_binary(document, bytes(buffer.content)))
    else:
        encoded = base64.b64encode(buffer.content).decode()
        document["buffers"][0]["uri"] = f"data:application/octet-stream;base64,{encoded}"
        path.write_text(json.dumps(document), encoding="utf-8")


class _Buffer:
    def __init__(self) -> None:
        self.content = bytearray()
        self.views: list[dict[str, Any]] = []
        self.accessors: list[dict[str, Any]] = []

    def add(self, array: NDArray[Any]) -> int:
        """Store a list of indices, or a table of attributes, and return its accessor."""
        indices = array.ndim == 1
        values = array.astype("<u4" if indices else "<f4").reshape(len(array), -1)
        place = {"buffer": 0, "byteOffset": len(self.content), "byteLength": values.nbytes}
        self.content += values.tobytes()
        self.views.append(place | {"target": _INDICES if indices else _VERTICES})
        self.accessors.append(
            {
                "bufferView": len(self.views) - 1,
                "componentType": _UNSIGNED_INT if indices else _FLOAT,
                "type": "SCALAR" if values.shape[1] == 1 else f"VEC{values.shape[1]}",
                "count": len(values),
                "min": values.min(axis=0).tolist(),
                "max": values.max(axis=0).tolist(),
            }
        )
        return len(self.accessors) - 1


def _node(surface: Surface, index: int) -> dict[str, Any]:
    node: dict[str, Any] = {"name": surface.name, "mesh": index}
    if surface.clusters is not None and _is_uniform(surface.clusters):
        node["extras"] = {"cluster": int(surface.clusters[0])}
    return node


def _mesh(surface: Surface, material: int, buffer: _Buffer) -> dict[str, Any]:
    attributes = {"POSITION": buffer.add(surface.points)}
    if surface.normals is not None:
        attributes["NORMAL"] = buffer.add(surface.normals)
    if not _is_uniform(surface.colors):
        attributes["COLOR_0"] = buffer.add(_linear(surface.colors))
    if surface.clusters is not None:
        attributes["_CLUSTER"] = buffer.add(surface.clusters[:, None])
    indices = buffer.add(surface.triangles.ravel())
    primitive = {"attributes": attributes, "indices": indices, "material": material}
    return {"name": surface.name, "primitives": [primitive]}


def _material(surface: Surface) -> dict[str, Any]:
    color = _linear(surface.colors[:1])[0].tolist() if _is_uniform(surface.colors) else [1.0] * 4
    finish = {"baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0.5}
    return {
        "name": surface.name,
        "pbrMetallicRoughness": finish,
        "alphaMode": "OPAQUE" if (surface.colors[:, 3] == 255).all() else "BLEND",
        "doubleSided": True,
    }


def _is_uniform(values: NDArray[Any]) -> bool:
    return bool((values == values[0]).all())


def _linear(colors: Colors) -> NDArray[np.float64]:
    """Return sRGB colours as glTF wants them: in linear light, from 0 to 1."""
    shares = colors / 255
    rgb = shares[:, :3]
    shares[:, :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return shares


def _binary(document: dict[str, Any], content: bytes) -> bytes:
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text
    chunks += struct.pack("<I4s", len(content), b"BIN") + content
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
