"""Flow and mass cytometry: FCS 2.0 to 3.1, through FlowIO."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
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
    r"(?i)hdr-.*|t(?:ime)?(?:\W.*)?|(?:event|cell)[ _]?(?:length|#|number)|center|offset|width"
    r"|residual|beaddist|file.*|sample ?id"
)
_SCATTER = re.compile(r"(?i)\b(?:fsc|ssc)\b")


def read_fcs(data: bytes, reading: Reading, name: str) -> RawTable:
    """Read the events as they are stored, with each channel under the name of its marker."""
    flowio = library("flowio", name, _WHAT)
    with refusing_damage(name, _WHAT):
        if not data[26:42].strip():  # Offsets past 99,999,999 do not fit, and may be left blank.
            data = data[:26] + b"%8d%8d" % (0, 0) + data[42:]
        lenient = {"nextdata_offset": 0, "ignore_offset_discrepancy": True}
        file = flowio.FlowData(io.BytesIO(data), only_text=True, **lenient)
        text = file.text
        check_size((int(text["tot"]), int(text["par"])), name)
        channels = [file.channels[number] for number in range(1, int(text["par"]) + 1)]
        events = _events(data, file.header["data_start"] or int(text["begindata"]), text)
        values = [_linear(*pair) for pair in zip(events, channels, strict=True)]

    detectors = [channel["pnn"].strip() for channel in channels]
    markers = [channel["pns"].strip() for channel in channels]
    roles = _roles(detectors, markers, [channel["pne"][0] > 0 for channel in channels])
    markers = [
        "" if role in ("instrument", "scatter") else marker
        for marker, role in zip(markers, roles, strict=True)
    ]
    uses = Counter(markers)
    labels = [
        (marker if uses[marker] == 1 else f"{marker} {detector}") if marker else detector
        for detector, marker in zip(detectors, markers, strict=True)
    ]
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


def _events(data: bytes, start: int, text: dict[str, str]) -> Iterator[NDArray[Any]]:
    """Yield the values of each channel, reading as many events as the file says it has.

    FlowIO cannot decode integers of 24 bits, and trusts an end offset that is often wrong.
    """
    kind = text["datatype"].strip().upper()
    order = {"1,2": "<", "4,3": ">", "2,1": ">", "8,7": ">"}[text["byteord"].replace(" ", "")[:3]]
    bits = [int(text[f"p{number}b"]) for number in range(1, int(text["par"]) + 1)]
    if kind not in "IFD" or text.get("mode", "L").upper() != "L" or any(n % 8 for n in bits):
        raise ValueError("not a list of whole bytes")
    ends = np.cumsum(bits) // 8
    records = np.frombuffer(data, np.uint8, int(text["tot"]) * ends[-1], start)
    for number, cells in enumerate(np.split(records.reshape(-1, ends[-1]), ends[:-1], axis=1), 1):
        if kind == "I":
            weights = 256 ** np.arange(cells.shape[1])
            # The bits above the channel's range may hold flags.
            mask = 2 ** (int(float(text[f"p{number}r"])) - 1).bit_length() - 1
            yield cells @ (weights if order == "<" else weights[::-1]) & min(mask, 2**63 - 1)
        else:
            yield cells.view(f"{order}f{cells.shape[1]}")[:, 0].astype(f"f{cells.shape[1]}")


def _linear(stored: NDArray[Any], channel: dict[str, Any]) -> NDArray[Any]:
    decades, start = channel["pne"]
    if decades > 0 and stored.dtype.kind != "f":
        return (start or 1.0) * 10 ** (decades * (stored / channel["pnr"]))
    return stored


def _roles(detectors: list[str], markers: list[str], logged: list[bool]) -> list[Role]:
    def without_dye(detector: str) -> Role | None:
        # The signal is a pulse's area, except on old instruments, which amplify only its height.
        stem, part = detector[:-1], detector[-2:]
        signal = stem + "A"
        if stem + "H" in amplified and signal not in amplified:
            signal = stem + "H"
        has_signal = signal in detectors and signal != detector
        is_pulse_shape = part == "-W" or (part in ("-A", "-H") and has_signal)
        if is_pulse_shape or _INSTRUMENT.fullmatch(detector):
            return "instrument"
        return "scatter" if names_scatter(detector) or _SCATTER.search(detector) else None

    amplified = set(compress(detectors, logged))
    pairs = zip(detectors, markers, strict=True)
    stained = {d for d, marker in pairs if marker not in ("", "-", d) and not without_dye(d)}
    return [
        without_dye(detector)
        or ("intensity" if detector in stained or len(stained) < 3 else "unstained")
        for detector in detectors
    ]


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
