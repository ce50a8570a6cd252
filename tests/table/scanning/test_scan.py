import gzip
import time
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.stats import kstest

from tests.large import sorted_groups, write_parts
from volviz import VolvizError
from volviz.base.progress import Cancelled, watching
from volviz.table.options import Reading
from volviz.table.reading import read_table
from volviz.table.scanning import chunks
from volviz.table.scanning.engine import Engine
from volviz.table.scanning.scan import ScannedTable, open_table

FRAME = sorted_groups(20_000)


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_CELLS", 18_000)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 100_000)


def scan(path, sample_rows=1_000, **reading):
    return open_table(path, Reading(**reading), sample_rows, Engine())


def every_row(table):
    frames = table.scan.map(lambda index, chunk: chunk.frame, "Reading")
    return pl.concat(list(frames), how="vertical_relaxed")


@pytest.fixture(params=["folder", "parquet", "csv"])
def path(request, tmp_path):
    if request.param == "folder":
        return write_parts(FRAME, tmp_path / "parts", 12)
    getattr(FRAME, f"write_{request.param}")(path := tmp_path / f"table.{request.param}")
    return path


def test_the_sample_is_uniform_over_a_sorted_table(path):
    table = scan(path)
    assert (len(table), table.total) == (1_000, 20_000)
    assert len(table.scan.chunks.each) > 5
    assert_frame_equal(table.frame, FRAME[table.positions])
    assert kstest(table.positions / 20_000, "uniform").pvalue > 0.01
    assert "20,000 rows" in table.notes[0].text and "sample of 1,000" in table.notes[0].text


def test_the_chunks_are_the_whole_table_in_order(path):
    assert_frame_equal(every_row(scan(path)), FRAME)


def test_parts_of_unequal_size_are_sampled_by_their_rows(tmp_path):
    FRAME[:19_000].write_parquet(tmp_path / "1.parquet")
    FRAME[19_000:].write_parquet(tmp_path / "2.parquet")
    assert (scan(tmp_path).positions >= 19_000).mean() == pytest.approx(0.05, abs=0.02)


def test_only_a_large_table_is_sampled_by_default(path, monkeypatch):
    assert len(scan(path, None)) == 20_000
    monkeypatch.setattr("volviz.table.scanning.scan.MOST_ROWS", 10_000)
    monkeypatch.setattr("volviz.table.scanning.scan._SAMPLE_ROWS", 500)
    assert len(scan(path, None)) == 500


def test_statistics_hold_for_every_row(tmp_path):
    days = [date(2020, 1, 1) + timedelta(days=row % 900) for row in range(20_000)]
    frame = FRAME.with_columns(
        pl.when(pl.col("id") % 7 > 0).then("a").alias("a"), day=pl.Series(days)
    )
    found = scan(write_parts(frame, tmp_path / "parts", 4)).describe()
    whole = read_table(frame).describe()
    assert found["rows"] == 20_000
    for ours, theirs in zip(found["columns"], whole["columns"], strict=True):
        assert ours == pytest.approx(theirs)


def test_a_messy_text_file_is_scanned_as_it_is_read(tmp_path):
    lines = [
        f'{row},{row % 10};"two\nlines; {row}";{"n/a" if row == 4_321 else row % 50};13.02.2021'
        for row in range(15_000)
    ]
    lines[14_000] = '1,5;"a fraction among whole numbers";2,5;01.02.2021'
    text = "\ufeffSurvey of 2021\n\nx;remark;y;day\n" + "\n".join(lines) + "\n\nSource: our own.\n"
    (path := tmp_path / "messy.csv").write_text(text, encoding="utf-8")
    assert_frame_equal(every_row(scan(path)), read_table(path).frame)


def test_a_ragged_line_in_a_large_text_file_is_located(tmp_path):
    lines = ["x,y", *(f"{row}.5,{row}" for row in range(40_000))]
    lines[-5] += ",surplus"
    (path := tmp_path / "ragged.csv").write_text("\n".join(lines) + "\n")
    with pytest.raises(VolvizError, match=r"ragged\.csv cannot be scanned between lines .* 40,001"):
        scan(path)


def test_what_cannot_be_cut_into_chunks_is_read_whole(tmp_path):
    (path := tmp_path / "table.csv.gz").write_bytes(gzip.compress(FRAME.write_csv().encode(), 1))
    table = scan(path)
    assert len(table) == 20_000 and not isinstance(table, ScannedTable)


def test_parts_may_differ_in_the_order_and_the_precision_of_their_columns(tmp_path):
    pl.DataFrame({"x": [1, 2], "y": ["a", "b"]}).write_parquet(tmp_path / "1.parquet")
    pl.DataFrame({"y": ["c"], "x": [2.5]}).write_parquet(tmp_path / "2.parquet")
    assert scan(tmp_path).frame.rows() == [(1.0, "a"), (2.0, "b"), (2.5, "c")]


def overwrite_middle(path):
    content = path.read_bytes()
    path.write_bytes(content[:4] + bytes(5_000) + content[5_004:])


FAULTS = {
    "is cut short or damaged": lambda path: path.write_bytes(path.read_bytes()[:-100]),
    "is cut short or damaged.": overwrite_middle,
    'lacks "b" and has "z"': lambda path: FRAME.rename({"b": "z"}).write_parquet(path),
    'holds "a" as String': lambda path: FRAME.cast({"a": pl.String}).write_parquet(path),
}


@pytest.mark.parametrize("sample_rows", [1_000, None])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_part_is_named(tmp_path, fault, sample_rows):
    parts = write_parts(FRAME, tmp_path / "parts", 4)
    FAULTS[fault](parts / "part-0.parquet")
    with pytest.raises(VolvizError, match=rf"part-0\.parquet .*{fault}"):
        scan(parts, sample_rows)


def test_a_pass_is_cancelled_while_a_chunk_is_still_at_work():
    started, finished = [], []

    def work(index, chunk):
        started.append(index)
        time.sleep(1)
        finished.append(index)

    def cancel(activity, fraction):
        if started:
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        list(Engine().map(work, np.zeros(100), "Working"))
    assert not finished
