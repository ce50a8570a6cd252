"""Choosing the reader for a file. Its first bytes count for more than its name, which can lie."""

import re
from dataclasses import replace
from pathlib import Path, PurePath

from volviz.base.errors import VolvizError
from volviz.table.formats import archives
from volviz.table.formats.arff import read_arff
from volviz.table.formats.arrays import read_numpy
from volviz.table.formats.columnar import read_arrow, read_parquet
from volviz.table.formats.delimited import read_delimited
from volviz.table.formats.raw import RawTable
from volviz.table.formats.records import read_json
from volviz.table.formats.workbooks import read_workbook
from volviz.table.options import Reading

_MAX_NESTING = 3
_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"SQLite format": "an SQLite database",
    b"MATLAB ": "a MATLAB file",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"FEA1": "a Feather file of version 1",
    **{bytes([0x80, protocol]): "a pickle, which is unsafe to load" for protocol in range(2, 6)},
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "encrypted-package"}
_ONLY_BINARY = (".parquet", ".arrow", ".feather", ".npy", ".npz")
_JSON_START = re.compile(rb'\s*(\{\s*"|\[\s*(\{|\[))')
_ARFF_START = re.compile(rb"(\s|%[^\n]*\n)*@relation\s", re.IGNORECASE)


def read_file(source: Path | bytes, reading: Reading, name: str, depth: int = 0) -> RawTable:
    """Read the file called `name`, from its path or its bytes."""
    if isinstance(source, Path) and source.is_dir():
        return read_parquet(source, reading, name)
    if isinstance(source, Path):
        with source.open("rb") as file:
            head = file.read(4_096)
    else:
        head = source[:4_096]
    if not head:
        raise VolvizError(f"{name} is empty.")
    if depth > _MAX_NESTING:
        raise VolvizError(f"{name} is an archive inside other archives. Unpack it first.")

    if head.startswith(b"PARE") and b"\0" in head:
        raise VolvizError(f"{name} is encrypted: save a copy without encryption.")
    if head.startswith(b"PAR1") and not head[4:5].decode("latin-1").isprintable():
        return read_parquet(source, reading, name)
    if head.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        return read_arrow(source, reading, name)
    if head.startswith(b"\x93NUMPY"):
        return read_numpy(_content(source), reading, name)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(_content(source), reading, name)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", *archives.STREAMS)):
        try:
            return _read_packed(_content(source), reading, name, depth)
        except VolvizError:
            raise
        except archives.DAMAGE as error:
            raise VolvizError(f"{name} is cut short or damaged.") from error
    _refuse_foreign(head, name)

    suffix = PurePath(name).suffix.lower()
    text = head.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
    if suffix in (".json", ".jsonl", ".ndjson", ".geojson") or _JSON_START.match(text):
        return read_json(_content(source), reading, name)
    if suffix == ".arff" or _ARFF_START.match(text):
        return read_arff(_content(source), reading, name)
    return read_delimited(source, reading, name)


def _content(source: Path | bytes) -> bytes:
    return source.read_bytes() if isinstance(source, Path) else source


def _refuse_foreign(head: bytes, name: str) -> None:
    for magic, what in _FOREIGN.items():
        if head.startswith(magic):
            raise VolvizError(f"{name} is {what}: save its table as CSV or Parquet.")
    if head[257:262] == b"ustar":
        raise VolvizError(f"{name} is a tar archive: unpack it first.")
    if head.startswith(b"version https://git-lfs"):
        raise VolvizError(f"{name} is only a Git LFS pointer: fetch the file with `git lfs pull`.")
    suffix = PurePath(name).suffix.lower()
    if suffix in _ONLY_BINARY:
        raise VolvizError(f"{name} is damaged, or is not a {suffix} file.")


def _read_packed(data: bytes, reading: Reading, name: str, depth: int) -> RawTable:
    if not data.startswith(b"PK"):
        inner = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        return read_file(archives.decompress(data, name), reading, inner, depth + 1)
    members = archives.list_members(data, name)
    if members.keys() & _WORKBOOK_MEMBERS:
        return read_workbook(data, reading, name)
    if "[Content_Types].xml" in members:
        raise VolvizError(f"{name} is an Office document, but not a workbook.")
    if members and all(member.endswith(".npy") for member in members):
        return read_numpy(data, reading, name)

    # In an archive of one file, the user's sheet can only mean a sheet of that file.
    wanted = reading.sheet if len(members) > 1 else None
    inner, content, notes = archives.extract_table(data, members, wanted, name)
    reading = reading.model_copy(update={"sheet": None}) if wanted else reading
    table = read_file(content, reading, inner, depth + 1)
    return replace(table, notes=notes + table.notes)
