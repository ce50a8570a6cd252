"""A fitted scaler as plain data, so that it can be saved and applied to another table."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from volviz.base.arrays import Floats
from volviz.base.errors import VolvizError
from volviz.table.features.column_scaling import NumberScale, OneHot
from volviz.table.features.row_scaling import RowScale, RowScaling
from volviz.table.features.scaling import Scaler

_MATRICES = ("weights", "whitening", "components")


def scaler_to_plain(scaler: Scaler) -> dict[str, Any]:
    """Return a flat dictionary of JSON values and float64 arrays. No value is None.

    ``numbers`` has a row for each number column: fill, centre, factor, logarithm's unit, lower
    bound, upper bound and cofactor, with NaN for what does not apply.
    """
    numbers = [
        [s.fill, s.center, s.factor, s.log_unit, *(s.bounds or (None, None)), s.cofactor]
        for s in scaler.scales
        if isinstance(s, NumberScale)
    ]
    plain: dict[str, Any] = {
        "columns": [scale.name for scale in scaler.scales],
        "numbers": np.array(numbers, float).reshape(-1, 7),
        "categories": {
            s.name: {"levels": list(s.levels), "shares": list(map(float, s.shares))}
            | {"factor": float(s.factor)}
            for s in scaler.scales
            if isinstance(s, OneHot)
        },
        "most_gaps": int(scaler.most_gaps),
        "compensate": scaler.compensate,
        "vector_lengths": dict(scaler.vector_lengths),
    }
    plain |= {key: value for key in _MATRICES if (value := getattr(scaler, key)) is not None}
    if (rows := scaler.row_scale) is not None:
        plain |= {"row_method": rows.method, "row_columns": list(rows.columns)}
        plain |= {"row_fills": rows.fills, "row_floors": rows.floors, "row_total": rows.total}
    return plain


def scaler_from_plain(plain: Mapping[str, Any]) -> Scaler:
    """Return the scaler that `scaler_to_plain` described. The data may come from any file."""
    try:
        scales = _scales(plain)
        width = sum(len(scale.names) for scale in scales)
        shapes = {"weights": (width,), "whitening": (width, width), "components": (-1, width)}
        found = {key: _array(plain[key], shapes[key]) for key in _MATRICES if key in plain}
        return Scaler(
            scales,
            int(plain["most_gaps"]),
            weights=found.get("weights"),
            whitening=found.get("whitening"),
            row_scale=_row_scale(plain, scales) if "row_method" in plain else None,
            components=found.get("components"),
            compensate=bool(plain["compensate"]),
            vector_lengths={str(key): int(n) for key, n in plain["vector_lengths"].items()},
        )
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise VolvizError("The saved scaling of the columns is damaged.") from error


def _scales(plain: Mapping[str, Any]) -> tuple[NumberScale | OneHot, ...]:
    names, categories = list(map(str, plain["columns"])), plain["categories"]
    numbers = np.asarray(plain["numbers"], float).reshape(len(names) - len(categories), 7)
    if not names or len(set(names)) < len(names) or not np.isfinite(numbers[:, :3]).all():
        raise ValueError("columns")
    rows = numbers.tolist()[::-1]
    scales: list[NumberScale | OneHot] = []
    for name in names:
        if (category := categories.get(name)) is not None:
            levels = tuple(dict.fromkeys(map(str, category["levels"])))
            shares = tuple(_array(category["shares"], (len(levels),)).tolist())
            scales.append(OneHot(name, levels, shares, float(_array(category["factor"], ()))))
        else:
            fill, center, factor, *rest = rows.pop()
            unit, low, high, cofactor = (None if np.isnan(value) else value for value in rest)
            bounds = None if low is None or high is None else (low, high)
            scales.append(NumberScale(name, fill, center, factor, unit, bounds, cofactor))
    return tuple(scales)


def _row_scale(plain: Mapping[str, Any], scales: tuple[NumberScale | OneHot, ...]) -> RowScale:
    columns = tuple(dict.fromkeys(map(str, plain["row_columns"])))
    needed = {scale.name for scale in scales if isinstance(scale, NumberScale)}
    if plain["row_method"] not in get_args(RowScaling) or not needed <= set(columns):
        raise ValueError("row scaling")
    fills, floors = (_array(plain[key], (len(columns),)) for key in ("row_fills", "row_floors"))
    total = float(_array(plain["row_total"], ()))
    return RowScale(plain["row_method"], columns, fills, floors, total)


def _array(value: Any, shape: tuple[int, ...]) -> Floats:
    array = np.asarray(value, float).reshape(shape)
    if not array.size or not np.isfinite(array).all():
        raise ValueError("not finite")
    return array
