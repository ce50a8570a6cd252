"""Labelled output gives back the values and the types that came in."""

import csv
import io
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from pyarrow import feather, parquet

from volviz.base.errors import VolvizError
from volviz.table.formats import columnar
from volviz.table.options import Reading
from volviz.table.reading import read_table
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.partitioned import write_joined
from volviz.table.scanning.scan import open_table
from volviz.table.writing import with_results, write_rows


def whole(bits, signed=True):
    return (
        st.integers(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
        if signed
        else st.integers(0, 2**bits - 1)
    )


def exact(digits, places):
    return st.integers(1 - 10**digits, 10**digits - 1).map(lambda n: Decimal(f"{n}e-{places}"))


TEXT = st.text(max_size=6) | st.sampled_from(["NA", " 007", "1,5", "-9999", "<0.5", "[1, 2]", "=x"])
TICKS = st.integers(0, 10**9)
PAIR = st.lists(st.floats(-9, 9, width=32) | st.none(), min_size=2, max_size=2)
CELLS = {
    pa.null(): st.none(),
    pa.bool_(): st.booleans(),
    **{getattr(pa, f"int{bits}")(): whole(bits) for bits in (8, 16, 32, 64)},
    **{getattr(pa, f"uint{bits}")(): whole(bits, False) for bits in (8, 16, 32, 64)},
    pa.float16(): st.floats(width=16, allow_nan=False).map(np.float16),
    **{getattr(pa, f"float{n}")(): st.floats(width=n, allow_nan=False) for n in (32, 64)},
    pa.decimal32(7, 2): exact(7, 2),
    pa.decimal64(18, 0): exact(18, 0),
    pa.decimal128(38, 0): exact(38, 0),
    pa.decimal128(30, 9): exact(30, 9),
    pa.decimal256(30, 2): exact(30, 2),
    pa.decimal256(60, 4): exact(60, 4),
    **dict.fromkeys([pa.string(), pa.large_string(), pa.string_view()], TEXT),
    **dict.fromkeys([pa.binary(), pa.large_binary(), pa.binary_view()], st.binary(max_size=6)),
    pa.binary(3): st.binary(min_size=3, max_size=3),
    **dict.fromkeys([pa.date32(), pa.date64()], st.dates()),
    **dict.fromkeys([pa.time32("s"), pa.time32("ms")], st.integers(0, 86_399)),
    **dict.fromkeys([pa.time64("us"), pa.time64("ns")], TICKS),
    **{pa.timestamp(unit): TICKS for unit in ("s", "ms", "us", "ns")},
    **{pa.timestamp("ns", zone): TICKS for zone in ("UTC", "Asia/Tokyo", "+05:30", "-03:00")},
    **{pa.duration(unit): TICKS for unit in ("s", "ms", "us", "ns")},
    **{pa.dictionary(pa.int8(), pa.string(), ordered): TEXT for ordered in (False, True)},
    pa.dictionary(pa.int32(), pa.int64()): whole(8),
    pa.list_(pa.float32()): PAIR | st.just([]),
    pa.list_(pa.float32(), 2): PAIR,
    pa.large_list(pa.int64()): st.lists(whole(64), max_size=3),
    pa.list_view(pa.int8()): st.lists(whole(8), max_size=3),
    pa.large_list_view(pa.string()): st.lists(TEXT, max_size=2),
    pa.list_(pa.list_(pa.binary())): st.lists(
        st.lists(st.binary(max_size=2), max_size=2), max_size=2
    ),
    pa.map_(pa.string(), pa.int8()): st.dictionaries(TEXT, whole(8), max_size=2),
    pa.struct({"at": pa.timestamp("us", "+05:30"), "id": pa.decimal256(50, 0)}): st.tuples(
        TICKS | st.none(), exact(50, 0)
    ),
    pa.uuid(): st.binary(min_size=16, max_size=16),
    pa.json_(): st.sampled_from(["{}", "[1]"]),
    pa.bool8(): st.integers(0, 1),
    pa.fixed_shape_tensor(pa.float32(), [2]): PAIR,
}


def labelled(table, path):
    results = {"cluster": pl.Series([1] * len(table))}
    write_rows(table, lambda part: with_results(part, results), path)
    return path


def as_parquet(table):
    content = io.BytesIO()
    parquet.write_table(table, content)
    return content.getvalue()


def fits_in_parquet(array):
    """An older PyArrow cannot write and read back every column, even without volviz."""
    try:
        parquet.read_table(io.BytesIO(as_parquet(pa.table({"c": array}))))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return False
    return True


@settings(
    max_examples=6,
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(data=st.data(), rows=st.integers(1, 4))
def test_every_arrow_type_comes_back_from_parquet_as_it_went_in(tmp_path, data, rows):
    arrays = {}
    for kind, cells in CELLS.items():
        drawn = data.draw(st.lists(cells | st.none(), min_size=rows, max_size=rows))
        stored = pa.array(drawn, getattr(kind, "storage_type", kind))
        is_extension = hasattr(kind, "wrap_array")
        arrays[f"c{len(arrays)}"] = kind.wrap_array(stored) if is_extension else stored
    arrays = {name: array for name, array in arrays.items() if fits_in_parquet(array)}
    assert len(arrays) >= len(CELLS) - 8
    source = tmp_path / "in.parquet"
    source.write_bytes(as_parquet(pa.table(arrays)))
    table = read_table(source)
    wanted, found = map(parquet.read_table, (source, labelled(table, tmp_path / "out.parquet")))
    for name in arrays:
        assert found[name].type == wanted[name].type
        is_coded = pa.types.is_dictionary(wanted[name].type)
        same = found[name].to_pylist() == wanted[name].to_pylist() if is_coded else None
        assert same or found[name].equals(wanted[name]), wanted[name].type
    table.describe()
    for suffix in (".csv", ".xlsx"):
        labelled(table, tmp_path / f"out{suffix}")


def test_the_types_that_parquet_lacks_keep_their_values(tmp_path):
    arrays = {
        "runs": pa.RunEndEncodedArray.from_arrays([2], [5]),
        "either": pa.UnionArray.from_sparse(
            pa.array([0, 1], pa.int8()), [pa.array([1, 2]), pa.array(["a", "b"])]
        ),
        "span": pa.array([(1, 2, 3), None], pa.month_day_nano_interval()),
    }
    feather.write_feather(pa.table(arrays), tmp_path / "t.arrow")
    out = parquet.read_table(labelled(read_table(tmp_path / "t.arrow"), tmp_path / "out.parquet"))
    assert (out["runs"].to_pylist(), out["either"].to_pylist()) == ([5, 5], ["1", "b"])
    assert "months=1, days=2, nanoseconds=3" in out["span"][0].as_py()


FRAME = pd.DataFrame(
    {
        "id": [Decimal(1234567890123456700 + n) for n in range(3_000)],
        "key": [bytes([255, n % 256]) for n in range(3_000)],
        "when": pd.date_range("2024-01-01 00:00+05:30", periods=3_000, freq="h"),
        "month": pd.period_range("2000-01", periods=3_000, freq="M"),
        "cluster": pd.Categorical(["often", "never"] * 1_500, ["often", "unused", "never"], True),
        "vector": list(np.random.default_rng(0).normal(size=(3_000, 9)).astype(np.float32)),
    },
    pd.Index(np.arange(3_000) * 7 % 3_001),
)


@pytest.mark.parametrize("sample_rows", [None, 500])
def test_pandas_reads_back_its_own_frame_held_or_scanned(tmp_path, sample_rows):
    FRAME.to_parquet(tmp_path / "in.parquet", row_group_size=700)
    table = open_table(tmp_path / "in.parquet", Reading(), sample_rows, Engine())
    assert table.column("cluster").levels == ("often", "never")
    assert table.column("month").kind == "date"
    if sample_rows:
        write_joined(table.scan, lambda _, chunk: with_results(chunk, {}), tmp_path / "out.parquet")
        found = pd.read_parquet(tmp_path / "out.parquet")
    else:
        found = pd.read_parquet(labelled(table, tmp_path / "out.parquet"))
        assert found.pop("cluster").dtype == np.int64
        found = found.rename(columns={"cluster_input": "cluster"})
    pd.testing.assert_frame_equal(found, pd.read_parquet(tmp_path / "in.parquet"))


def test_text_output_keeps_every_digit_the_zone_and_the_period(tmp_path):
    FRAME.head(2).to_parquet(tmp_path / "in.parquet")
    out = labelled(read_table(tmp_path / "in.parquet"), tmp_path / "out.csv")
    row = list(csv.reader(out.read_text().splitlines()))[2]
    assert row[:4] == ["1234567890123456701", "0xff01", "2024-01-01T01:00:00+05:30", "2000-02"]
    vector = read_table(out).column("vector").block.values[1]
    np.testing.assert_array_equal(vector.astype(np.float32), FRAME["vector"].iloc[1])


@pytest.mark.parametrize(
    ("column", "name"), [("when", "a fixed offset"), ("month", "pandas periods")]
)
def test_without_pyarrow_a_rare_type_is_refused_by_name(read, monkeypatch, column, name):
    monkeypatch.setattr(columnar, "has_pyarrow", lambda: False)
    with pytest.raises(VolvizError, match=name):
        read(FRAME[[column]].to_parquet(), "t.parquet")


@pytest.mark.parametrize("read", [read_table, lambda at: open_table(at, Reading(), None, Engine())])
def test_a_partition_keeps_its_leading_zeros_and_a_delta_table_is_refused(tmp_path, read):
    for folder in ("zip=00501/n=1/day=2020-01-02", "zip=10001/n=20/day=2020-01-03"):
        (tmp_path / folder).mkdir(parents=True)
        pl.DataFrame({"x": [1.5]}).write_parquet(tmp_path / folder / "part.parquet")
    assert read(tmp_path).frame.rows() == [
        (1.5, "00501", 1, date(2020, 1, 2)),
        (1.5, "10001", 20, date(2020, 1, 3)),
    ]
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(VolvizError, match="Delta Lake"):
        read(tmp_path)
