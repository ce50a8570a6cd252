"""What holds for every scientific format."""

import gzip
import sys

import numpy as np
import pytest

from tests.table.formats.samples import VALUES, WRITERS
from volviz.base import limits
from volviz.base.errors import VolvizError
from volviz.table.reading import read_table

LIBRARIES = {
    "t.fcs": ("flowio", "an FCS file"),
    "t.h5ad": ("h5py", "an AnnData file"),
    "t.h5": ("h5py", "an HDF5 file"),
    "3.nc": ("xarray", "a NetCDF file"),
    "t.fits": ("astropy.utils.data", "a FITS file"),
    "t.vot": ("astropy.utils.data", "a VOTable"),
    "t.ecsv": ("astropy.utils.data", "an ECSV file"),
    "t.sav": ("pyreadstat", "an SPSS file"),
    "t.dta": ("pyreadstat", "a Stata file"),
    "t.xpt": ("pyreadstat", "a SAS file"),
    "t.rds": ("rdata", "an R data file"),
    "t.duckdb": ("duckdb", "a DuckDB database"),
}

every_format = pytest.mark.parametrize("name", WRITERS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


def refusal(path):
    with pytest.raises(VolvizError) as caught:
        read_table(path)
    message = str(caught.value)
    assert path.stem in message and "\n" not in message and len(message) < 160
    return message


def last_columns(table):
    return np.column_stack([column.values for column in table.columns[-3:]])


@every_format
def test_the_values_are_read_whatever_the_file_is_called_or_packed_in(folder, read, name):
    np.testing.assert_allclose(last_columns(read_table(folder / name)), VALUES, rtol=1e-9)
    packed = gzip.compress((folder / name).read_bytes())
    disguise = "t.por.gz" if name == "t.por" else "data.gz"
    np.testing.assert_allclose(last_columns(read(packed, disguise)), VALUES, rtol=1e-9)


@every_format
def test_a_truncated_file_is_refused(folder, tmp_path, name):
    content = (folder / name).read_bytes()
    end = len(content) * 3 // 5 + 3
    end = content.rindex(b"\n", 0, end) + 5 if name == "t.ecsv" else end
    (tmp_path / name).write_bytes(content[:end])
    assert "cut short" in refusal(tmp_path / name)


@pytest.mark.parametrize("name", [*WRITERS, "t.sas7bdat"])
def test_another_kind_of_file_under_the_name_is_refused(tmp_path, name):
    (tmp_path / name).write_text("a,b\n1,2\n3,4\n")
    assert "or is not a" in refusal(tmp_path / name)


@every_format
@pytest.mark.parametrize(("limit", "size"), [("MAX_COLUMNS", 2), ("MAX_HELD_ROWS", 399)])
def test_a_file_past_a_limit_is_refused(folder, monkeypatch, name, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert f"the limit is {size}" in refusal(folder / name)


@pytest.mark.parametrize("name", LIBRARIES)
def test_without_the_extra_the_format_and_the_command_are_named(folder, monkeypatch, name):
    module, what = LIBRARIES[name]
    monkeypatch.setitem(sys.modules, module, None)
    message = refusal(folder / name)
    assert f"is {what}," in message and 'pip install ".[formats]"' in message
