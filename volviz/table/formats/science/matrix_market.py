"""MatrixMarket files, and the count matrices of 10x Genomics: a folder, or an .h5 file."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from volviz.base.errors import VolvizError, counted
from volviz.table.blocks import Block, Matrix
from volviz.table.formats import archives
from volviz.table.formats.arrays import from_matrix
from volviz.table.formats.libraries import refusing_damage
from volviz.table.formats.raw import RawTable, check_size
from volviz.table.formats.science.anndata import with_matrices
from volviz.table.formats.science.hdf5 import load, load_sparse
from volviz.table.notes import Note
from volviz.table.options import Reading

_WHAT = "a MatrixMarket file"
_MATRIX = re.compile(r"(.*)matrix\.mtx(?:\.gz)?")
_GENES = "Gene Expression"


def read_matrix_market(data: bytes, reading: Reading, name: str) -> RawTable:
    table = from_matrix(_parse(data, name), name)
    return replace(table, notes=[Note(f"Read {name} as one matrix.", is_revision=True)])


def tenx_files(path: Path) -> tuple[Path, Path, Path] | None:
    """Return the matrix, the barcodes and the features, if `path` is their folder or the first."""
    matrices = list(path.glob("*matrix.mtx*")) if path.is_dir() else [path]
    if len(matrices) != 1 or not (found := _MATRIX.fullmatch(matrices[0].name)):
        return None

    def beside(*stems: str) -> Path | None:
        names = (f"{found[1]}{stem}.tsv{end}" for stem in stems for end in (".gz", ""))
        return next((file for file in map(matrices[0].with_name, names) if file.is_file()), None)

    barcodes, features = beside("barcodes"), beside("features", "genes")
    if barcodes and features:
        return matrices[0], barcodes, features
    if path.is_dir():
        lacking = "features.tsv" if barcodes else "barcodes.tsv"
        raise VolvizError(f"{path.name} has a 10x matrix, but not the {lacking} that goes with it.")
    return None


def read_tenx_folder(files: tuple[Path, Path, Path], name: str) -> RawTable:
    with refusing_damage(name, "a 10x matrix"):
        matrix = _parse(_unpacked(files[0]), files[0].name, transposed=True)
        barcodes, features = (
            [line.split("\t") for line in _unpacked(file).decode().splitlines() if line]
            for file in files[1:]
        )
    genes = [row[1] if len(row) > 1 else row[0] for row in features]
    kinds = [row[2] if len(row) > 2 else _GENES for row in features]
    return _assembled(matrix, [row[0] for row in barcodes], genes, kinds, name)


def tenx_group(file: Any) -> Any:
    """Return the group of an HDF5 file that holds a 10x matrix, or None."""
    parts = ("barcodes", "indptr", "shape")
    groups = (node for node in file.values() if hasattr(node, "keys"))
    return next((group for group in groups if all(part in group for part in parts)), None)


def read_tenx_h5(group: Any, name: str) -> RawTable:
    genes, cells = map(int, group["shape"][()])
    # It is stored by column with a gene in each row, which is by row with a cell in each.
    matrix = load_sparse(group, (cells, genes), name, by_row=True)
    names = load(group["features/name" if "features" in group else "gene_names"], name)
    kinds = load(group["features/feature_type"], name) if "features" in group else [_GENES] * genes
    return _assembled(matrix, list(load(group["barcodes"], name)), list(names), list(kinds), name)


def _assembled(
    matrix: Matrix, barcodes: list[str], genes: Sequence[str], kinds: Sequence[str], name: str
) -> RawTable:
    """Return a table with a matrix for each kind of feature, the genes' first."""
    if matrix.shape != (len(barcodes), len(genes)):
        raise VolvizError(
            f"{name} has a matrix for {counted(matrix.shape[0], 'cell')} and "
            f"{counted(matrix.shape[1], 'feature')}, but it names "
            f"{len(barcodes):,} and {len(genes):,}."
        )
    whole = from_matrix(matrix, name, genes, "X")
    (block,), order = whole.blocks, sorted(dict.fromkeys(kinds), key=lambda kind: kind != _GENES)
    blocks = [block]
    if len(order) > 1:
        picks = {kind: np.flatnonzero(np.array(kinds) == kind) for kind in order}
        blocks = [
            Block(kind, block.values[:, own], [block.names[i] for i in own], is_vector=False)
            for kind, own in picks.items()
        ]
    notes = [Note("Read the 10x matrix with a cell in each row.", is_revision=True), *whole.notes]
    frame = pl.DataFrame({"barcode": barcodes}, {"barcode": pl.String})
    return with_matrices(RawTable(frame, notes, kinds={"barcode": "text"}, is_typed=True), blocks)


def _parse(data: bytes, name: str, *, transposed: bool = False) -> Matrix:
    from scipy.io import mminfo, mmread

    with refusing_damage(name, _WHAT):
        rows, width, stored, *_ = mminfo(io.BytesIO(data))
        check_size((width, rows) if transposed else (rows, width), name, stored)
        if stored > len(data):  # Memory is set aside for as many values as the file claims.
            raise EOFError
        # The parser can crash on a last line that is cut inside a number, and has no end.
        matrix = mmread(io.BytesIO(data if data.endswith(b"\n") else data + b"\n"), spmatrix=False)
    return matrix.T if transposed else matrix


def _unpacked(path: Path) -> bytes:
    data = path.read_bytes()
    return archives.decompress(data, path.name) if data.startswith(b"\x1f\x8b") else data
