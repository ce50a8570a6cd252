"""Compressed files, unpacked in memory and within limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from volviz.base import limits
from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.table.formats.raw import part_notes, pick_part
from volviz.table.notes import Note

STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
DAMAGE = (
    ValueError,
    EOFError,
    OSError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    NotImplementedError,
)

_ALWAYS_ALLOWED_BYTES = 2**26
_TABLE_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".dat", ".data", ".xlsx", ".xls", ".ods", ".parquet", ".arrow"),
    *(".feather", ".json", ".jsonl", ".ndjson", ".arff", ".npy", ".npz", ".gz"),
    *(".fcs", ".h5ad", ".h5", ".nc", ".mat", ".mtx", ".fits", ".vot", ".ecsv", ".sav", ".dta"),
    *(".sas7bdat", ".xpt", ".rds", ".rda", ".rdata", ".sqlite", ".duckdb"),
}


def decompress(data: bytes, name: str) -> bytes:
    """Return the content of a gzip, bzip2 or xz file."""
    opener = next(opener for magic, opener in STREAMS.items() if data.startswith(magic))
    content = io.BytesIO()
    with opener(io.BytesIO(data)) as stream:
        while block := stream.read(2**22):
            report(f"Unpacking {name}")
            content.write(block)
            _check_expansion(content.tell(), len(data), name)
    return content.getvalue()


def list_members(data: bytes, name: str) -> dict[str, int]:
    """Return the size of each file in a zip archive, once the archive is known to be safe."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in members):
        raise VolvizError(f"{name} is protected by a password: unpack it first.")
    _check_expansion(sum(member.file_size for member in members), len(data), name)
    return {
        member.filename: member.file_size
        for member in members
        if not PurePosixPath(member.filename).name.startswith(".")
    }


def extract_table(
    data: bytes, members: dict[str, int], wanted: str | None, name: str
) -> tuple[str, bytes, list[Note]]:
    """Return the name and content of the member that is `wanted`, or of the largest table."""
    if not members:
        raise VolvizError(f"{name} is an empty archive.")
    notes = []
    if wanted is not None:
        chosen = pick_part(wanted, list(members), name, "file")
    else:
        tables = [path for path in members if PurePosixPath(path).suffix.lower() in _TABLE_SUFFIXES]
        chosen = max(tables or members, key=members.__getitem__)
        notes = part_notes(chosen, list(members), "file")
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(chosen) as file:
        return chosen, file.read(members[chosen] + 1), notes


def _check_expansion(expanded: int, packed: int, name: str) -> None:
    if expanded > limits.MAX_EXPANDED_BYTES:
        limit = f"{limits.MAX_EXPANDED_BYTES / 2**30:g} GiB"
    elif expanded > max(_ALWAYS_ALLOWED_BYTES, limits.MAX_EXPANSION_RATIO * packed):
        limit = f"{limits.MAX_EXPANSION_RATIO} times its size"
    else:
        return
    raise VolvizError(f"{name} unpacks to more than {limit}, the limit. Unpack it first.")
