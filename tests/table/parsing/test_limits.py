"""Cells beyond a detection limit, and codes for missing."""

import numpy as np
import polars as pl
import pytest

from volviz.table.features.matrix import build_features
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import open_table
from volviz.table.writing import with_results

MEASURED = [str(value) for value in np.arange(2, 14) + 0.5]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(("<0.5", 0.25), ("< 0.5", 0.25), ("≤0.5", 0.25), ("<LOD: 3", 1.5), (">100", 100)),
        *(("<LOD", 1.25), ("b.d.l.", 1.25), ("BLQ", 1.25), (">ULOQ", 13.5)),
    ],
)
def test_a_cell_beyond_a_limit_is_low_or_high_however_many_there_are(read_column, cell, value):
    values, notes = read_column([cell] * 60 + MEASURED)
    assert values == [value] * 60 + list(map(float, MEASURED))
    assert "60 cells" in notes and "--below-limit" in notes


@pytest.mark.parametrize(("rule", "value"), [("limit", 0.5), ("zero", 0), ("missing", None)])
def test_the_rule_can_be_changed(read_column, rule, value):
    assert read_column(["<0,5", "1,5", "2,5"], below_limit=rule)[0] == [value, 1.5, 2.5]


@pytest.mark.parametrize("cells", [["<18", "18-65", ">65"], ["<30", ">30", "NO"], ["<5", ">5"]])
def test_classes_are_no_limits(read_column, cells):
    assert read_column(cells * 5)[0] == cells * 5


@pytest.mark.parametrize("sample_rows", [None, 100])
def test_the_figures_are_of_measured_values_and_output_has_the_cells(tmp_path, sample_rows):
    cells = {"As": ["<0.5", "2.5", "3.5", "7.5"] * 200, "Cu": [1.5, -9999, 2.5, 5] * 200}
    pl.DataFrame(cells, strict=False).write_csv(tmp_path / "t.csv")
    table = open_table(tmp_path / "t.csv", Reading(), sample_rows, Engine())
    arsenic, copper = table.describe()["columns"]
    assert (arsenic["mean"], arsenic["missing"], arsenic["below_limit"]) == (
        pytest.approx(4.5),
        0,
        200,
    )
    assert (copper["mean"], copper["missing"]) == (pytest.approx(3), 200)
    chunks = table.scan.map(lambda _, chunk: chunk, "") if sample_rows else [table]
    assert pl.concat(with_results(chunk, {}) for chunk in chunks).to_dict(as_series=False) == cells


def test_a_far_code_is_missing_in_every_column_with_one_note_and_a_way_back():
    random = np.random.default_rng(0)
    columns = {"Al": random.uniform(0, 90_000, 50), "Au": random.uniform(-0.1, 3, 50)}
    for values in columns.values():
        values[:4] = -9999
    columns["Os"] = np.full(50, -9999.0)
    table = read_table(columns)
    assert [column.missing for column in table.columns] == [4, 4, 50]
    (note,) = table.notes
    assert "58 cells" in note.text and note.option == "not_missing"
    assert build_features(table, Features()).rows.tolist() == list(range(4, 50))
    assert not read_table(columns, Reading(not_missing="-9999")).column("Al").missing


@pytest.mark.parametrize(
    "values", [np.r_[-9999, np.linspace(-9_000, 9_000, 30)], np.r_[999, np.linspace(0, 900, 30)]]
)
def test_nines_among_their_like_are_numbers(values):
    assert not read_table({"x": values}).column("x").missing
