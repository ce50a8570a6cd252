"""SPSS, Stata and R."""

import struct
from datetime import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from tests.table.formats.samples import write_r
from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.formats.science.r_files import _days
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table
from volviz.table.writing import with_results

SCALE = {1: "never", 2: "sometimes", 3: "always"}
ANSWERS = pd.DataFrame(
    {
        "size": [2.0, 1, 9, 2],
        "income": [10.5, 77, 12.5, 3.5],
        "q1": [1.0, 2, 3, 3],
        "q2": [3.0, 2, 1, 3],
        "q3": [2.0, 2, 1, 3],
    }
)
LABELS = {"size": {1: "small", 2: "large", 9: "refused"}, "q1": SCALE, "q2": SCALE, "q3": SCALE}


@pytest.fixture
def survey(tmp_path):
    missing = {"size": [9], "income": [{"lo": 70, "hi": 80}]}
    path = tmp_path / "t.sav"
    pyreadstat.write_sav(ANSWERS, path, variable_value_labels=LABELS, missing_ranges=missing)
    return path


def test_labels_become_categories_in_their_order_and_declared_values_are_missing(survey):
    table = read_table(survey)
    assert table.column("size").levels == ("small", "large")
    assert table.frame["size", "income"].rows()[1:3] == [("small", None), (None, 12.5)]
    assert read_table(survey, Reading(not_missing="77")).column("income").missing == 0


def test_a_rating_scale_is_clustered_and_output_has_every_value_and_label(survey):
    table = read_table(survey)
    assert build_features(table, Features()).names == ("income", "q1", "q2", "q3")
    output = with_results(table, {})["size", "income", "q1", "q1_text"]
    assert output.rows()[1:3] == [("small", 77, 2, "sometimes"), ("refused", 12.5, 3, "always")]


def test_a_stata_file_written_by_pandas_keeps_labels_dates_and_gaps(tmp_path):
    size = pd.Categorical(["large", "small"], ["small", "large"])
    frame = pd.DataFrame({"size": size, "at": pd.to_datetime(["2020-01-02"] * 2), "x": [1.5, None]})
    frame.to_stata(tmp_path / "t.dta", write_index=False)
    table = read_table(tmp_path / "t.dta")
    assert table.frame.row(1) == ("small", datetime(2020, 1, 2), None)
    assert table.column("size").levels == ("small", "large")


def test_an_r_factor_keeps_its_order(tmp_path):
    size = pd.Categorical(["large", None, "small"], ["small", "large"], ordered=True)
    write_r(tmp_path / "t.rds", pd.DataFrame({"size": size, "n": pd.array([1, None, 3], "Int32")}))
    table = read_table(tmp_path / "t.rds")
    assert table.frame.rows() == [("large", 1), (None, None), ("small", 3)]
    assert table.column("size").levels == ("small", "large")


def test_r_counts_days_from_1970():
    assert _days(np.array([18_263.0, np.nan]), {}).tolist() == [datetime(2020, 1, 2), None]


def test_an_r_file_without_a_table_says_so(tmp_path):
    rdata.write_rds(tmp_path / "t.rds", ["a", 1])
    with pytest.raises(VolvizError, match="no data frame or matrix"):
        read_table(tmp_path / "t.rds")


def test_a_sparse_matrix_of_r_keeps_its_names_and_stays_sparse(tmp_path):
    """The bytes follow "Serialization Formats" in R Internals. No Python library writes S4."""

    def numbers(*values, kind="i"):
        return struct.pack(f">{len(values)}{kind}", *values)

    def word(text):
        return numbers(0x40009, len(text)) + text.encode()

    def words(*texts):
        return numbers(16, len(texts)) + b"".join(map(word, texts))

    slots = {
        "i": numbers(13, 3, 0, 2, 1),
        "p": numbers(13, 3, 0, 2, 3),
        "Dim": numbers(13, 2, 3, 2),
        "Dimnames": numbers(19, 2) + words("CD3E", "LYZ", "MS4A1") + words("cell1", "cell2"),
        "x": numbers(14, 3) + numbers(4, 1, 7, kind="d"),
        "class": words("dgCMatrix"),
    }
    pairs = b"".join(numbers(0x402, 1) + word(key) + value for key, value in slots.items())
    content = b"X\n" + numbers(2, 0x40300, 0x20300, 0x10319) + pairs + numbers(254)
    (tmp_path / "t.rds").write_bytes(content)
    table = read_table(tmp_path / "t.rds", Reading(transpose=True))
    assert table.frame.columns == ["sample", "CD3E", "LYZ", "MS4A1"]
    assert table.frame.rows() == [("cell1", 4, 0, 1), ("cell2", 0, 7, 0)]
    assert next(iter(table.matrices)).values.nnz == 3
