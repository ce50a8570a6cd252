import numpy as np
import pandas as pd
import pytest

from volviz.table.formats.text import delimited
from volviz.table.parsing import inference


@pytest.mark.parametrize("small_bytes", [0, 2**30])
@pytest.mark.parametrize("oddity", ["none", "a late fraction", "NA"])
def test_a_wide_table_is_read_without_examining_each_column(read, monkeypatch, small_bytes, oddity):
    frame = pd.DataFrame(np.random.default_rng(0).poisson(20, (40, 300))).add_prefix("g")
    frame["g0"] = frame["g0"] / 16
    frame["zip"] = "00501"
    if oddity != "none":
        frame["g5"] = np.r_[frame["g5"][:-1], np.nan if oddity == "NA" else 0.5]
    text = frame.to_csv(index=False, na_rep="NA", float_format="%g")
    examined, examine = [], inference.examine_numbers
    monkeypatch.setattr(inference, "examine_numbers", lambda c: examined.append(c) or examine(c))
    monkeypatch.setattr(delimited, "SMALL_BYTES", small_bytes)
    monkeypatch.setattr(delimited, "_HEAD_CELLS", 3_000)
    found = read(text).to_pandas()
    assert found.pop("zip")[0] == "00501" and len(examined) == 1
    np.testing.assert_array_equal(found, frame.drop(columns="zip"))
