"""The table of readers. A file's first bytes count for more than its name, which can lie."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePath
from typing import cast

import polars as pl

from volviz.base.errors import VolvizError
from volviz.table.formats import archives
from volviz.table.formats.arrays import read_numpy, read_object
from volviz.table.formats.blobs import read_blobs
from volviz.table.formats.columnar import read_arrow, read_parquet
from volviz.table.formats.databases.files import read_duckdb, read_sqlite
from volviz.table.formats.meshes import read_mesh
from volviz.table.formats.raw import RawTable
from volviz.table.formats.science.anndata import is_anndata_file, read_h5ad
from volviz.table.formats.science.astronomy import read_ecsv, read_fits, read_votable
from volviz.table.formats.science.fcs import read_fcs
from volviz.table.formats.science.hdf5 import open_hdf5, read_arrays
from volviz.table.formats.science.matlab import read_matlab
from volviz.table.formats.science.matrix_market import (
    read_matrix_market,
    read_tenx_folder,
    read_tenx_h5,
    tenx_files,
    tenx_group,
)
from volviz.table.formats.science.netcdf import read_netcdf
from volviz.table.formats.science.r_files import read_r
from volviz.table.formats.science.survey_files import read_survey
from volviz.table.formats.text.arff import read_arff
from volviz.table.formats.text.delimited import read_delimited
from volviz.table.formats.text.records import read_json
from volviz.table.formats.workbooks import read_workbook
from volviz.table.options import Reading

_MAX_NESTING = 3
_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"FEA1": "a Feather file of version 1",
    **{bytes([0x80, protocol]): "a pickle, which is unsafe to load" for protocol in range(2, 6)},
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "encrypted-package"}
_MESH_SUFFIXES = (".vtk", ".vtp", ".vtu", ".vti", ".vtr", ".vts", ".ply")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson")
_NEVER_TEXT = (".parquet", ".arrow", ".feather", ".npy", ".npz")
_SIGNED = {
    "an FCS file": (".fcs",),
    "an AnnData file": (".h5ad",),
    "an HDF5 file": (".h5", ".hdf5", ".hdf", ".he5"),
    "a NetCDF file": (".nc", ".nc4", ".netcdf"),
    "a MATLAB file": (".mat",),
    "a MatrixMarket file": (".mtx",),
    "a FITS file": (".fits", ".fit", ".fts"),
    "a VOTable": (".vot", ".votable"),
    "an ECSV file": (".ecsv",),
    "an SPSS file": (".sav", ".zsav"),
    "a Stata file": (".dta",),
    "a SAS file": (".sas7bdat", ".xpt"),
    "an R data file": (".rds", ".rda", ".rdata"),
    "an SQLite database": (".sqlite", ".sqlite3"),
    "a DuckDB database": (".duckdb",),
}
"""The names of files that always start with a signature. One that lacks it is something else."""

Reader = Callable[[Path | bytes, Reading, str], RawTable]
"""Reads a file, given its path or its bytes, the user's settings, and its name for messages."""


@dataclass(frozen=True)
class Format:
    """A family of files, and how to recognise one: by its signature or by its suffix.

    Attributes
    ----------
    signature : a regular expression that matches at the start of the file
    is_text : whether the signature is matched after byte-order marks and zero bytes are dropped
    needs_path : whether the reader takes only files on disk, not pipes or members of archives
    """

    read: Reader
    signature: bytes | None = None
    suffixes: tuple[str, ...] = ()
    is_text: bool = False
    needs_path: bool = False
    takes_query: bool = False

    def matches(self, head: bytes, suffix: str) -> bool:
        if self.is_text:
            head = head.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
        is_signed = self.signature is not None and re.match(self.signature, head) is not None
        return is_signed or suffix in self.suffixes


def _from_bytes(read: Callable[[bytes, Reading, str], RawTable]) -> Reader:
    return lambda source, reading, name: read(_content(source), reading, name)


def _from_path(read: Callable[[Path], pl.DataFrame]) -> Reader:
    return lambda source, _, name: read_object(read(cast(Path, source)), name)


def _read_hdf5(source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read whichever of the formats that are built on HDF5 this is."""
    suffix = PurePath(name).suffix.lower()
    what = next((what for what, own in _SIGNED.items() if suffix in own), "an HDF5 file")
    with open_hdf5(source, name, what) as file:
        if is_anndata_file(file):
            return read_h5ad(file, reading, name, source if isinstance(source, Path) else None)
        if suffix == ".h5ad":
            raise VolvizError(f"{name} is an HDF5 file, but not AnnData: it has no obs and var.")
        if (group := tenx_group(file)) is not None:
            return read_tenx_h5(group, name)
        if "_NCProperties" not in file.attrs and what != "a NetCDF file":
            return read_arrays(file, reading, name)
    return read_netcdf(source, reading, name, "h5netcdf")


FORMATS = (
    Format(_from_path(read_blobs), suffixes=(".blobs",), needs_path=True),
    Format(_from_path(read_mesh), suffixes=_MESH_SUFFIXES, needs_path=True),
    Format(read_parquet, rb"PAR1[\x00-\x1f\x7f-\xa0\xad]"),  # A header may start with "PAR1".
    Format(read_arrow, rb"ARROW1\0|\xff{4}"),
    Format(_from_bytes(read_numpy), rb"\x93NUMPY"),
    Format(_from_bytes(read_workbook), rb"\xd0\xcf\x11\xe0"),
    Format(_from_bytes(read_fcs), rb"FCS[1-4]\.\d {4}"),
    Format(_read_hdf5, rb"\x89HDF|(?s:(?!MATLAB).{512})\x89HDF"),
    Format(read_netcdf, rb"CDF[\x01\x02\x05]"),
    Format(_from_bytes(read_matlab), rb"MATLAB \d\.\d MAT-file", (".mat",)),
    Format(_from_bytes(read_matrix_market), rb"(?i)%%MatrixMarket\s"),
    Format(_from_bytes(read_fits), rb"SIMPLE  = "),
    Format(_from_bytes(read_ecsv), rb"(?:\xef\xbb\xbf)?# %ECSV"),
    Format(partial(read_survey, "sav"), rb"\$FL[23]@"),
    Format(partial(read_survey, "por"), suffixes=(".por",)),
    Format(partial(read_survey, "dta"), rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\0-\x1f]"),
    Format(partial(read_survey, "sas7bdat"), rb"\0{12}\xc2\xea\x81\x60"),
    Format(partial(read_survey, "xport"), rb"HEADER RECORD\*{7}LIB"),
    Format(
        _from_bytes(read_r), rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}"
    ),
    Format(read_sqlite, rb"SQLite format 3\0", takes_query=True),
    Format(read_duckdb, rb"(?s:.{8})DUCK(?s:.{3})\0", takes_query=True),
    Format(_from_bytes(read_votable), rb"(?s)\s*(?=<).*?<(?:\w+:)?VOTABLE\b", is_text=True),
    Format(_from_bytes(read_json), rb'\s*(\{\s*"|\[\s*[{\[])', _JSON_SUFFIXES, is_text=True),
    Format(_from_bytes(read_arff), rb"(?i)(\s|%[^\n]*\n)*@relation\s", (".arff",), is_text=True),
    Format(read_delimited, rb"", is_text=True),
)
"""Every kind of file that can be read. The first that matches is used, and the last takes all."""


def read_file(source: Path | bytes, reading: Reading, name: str, depth: int = 0) -> RawTable:
    """Read the file called `name`, from its path or its bytes."""
    if isinstance(source, Path) and (files := tenx_files(source)):
        return read_tenx_folder(files, name)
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

    suffix = PurePath(name).suffix.lower()
    usable = (each for each in FORMATS if isinstance(source, Path) or not each.needs_path)
    found = next(each for each in usable if each.matches(head, suffix))
    if found.is_text:  # Any bytes can pass for text, so first rule out what else they may be.
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06", *archives.STREAMS)):
            try:
                return _read_packed(_content(source), reading, name, depth)
            except VolvizError:
                raise
            except archives.DAMAGE as error:
                raise VolvizError(f"{name} is cut short or damaged.") from error
        _refuse_foreign(head, name, has_signature=found.read is not read_delimited)
    if reading.query is not None and not found.takes_query:
        raise VolvizError(f"{name} is not a database, so it takes no --query.")
    return found.read(source, reading, name)


def _content(source: Path | bytes) -> bytes:
    return source.read_bytes() if isinstance(source, Path) else source


def _refuse_foreign(head: bytes, name: str, *, has_signature: bool) -> None:
    for magic, what in _FOREIGN.items():
        if head.startswith(magic):
            raise VolvizError(f"{name} is {what}: save its table as CSV or Parquet.")
    if head.startswith(b"PARE") and b"\0" in head:
        raise VolvizError(f"{name} is encrypted: save a copy without encryption.")
    if head[257:262] == b"ustar":
        raise VolvizError(f"{name} is a tar archive: unpack it first.")
    if head.startswith(b"version https://git-lfs"):
        raise VolvizError(f"{name} is only a Git LFS pointer: fetch the file with `git lfs pull`.")
    suffix = PurePath(name).suffix.lower()
    if suffix in _NEVER_TEXT:
        raise VolvizError(f"{name} is damaged, or is not a {suffix} file.")
    for what, suffixes in _SIGNED.items():
        if suffix in suffixes and not (has_signature and what == "a VOTable"):
            raise VolvizError(f"{name} is damaged, or is not {what}.")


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
