"""Generated counts of genes in cells of known types."""

from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

_TYPES, _BATCH = 12, 5_000


def counts(cells: int, genes: int, depth: int) -> tuple[sparse.csr_matrix, NDArray[np.int64]]:
    """Return counts with about `depth` molecules in a cell, and each cell's type.

    The genes' levels span orders of magnitude. Types come in three lineages and differ in size,
    and each changes a few percent of the genes.
    """
    random = np.random.default_rng(0)

    def changes(count: int, share: float) -> NDArray[np.float64]:
        return random.normal(0, 1.2, (count, genes)) * (random.random((count, genes)) < share)

    levels = np.exp(
        random.normal(0, 1.8, genes)
        + changes(3, 0.1)[np.arange(_TYPES) % 3]
        + changes(_TYPES, 0.04)
    )
    shares = np.geomspace(1, 8, _TYPES)
    types = random.choice(_TYPES, cells, p=shares / shares.sum())
    # Drawing from a long list of molecules is far quicker than a Poisson draw for each zero.
    pools = np.array([random.choice(genes, 2**20, p=own / own.sum()) for own in levels], np.int32)
    parts = []
    for some in np.split(types, range(_BATCH, cells, _BATCH)):
        sizes = (depth * random.lognormal(0, 0.35, len(some))).astype(int)
        drawn = pools[some.repeat(sizes), random.integers(2**20, size=sizes.sum())]
        stored = np.ones(len(drawn), np.float32), drawn, np.append(0, sizes.cumsum())
        parts.append(sparse.csr_matrix(stored, (len(some), genes)).tocsc().tocsr())
        parts[-1].sum_duplicates()
    return sparse.vstack(parts, "csr"), types


def write_gene_csv(path: Path, cells: int, genes: int) -> NDArray[np.int64]:
    """Write logarithms of normalized counts to three decimals, and return the cells' types."""
    matrix, types = counts(cells, genes, depth=10_000)
    values = np.log1p(matrix.toarray().astype(float) * 1e4 / np.asarray(matrix.sum(axis=1)))
    pl.DataFrame(values.round(3), _names(genes), orient="row").write_csv(path)
    return types


def write_h5ad(path: Path, cells: int, genes: int) -> NDArray[np.int64]:
    """Write raw sparse counts, and return the cells' types."""
    import anndata

    matrix, types = counts(cells, genes, depth=2_000)
    data = anndata.AnnData(matrix)
    data.var_names = _names(genes)
    data.write_h5ad(path)
    return types


def _names(genes: int) -> list[str]:
    return [f"{chr(65 + n % 26)}{chr(65 + n // 26 % 26)}G{n}" for n in range(genes)]
