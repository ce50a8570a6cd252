"""Flow and mass cytometry: FCS 2.0 to 3.1, through FlowIO."""

import io
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from volviz.table.column_names import names_scatter
from volviz.table.columns import Role
from volviz.table.formats.arrays import from_columns
from volviz.table.formats.libraries import library, refusing_damage
from volviz.table.formats.raw import RawTable, check_size
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_WHAT = "an FCS file"
_INSTRUMENT = re.compile(
    r"(?i)(?:hdr-)?t(?:ime)?(?:\W.*)?|(?:event|cell)[ _]?(?:length|#|number)|center|offset|width"
    r"|residual|beaddist|.*\b(?:fsc|ssc)\b.*|file.*|sample ?id"
)


def read_fcs(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the events as they are stored, with each channel under the name of its marker."""
    flowio = library("flowio", name, _WHAT)
    with refusing_damage(name, _WHAT):
        # Many instruments state an end of the data that is off by one.
        lenient = {"nextdata_offset": 0, "ignore_offset_error": True}
        text = flowio.FlowData(io.BytesIO(data), only_text=True, **lenient).text
        shape = int(text["tot"]), int(text["par"])
        check_size(shape, name)
        file = flowio.FlowData(io.BytesIO(data), **lenient)
        events = np.asarray(file.events).reshape(shape)
        channels = [file.channels[number] for number in range(1, shape[1] + 1)]
        values = [_linear(events[:, index], channel) for index, channel in enumerate(channels)]

    detectors = [channel["pnn"].strip() for channel in channels]
    markers = [channel["pns"].strip() for channel in channels]
    roles = _roles(detectors, markers)
    uses = Counter(
        marker for marker, role in zip(markers, roles, strict=True) if role != "instrument"
    )
    labels = [
        detector if role == "instrument" or not marker
        else marker if uses[marker] == 1 else f"{marker} {detector}"
        for detector, marker, role in zip(detectors, markers, roles, strict=True)
    ]  # fmt: skip
    table = from_columns(list(zip(labels, map(pl.Series, values), strict=True)), name)
    names = table.frame.columns
    compensated, notes = _compensate(text, values, detectors, markers)
    if logged := [new for new, c in zip(names, channels, strict=True) if c["pne"][0] > 0]:
        notes.append(Note(f"Converted {listed(logged)} from the file's logarithmic channels."))
    if int(text.get("nextdata", 0)):
        notes.append(Note(f"Read only the first of the data sets in {name}."))
    return replace(
        table,
        notes=table.notes + notes,
        units={new: old for new, old in zip(names, detectors, strict=True) if old not in new},
        roles=dict(zip(names, roles, strict=True)),
        compensated={names[index]: pl.Series(cells) for index, cells in compensated.items()},
    )


def _linear(stored: NDArray[Any], channel: dict[str, Any]) -> NDArray[Any]:
    decades, start = channel["pne"]
    if decades > 0 and stored.dtype.kind != "f":
        return (start or 1.0) * 10 ** (decades * (stored / channel["pnr"]))
    return np.ascontiguousarray(stored)


def _roles(detectors: list[str], markers: list[str]) -> list[Role]:
    def is_instrument(detector: str) -> bool:
        is_pulse_shape = detector.endswith(("-H", "-W")) and detector[:-1] + "A" in detectors
        return is_pulse_shape or names_scatter(detector) or bool(_INSTRUMENT.fullmatch(detector))

    pairs = zip(detectors, markers, strict=True)
    stained = {d for d, marker in pairs if marker not in ("", "-", d) and not is_instrument(d)}
    return [
        "instrument" if is_instrument(detector)
        else "intensity" if detector in stained or len(stained) < 3 else "unstained"
        for detector in detectors
    ]  # fmt: skip


def _compensate(
    text: dict[str, str], values: list[NDArray[Any]], detectors: list[str], markers: list[str]
) -> tuple[dict[int, NDArray[np.float32]], list[Note]]:
    """Return the true signal of each channel in the spillover matrix, by the channel's index.

    Row i of the matrix holds the share of dye i that each detector sees.
    """
    if not (stated := text.get("spillover") or text.get("spill") or "").strip(" 0"):
        return {}, []
    places = {str(number): number - 1 for number in range(1, len(detectors) + 1)}
    places |= {label: index for each in (markers, detectors) for index, label in enumerate(each)}
    try:
        count, *cells = (cell.strip() for cell in stated.strip(", ").split(","))
        indices = [places[label] for label in cells[: int(count)]]
        matrix = np.array(cells[len(indices) :], float).reshape(len(indices), len(indices))
        unmixing = np.linalg.inv(matrix)
    except (KeyError, ValueError):  # LinAlgError is a ValueError.
        return {}, [Note("The file's spillover matrix is unusable, so nothing is compensated.")]
    if np.allclose(matrix, np.eye(len(indices))) or not np.isfinite(unmixing).all():
        return {}, []
    true = unmixing.T @ np.array([values[index] for index in indices], float)
    return dict(zip(indices, true.astype(np.float32), strict=True)), []
