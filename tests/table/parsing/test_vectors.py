import numpy as np
import polars as pl
import pytest

import volviz
from volviz.api import analyze
from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import open_table

VECTORS = np.random.default_rng(0).normal(size=(40, 12)).round(3)
VECTORS[:20, 0] += 3
SPELLINGS = {
    "JSON": lambda row: str(row.tolist()),
    "NumPy": str,
    "repr": lambda row: repr(row.astype(np.float32)),
    "PostgreSQL": lambda row: "{" + ",".join(map(str, row)) + "}",
    "bare": lambda row: " ".join(map(str, row)),
    "list": lambda row: row.tolist(),
}


def documents(cells=None):
    words = np.random.default_rng(1).integers(300, size=40)
    return pl.DataFrame({"words": words, "v": VECTORS.tolist() if cells is None else cells})


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_a_vector_is_clustered_in_place_of_the_numbers_beside_it(spell):
    cells = [spell(row) for row in VECTORS]
    cells[5] = "[]" if isinstance(cells[0], str) else []
    table = read_table(documents(cells))
    assert [(c.name, c.kind, c.missing) for c in table.columns] == [
        ("words", "number", 0),
        ("v", "vector", 1),
    ]
    matrix, kept = build_features(table, Features()), np.delete(VECTORS, 5, axis=0)
    assert matrix.column_names == ("v",) and 5 not in matrix.rows
    np.testing.assert_allclose(matrix.values, kept - kept.mean(axis=0), atol=1e-6)
    assert '"words" (beside the vector)' in matrix.notes[1].text


@pytest.mark.parametrize(
    ("columns", "names"),
    [("v", ("v",)), ("-v", ("words",)), ("words:v", ("words", "v")), ("V.2:v.3", ("v.2", "v.3"))],
)
def test_a_vector_and_its_elements_can_be_named(columns, names):
    assert build_features(read_table(documents()), Features(columns=columns)).column_names == names


def test_a_weight_applies_to_every_element():
    settings = Features(columns="words,v", scaling="standard", column_weights="v=2")
    spreads = build_features(read_table(documents()), settings).values.std(axis=0)
    np.testing.assert_allclose(spreads, [1] + [2] * 12, rtol=1e-5)


def test_a_vector_is_one_cell():
    table = read_table(documents())
    vector = table.column("v")
    assert vector.cells([30]) == ["[{:g}, {:g}, {:g}, … 9 more]".format(*VECTORS[30])]
    with pytest.raises(VolvizError, match=r'Name an element, such as "v\.1"'):
        vector.values  # noqa: B018


def test_vectors_of_another_length_cannot_be_given_the_same_features():
    scaler = build_features(read_table(documents()), Features()).scaler
    with pytest.raises(VolvizError, match="12 numbers at first, but of 24"):
        scaler.transform(read_table(documents(np.tile(VECTORS, 2).tolist())))


@pytest.mark.parametrize(
    "cells", [["[0, 10]", "[10, 20]"] * 20, [[1] * (n + 1) for n in range(40)]]
)
def test_bins_and_ragged_lists_are_no_vectors(cells):
    assert read_table(documents(cells)).column("v").kind in ("category", "text")


def test_a_scanned_table_has_vectors_in_every_chunk(tmp_path):
    pl.concat([documents()] * 20).write_parquet(tmp_path / "t.parquet")
    table = open_table(tmp_path / "t.parquet", Reading(), 100, Engine())
    scaler = build_features(table, Features()).scaler
    (values,) = table.scan.map(lambda _, chunk: scaler.transform(chunk)[0], "")
    np.testing.assert_allclose(values[:40] - values[0], VECTORS - VECTORS[0], atol=1e-5)
    inside = table.within(lambda chunk: chunk.column("v.1").values > 2, 0.5)
    assert inside.column("v.1").values.min() > 2


@pytest.mark.parametrize("delimiter", ["\t", ";", "|"])
def test_the_commas_in_an_unquoted_vector_are_not_the_delimiter(read, delimiter):
    table = read(documents([str(row) for row in VECTORS.tolist()]).write_csv(separator=delimiter))
    np.testing.assert_allclose(table.frame["v"].to_list(), VECTORS, rtol=1e-6)


def test_neither_the_axes_nor_the_summary_name_the_elements_of_a_vector():
    assert [axis.detail for axis in analyze(documents(), projection="pca").layout.axes] == [""] * 3
    assert "v." not in volviz.cluster(documents()).summary().write_json()
