"""Arrays and JSON values as one line of text, which can never run code.

The text is base64 of a zlib stream. That holds a line of JSON, ``{"values": {...}, "arrays":
{name: [type, shape]}}``, and then the bytes of each array in turn, little-endian and row by row.
"""

import base64
import json
import math
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError

_TYPES = ("<f4", "<f8", "<i4", "<i8")
_MOST_BYTES = 2**28


def pack(plain: Mapping[str, Any]) -> str:
    arrays = {name: value for name, value in plain.items() if isinstance(value, np.ndarray)}
    arrays = {name: a.astype(a.dtype.newbyteorder("<"), copy=False) for name, a in arrays.items()}
    header = {
        "values": {name: value for name, value in plain.items() if name not in arrays},
        "arrays": {name: [array.dtype.str, array.shape] for name, array in arrays.items()},
    }
    parts = [json.dumps(header).encode(), b"\n", *(array.tobytes() for array in arrays.values())]
    return base64.b64encode(zlib.compress(b"".join(parts), 1)).decode()


@contextmanager
def unpacked(text: str, what: str) -> Iterator[dict[str, Any]]:
    """Yield what was packed. What the block finds wrong is reported as damage to `what`."""
    try:
        stream = zlib.decompressobj()
        header, _, body = stream.decompress(base64.b64decode(text), _MOST_BYTES).partition(b"\n")
        require(stream.eof)
        layout, start = json.loads(header), 0
        plain = dict(layout["values"])
        for name, (kind, shape) in layout["arrays"].items():
            require(kind in _TYPES and min(shape, default=0) >= 0)
            array = np.frombuffer(body, kind, math.prod(shape), start).reshape(shape)
            plain[name], start = array.astype(kind[1:]), start + array.nbytes
        yield plain
    except VolvizError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, zlib.error) as error:
        raise VolvizError(
            f"The scene's saved {what} cannot be read. Delete its [fit] table to fit it afresh."
        ) from error


def numbers(value: Any, *shape: int) -> NDArray[Any]:
    """Return `value`, if it is an array of finite floats of this shape. −1 is any length."""
    _check_shape(value, shape)
    require(value.dtype.kind == "f" and np.isfinite(value).all())
    return value


def indices(value: Any, limit: int, *shape: int) -> NDArray[np.int32]:
    """Return `value`, if it is an array of integers from 0 to below `limit`, of this shape."""
    _check_shape(value, shape)
    require(value.dtype.kind == "i" and ((value >= 0) & (value < limit)).all())
    return value.astype(np.int32)


def require(holds: object) -> None:
    if not holds:
        raise ValueError("The packed values do not fit together.")


def _check_shape(array: NDArray, shape: tuple[int, ...]) -> None:
    require(all(wanted in (-1, size) for wanted, size in zip(shape, array.shape, strict=True)))
