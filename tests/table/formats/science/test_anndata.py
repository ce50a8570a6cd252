import gzip
import io
import tracemalloc
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import io as scipy_io
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from tests.table.formats.samples import write_h5ad, write_tenx_h5
from volviz.base.errors import VolvizError
from volviz.table import writing
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table
from volviz.table.writing import output_notes, with_results, write_rows

RANDOM = np.random.default_rng(0)
TYPES = np.arange(240) % 3
PROGRAMS = RANDOM.lognormal(-1.5, 1, 300) * np.exp(2 * (RANDOM.random((3, 300)) < 0.1))
COUNTS = RANDOM.poisson(PROGRAMS[TYPES] * RANDOM.lognormal(0, 0.6, (240, 1))).astype(np.float32)
GENES = [f"g{number}" for number in range(300)]
STORED = {"X_pca": RANDOM.normal(size=(240, 10)), "X_umap": RANDOM.normal(size=(240, 2))}


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "cells.h5ad"
    write_h5ad(path, sparse.csc_array(COUNTS), GENES, STORED)
    return path


def labelled(table, path):
    results = {"cluster": pl.Series([1, None, 2] * (len(table) // 3))}
    write_rows(table, lambda part: with_results(part, results), path)
    return read_table(path)


def test_obs_gives_columns_obsm_gives_vectors_and_x_stays_sparse(cells):
    table = read_table(cells)
    kinds = {column.name: column.kind for column in table.columns[:6]}
    assert kinds == {
        "obs_names": "text",
        "depth": "number",
        "cluster": "category",
        "X_pca": "vector",
        "X_umap": "vector",
        "g0": "number",
    }
    assert table.column("cluster").levels == ("late", "early")
    assert table.column("cluster").missing == 80
    assert all(sparse.issparse(block.values) for block in table.matrices)
    np.testing.assert_array_equal(table.column("g7").values, COUNTS[:, 7])
    assert table.describe()["columns"][-1]["mean"] == pytest.approx(COUNTS[:, -1].mean())


def test_stored_components_are_clustered_as_they_are(cells):
    matrix = build_features(read_table(cells), Features())
    assert matrix.column_names == ("X_pca",)
    np.testing.assert_allclose(matrix.values, STORED["X_pca"] - STORED["X_pca"].mean(0), atol=1e-6)


def test_counts_are_normalized_and_logged(cells):
    matrix = build_features(read_table(cells), Features(components=0))
    totals = COUNTS.sum(axis=1, keepdims=True)
    expected = np.log1p(COUNTS / totals * np.median(totals))
    np.testing.assert_allclose(matrix.values, expected - expected.mean(axis=0), atol=1e-5)


def test_the_variable_genes_and_their_components_keep_the_cell_types(cells):
    matrix = build_features(read_table(cells), Features(columns="X", variable_columns=60))
    assert (matrix.scaling, len(matrix.columns), matrix.values.shape) == ("counts", 60, (240, 50))
    differing = {gene for gene, own in zip(GENES, PROGRAMS.T, strict=True) if np.ptp(own)}
    assert len(differing & set(matrix.column_names)) > 50
    assert adjusted_rand_score(TYPES, KMeans(3, random_state=0).fit_predict(matrix.values)) > 0.95


def test_a_whole_genome_is_never_made_dense():
    counts = sparse.random_array((6_000, 30_000), density=0.002, format="csr", rng=0)
    counts.data = np.ceil(counts.data**8 * 30)
    tracemalloc.start()
    matrix = build_features(read_table(counts), Features(variable_columns=500))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert matrix.values.shape == (6_000, 50) and peak < 6_000 * 30_000 * 4 / 3


def test_the_object_reads_like_its_file():
    class AnnData(SimpleNamespace):
        X = obs = obsm = var_names = raw = None

    obs = pd.DataFrame({"depth": np.arange(240.0)}, [f"cell{row}" for row in range(240)])
    data = AnnData(X=sparse.csr_matrix(COUNTS), obs=obs, obsm=STORED, var_names=GENES, layers={})
    table = read_table(data)
    assert [column.name for column in table.columns[:5]] == ["obs_names", "depth", *STORED, "g0"]
    assert build_features(table, Features()).column_names == ("X_pca",)


def test_the_output_is_a_copy_with_the_labels_in_obs(cells, tmp_path):
    table = labelled(read_table(cells), tmp_path / "out.h5ad")
    assert table.column("cluster").cells([0, 1, 2]) == ["1", "", "2"]
    assert table.column("cluster_input").cells([0, 1, 2]) == ["late", "early", ""]
    with h5py.File(tmp_path / "out.h5ad") as file:
        assert file["uns/kept"][()] == 7 and file["X"].attrs["encoding-type"] == "csc_matrix"


def test_some_rows_or_another_source_are_written_as_a_new_file(cells, tmp_path):
    table = labelled(read_table(cells).take(np.arange(30)), tmp_path / "out.h5ad")
    assert table.column("obs_names").cells([29]) == ["cell29"]
    np.testing.assert_array_equal(table.column("g7").values, COUNTS[:30, 7])
    np.testing.assert_array_equal(table.column("X_umap.2").values, STORED["X_umap"][:30, 1])
    plain = labelled(read_table({"a/b": [1.5, 2, 3], "n": [1, None, 3]}), tmp_path / "plain.h5ad")
    assert plain.column("n").cells([0, 1]) == ["1", ""] and plain.column("a/b").values[0] == 1.5


def test_a_large_sparse_matrix_is_not_spelled_out_in_other_formats(cells, tmp_path, monkeypatch):
    table = read_table(cells)
    assert "g7" in with_results(table, {}) and not output_notes(table, tmp_path / "out.csv")
    monkeypatch.setattr(writing, "MOST_DENSE_CELLS", 10_000)
    assert with_results(table, {}).columns == ["obs_names", "depth", "cluster", *STORED]
    assert ".h5ad" in output_notes(table, tmp_path / "out.csv")[0].text


def test_an_index_out_of_range_is_refused(tmp_path):
    write_h5ad(tmp_path / "t.h5ad", sparse.csr_array(COUNTS), GENES)
    with h5py.File(tmp_path / "t.h5ad", "r+") as file:
        file["X/indices"][5] = 10**8
    with pytest.raises(VolvizError, match="damaged"):
        read_table(tmp_path / "t.h5ad")


def test_a_10x_folder_has_a_row_for_each_cell(tmp_path):
    matrix = io.BytesIO()
    scipy_io.mmwrite(matrix, sparse.coo_array(COUNTS.T.astype(int)))
    (tmp_path / "matrix.mtx.gz").write_bytes(gzip.compress(matrix.getvalue()))
    (tmp_path / "barcodes.tsv").write_text("".join(f"B{row}\n" for row in range(240)))
    with pytest.raises(VolvizError, match=r"not the features\.tsv"):
        read_table(tmp_path)
    (tmp_path / "genes.tsv").write_text("".join(f"ID{gene}\t{gene}\n" for gene in GENES))
    for path in (tmp_path, tmp_path / "matrix.mtx.gz"):
        table = read_table(path)
        assert table.column("barcode").cells([239]) == ["B239"]
        np.testing.assert_array_equal(table.column("g7").values, COUNTS[:, 7])
    (tmp_path / "barcodes.tsv").write_text("B0\n")
    with pytest.raises(VolvizError, match="240 cells and 300 features, but it names 1 and 300"):
        read_table(tmp_path)


def test_antibody_counts_are_not_clustered_with_the_genes(tmp_path):
    write_tenx_h5(tmp_path / "t.h5", COUNTS[:, :4], ["Antibody Capture", *["Gene Expression"] * 3])
    assert build_features(read_table(tmp_path / "t.h5"), Features()).names == ("b", "c", "d")
