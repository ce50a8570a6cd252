"""A large Parquet file is read in parts. Here, small files count as large."""

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet
from sklearn.decomposition import PCA

from volviz.api import analyze
from volviz.base.progress import watching
from volviz.table.features import plan
from volviz.table.formats import columnar, large_parquet
from volviz.table.reading import read_table
from volviz.table.scanning import scan

VALUES = np.random.default_rng(0).normal(size=(300, 120)).astype(np.float32)
VALUES[:, 0] *= 4
ROWS = VALUES.tolist()
VECTORS = {
    "fixed": pa.array(ROWS, pa.list_(pa.float32(), 120)),
    "list": pa.array(ROWS, pa.list_(pa.float32())),
    "doubles": pa.array(ROWS, pa.large_list(pa.float64())),
    "whole numbers": pa.array(VALUES.astype(int).tolist()),
    "a null": pa.array([*ROWS[1:], None], pa.list_(pa.float32())),
    "a null element": pa.array([*ROWS[1:], [None, *ROWS[0][1:]]], pa.list_(pa.float32())),
    "one short, one long": pa.array([*ROWS[2:], ROWS[0][1:], [0, *ROWS[1]]]),
    "lists of lists": pa.array([[row] * 2 for row in ROWS]),
}


@pytest.fixture(autouse=True)
def all_are_large(monkeypatch):
    monkeypatch.setattr(columnar, "LARGE_BYTES", 0)
    monkeypatch.setattr(large_parquet, "_BATCH_CELLS", 5_000)
    monkeypatch.setattr(large_parquet, "_GROUP_CELLS", 5_000)


@pytest.mark.parametrize("vector", VECTORS.values(), ids=VECTORS)
def test_the_parts_make_up_what_polars_reads_at_once(tmp_path, vector):
    plain = {f"c{number}": VALUES[:, number] for number in range(40)}
    table = pa.table({"id": range(300), "v": vector, "v.list": range(300), **plain})
    parquet.write_table(table, path := tmp_path / "t.parquet", row_group_size=110)
    found, expected = columnar.ParquetFile(path).read_whole(""), pl.read_parquet(path)
    assert found.schema == expected.schema and found.equals(expected)


@pytest.mark.parametrize("kind", ["fixed", "list"])
def test_a_vector_is_held_once_and_its_reading_shows_progress(tmp_path, kind):
    parquet.write_table(pa.table({"v": VECTORS[kind]}), tmp_path / "t.parquet")
    fractions = []
    with watching(lambda _, fraction: fractions.append(fraction)):
        vector = read_table(tmp_path / "t.parquet").column("v")
    assert np.shares_memory(vector.block.values, vector.original.to_arrow().values.to_numpy())
    assert len(set(fractions)) > 5


def test_a_large_wide_table_is_held_and_reduced_except_for_an_earlier_scene(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "_MOST_CELLS", 10_000)
    monkeypatch.setattr(scan, "_sample_size", lambda rows, width: 200)
    pl.DataFrame(VALUES).write_parquet(path := tmp_path / "t.parquet")
    features = analyze(path).features.values
    assert features.shape == (300, 50)
    assert abs(np.corrcoef(features[:, 0], PCA(1).fit_transform(VALUES)[:, 0])[0, 1]) > 0.999
    assert analyze(path, column_choice="earlier", components=0).features.values.shape == (200, 120)
