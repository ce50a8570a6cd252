import bz2
import gzip
import io
import lzma
import pickle
import subprocess
import sys
import zipfile
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from volviz.base import limits
from volviz.base.errors import VolvizError
from volviz.table.options import Reading
from volviz.table.parsing.inference import choose_parsers
from volviz.table.reading import read_table

FRAME = pl.DataFrame({"x": [1.5, 2.5], "name": ["a", "b"]})
TEXT = FRAME.write_csv().encode()


def saved(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


FORMATS = {
    "gzip": gzip.compress(TEXT),
    "bzip2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "zip": zipped({"README.txt": "words " * 99, "__MACOSX/._t.csv": "x" * 99, "t.csv": TEXT}),
    "parquet": saved(FRAME.write_parquet),
    "arrow": saved(FRAME.write_ipc),
    "arrow stream": saved(FRAME.write_ipc_stream),
    "npz": saved(lambda file: np.savez(file, x=[1.5, 2.5], name=["a", "b"], seed=3)),
    "npy": saved(
        lambda file: np.save(file, np.array(FRAME.rows(), [("x", ">f8"), ("name", "S1")]))
    ),
}


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_a_format_is_known_by_its_content(read, content):
    assert read(content, "odd [name].csv").frame.equals(FRAME)


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_a_truncated_file_is_refused(read, content):
    with pytest.raises(VolvizError, match="cut short"):
        read(content[: len(content) * 2 // 3])


def test_a_parquet_folder_is_read_in_order_with_its_partitions(tmp_path):
    (tmp_path / "site=a").mkdir()
    (tmp_path / "_SUCCESS").touch()
    for number in (10, 2):
        pl.DataFrame({"x": [number]}).write_parquet(tmp_path / "site=a" / f"part.{number}.parquet")
    assert read_table(tmp_path).frame.rows() == [(2, "a"), (10, "a")]


def locked_zip():
    content = bytearray(zipped({"t.csv": TEXT}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


REFUSALS = {
    "is empty": b"\xef\xbb\xbf \n\n",
    "no rows of data": b"x,y\n",
    "binary file": np.random.default_rng(0).bytes(2_000),
    "PDF": b"%PDF-1.7",
    "web page": b"<!DOCTYPE html>\n<html>",
    "password": locked_zip(),
    "pickle": pickle.dumps([1]),
    "Python objects": saved(lambda file: np.save(file, np.array([{}]))),
    "shape": saved(lambda file: np.save(file, np.zeros((2, 2, 2)))),
    "limit is 100,000": b"1," * 100_001 + b"\n",
    "inside other archives": gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))),
}


@pytest.mark.parametrize(("message", "content"), REFUSALS.items(), ids=REFUSALS)
def test_what_is_no_table_is_refused_with_the_reason(read, message, content):
    with pytest.raises(VolvizError, match=message):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"t.csv": data})])
def test_unpacking_stops_at_the_limit(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 1_000)
    with pytest.raises(VolvizError, match="unpacks to more than"):
        read(pack(b"1\n" * 1_000))


def test_a_mistyped_path_gets_a_suggestion(tmp_path):
    (tmp_path / "survey.csv").touch()
    with pytest.raises(VolvizError, match=r'Did you mean "survey\.csv"'):
        read_table(tmp_path / "survy.csv")


def test_pandas_types_and_a_named_index_are_kept():
    frame = pd.DataFrame(
        {
            "count": pd.array([1, None], dtype="Int64"),
            "mixed": [1.5, "n/a"],
            "size": pd.Categorical(["small", None], ["small", "large"]),
            "when": pd.to_datetime(["2020-01-01 01:00+01:00", None]),
            7: [True, False],
        },
        index=pd.Index(["a", "b"], name="site"),
    )
    table = read_table(frame)
    assert table.frame.columns == ["site", "count", "mixed", "size", "when", "7"]
    assert table.frame.rows() == [
        ("a", 1, 1.5, "small", datetime(2020, 1, 1, tzinfo=UTC), True),
        ("b", None, None, None, None, False),
    ]


def test_rare_polars_types_become_numbers_or_text():
    frame = pl.DataFrame(
        {
            "s": [{"a": 1}],
            "v": [[1.0, 2.0]],
            "d": [Decimal("1.5")],
            "t": [timedelta(minutes=1)],
            "b": [b"x"],
        }
    )
    expected = {"s.a": 1, "v": [1, 2], "d": 1.5, "t": 60, "b": "x"}
    assert read_table(frame).frame.to_dicts() == [expected]


def test_an_array_is_copied_and_its_mask_is_respected():
    array = np.ma.array([[1.0, 2.0], [3.0, 4.0]], mask=[[0, 1], [0, 0]], order="F")
    table = read_table(array)
    array[0, 0] = 9
    assert table.frame.rows() == [(1, None), (3, 4)]


def test_vtk_points_and_their_data_become_columns(tmp_path):
    import pyvista as pv

    mesh = pv.PolyData(np.array([[0.0, 1, 2], [3, 4, 5]]))
    mesh["heat"], mesh["flow"] = [7.0, 8.0], np.eye(2, 3)
    mesh.save(tmp_path / "cloud.vtp")
    (tmp_path / "broken.vtu").write_text("<VTKFile")
    frame = read_table(tmp_path / "cloud.vtp").frame
    assert frame.columns == ["x", "y", "z", "heat", "flow.x", "flow.y", "flow.z"]
    assert frame.row(1) == (3, 4, 5, 8, 0, 1, 0)
    with pytest.raises(VolvizError, match="damaged"):
        read_table(tmp_path / "broken.vtu")


def test_a_recipe_is_read_whatever_else_was_imported(tmp_path):
    (tmp_path / "few.blobs").write_text("rows = 50\ncolumns = 3\ngroups = 2\nlevels = 1\n")
    code = "import sys, volviz.table.reading as r; print(r.read_table(sys.argv[1]).frame.shape)"
    shape = subprocess.check_output([sys.executable, "-c", code, tmp_path / "few.blobs"], text=True)
    assert shape.strip() == "(50, 4)"


def test_parsers_chosen_on_one_chunk_read_another_in_the_same_way():
    first = pl.DataFrame({"x": ["1,5", "2,5"], "day": ["25/01/2020", "26/01/2020"]})
    second = pl.DataFrame({"x": ["1,250"], "day": ["01/02/2020"]})
    parsers = pickle.loads(pickle.dumps(choose_parsers(first, Reading(), {})[0]))
    cells = [parser.apply(series).series[0] for parser, series in zip(parsers, second, strict=True)]
    assert cells == [1.25, date(2020, 2, 1)]


def test_the_way_from_parquet_to_features_imports_no_heavy_library(tmp_path):
    FRAME.write_parquet(tmp_path / "t.parquet")
    script = """if True:
        import sys
        from volviz.table.features.matrix import Features, build_features
        from volviz.table.reading import read_table
        build_features(read_table(sys.argv[1]), Features())
        print(*sys.modules)"""
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, tmp_path / "t.parquet"], text=True
    )
    assert not {"pandas", "sklearn", "numba", "pyvista", "pyarrow", "scipy"} & set(loaded.split())
