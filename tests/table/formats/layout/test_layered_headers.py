import io

import numpy as np
import pandas as pd
import pytest


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("index", [range(12), [f"p{letter}" for letter in "abcdefghijkl"]])
def test_a_named_index_under_two_rows_of_names_is_header(read, suffix, index):
    names = pd.MultiIndex.from_product([["Spring", "Autumn"], ["pH", "Ca", "Mg"]])
    values = np.random.default_rng(0).normal(size=(12, 6)).round(3)
    frame, content = pd.DataFrame(values, pd.Index(index, name="plot"), names), io.BytesIO()
    (frame.to_csv if suffix == ".csv" else frame.to_excel)(content)
    found = read(content.getvalue(), f"t{suffix}").frame
    assert found.columns == ["plot", *map(" ".join, names)]
    np.testing.assert_array_equal(found.drop("plot"), values)


def test_a_line_of_dashes_is_header_even_over_a_narrow_column(read):
    rows = "".join(f"L{n}\t{n}.5\t1{n}.25\tFU\n" for n in range(9))
    table = read("Star\tPlx\tVmag\tTy\n \tmas\tmag\t\n-----\t----\t-----\t--\n" + rows)
    assert (len(table), table.column("Vmag").unit) == (9, "mag")


def test_a_first_record_with_nothing_measured_is_still_a_record(read):
    assert len(read(",a,b\nnorth,,\nsouth,1.5,2.5\nwest,2.5,3.5\n")) == 3
