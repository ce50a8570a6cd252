"""Real files as their makers saved them. They are not ours to ship, so these tests may skip."""

import json
from pathlib import Path

import numpy as np
import pytest

from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

WILD = Path(__file__).parents[3] / "shared" / "wild"
if not WILD.is_dir():
    pytest.skip("The real files are not beside this checkout.", allow_module_level=True)
EXPECTED = json.loads((WILD / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "expected"), EXPECTED.items(), ids=EXPECTED)
def test_a_real_file_opens_without_flags(name, expected):
    table = read_table(WILD / name)
    if expected["has_header"]:
        column = table.column(expected["mean_column"])
    else:
        column = table.columns[expected["mean_column_index"]]
    assert len(table) == expected["rows"]
    assert column.missing == expected["missing"]
    assert np.nanmean(column.values) == pytest.approx(expected["mean"], rel=1e-12)
    assert sum(other.kind == "number" for other in table.columns) >= expected["min_numeric_columns"]
    assert len(build_features(table, Features()).rows) > 0.8 * len(table)


FIELD = json.loads((WILD / "field" / "expected.json").read_text(encoding="utf-8"))
BESIDE = {"example.h5ad": 14, "10x": 1}
"""The columns that name or describe the cells of a matrix, which the expected counts leave out."""


@pytest.mark.parametrize(("name", "expected"), FIELD.items(), ids=FIELD)
def test_a_scientists_file_opens_without_flags(name, expected):
    facts = read_table(WILD / "field" / name).describe()
    columns = facts["columns"][BESIDE.get(name, 0) :]
    assert (facts["rows"], len(columns)) == (expected["rows"], expected["columns"])
    means = {f"feature {number}": column["mean"] for number, column in enumerate(columns, start=1)}
    means |= {column["name"]: column["mean"] for column in columns}
    for key, mean in expected.get("means", expected.get("means_of_measured_values")).items():
        assert means[key] == pytest.approx(mean, rel=1e-6)
