"""Reading the polygons of a GeoJSON file."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError


class Polygon(NamedTuple):
    outside: NDArray[np.float64]  # (corners, 2)
    holes: list[NDArray[np.float64]]


@dataclass(frozen=True, eq=False)
class ShapeFile:
    name: str
    shapes: list[list[Polygon]]
    properties: list[dict[str, Any]]  # One per shape. A feature's own id is among them, as "id".
    skipped: int  # Features without an area: points, lines and empty ones.


def read_shapes(path: Path) -> ShapeFile:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise VolvizError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise VolvizError(
            f"{path.name} is not GeoJSON ({error}). Export the shapes in that format."
        ) from None
    try:
        features = [document] if document["type"] == "Feature" else document["features"]
        read = [(list(_polygons(f.get("geometry"))), _properties(f)) for f in features]
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError):
        raise VolvizError(
            f"{path.name} is not a GeoJSON FeatureCollection with numbers for its coordinates."
        ) from None
    areas = [(shape, properties) for shape, properties in read if shape]
    if not areas:
        raise VolvizError(
            f"{path.name} holds no polygons. To map points, give --longitude and --latitude."
        )
    shapes, properties = map(list, zip(*areas, strict=True))
    return ShapeFile(path.name, shapes, properties, len(read) - len(areas))


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = {"id": feature["id"]} if "id" in feature else {}
    return own | (feature.get("properties") or {})


def _polygons(geometry: dict[str, Any] | None) -> Iterator[Polygon]:
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif geometry["type"] in ("Polygon", "MultiPolygon"):
        parts = geometry["coordinates"]
        for rings in parts if geometry["type"] == "MultiPolygon" else [parts]:
            if rings and len(rings[0]) >= 3:
                outside, *holes = (_ring(ring) for ring in rings if len(ring) >= 3)
                yield Polygon(outside, holes)


def _ring(positions: list[list[float]]) -> NDArray[np.float64]:
    corners = np.array([(position[0], position[1]) for position in positions], np.float64)
    if not np.isfinite(corners).all():
        raise ValueError("a coordinate is no number")
    return corners
