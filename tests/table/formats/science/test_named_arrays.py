"""HDF5, MATLAB and NetCDF."""

import h5py
import numpy as np
import pytest
import xarray
from scipy.io import savemat

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table

X = np.random.default_rng(0).normal(size=(20, 12))
NAMES = [f"rock {number}" for number in range(20)]


def kinds(table):
    return {column.name: column.kind for column in table.columns}


def test_the_largest_array_is_read_with_those_of_its_length(tmp_path):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.update({"images": X.reshape(20, 3, 4), "name": NAMES, "axis": np.arange(12)})
        file["mass"] = np.r_[-1, np.arange(19.0)]
        file["mass"].attrs.update(units="kg", _FillValue=-1)
    table = read_table(tmp_path / "t.h5")
    assert kinds(table) == {"images": "vector", "mass": "number", "name": "text"}
    np.testing.assert_array_equal(table.column("images.5").values, X[:, 4])
    assert (table.column("mass").unit, table.column("mass").missing) == ("kg", 1)
    assert len(read_table(tmp_path / "t.h5", Reading(sheet="/axis"))) == 12


@pytest.mark.parametrize("how", ["link", "storage"])
def test_data_in_another_file_is_not_followed(tmp_path, how):
    (tmp_path / "other").write_bytes(bytes(80))
    with h5py.File(tmp_path / "t.h5", "w") as file:
        if how == "link":
            file["x"] = h5py.ExternalLink(str(tmp_path / "other"), "/x")
        else:
            file.create_dataset("x", (10,), "f8", external=[(str(tmp_path / "other"), 0, 80)])
    with pytest.raises(VolvizError, match="another file"):
        read_table(tmp_path / "t.h5")


def test_a_declared_size_is_refused_before_it_is_loaded(tmp_path):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_dataset("x", (10**7, 10**4), "f8", chunks=(10, 10))
    with pytest.raises(VolvizError, match="100,000,000,000 values"):
        read_table(tmp_path / "t.h5")


def test_a_matlab_struct_gives_its_fields(tmp_path):
    savemat(
        tmp_path / "t.mat", {"s": {"X": X, "y": np.arange(20), "name": np.array(NAMES, object)}}
    )
    table = read_table(tmp_path / "t.mat")
    assert kinds(table) == {"X": "vector", "y": "number", "name": "text"}


def test_matlab_7_3_stores_its_arrays_transposed(tmp_path):
    with h5py.File(tmp_path / "t.mat", "w", userblock_size=512) as file:
        file.update(X=X.T, y=np.arange(20.0)[None])
    with (tmp_path / "t.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    table = read_table(tmp_path / "t.mat")
    np.testing.assert_array_equal(table.column("X.2").values, X[:, 1])
    assert table.column("y").values[19] == 19


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_variables_on_a_grid_give_a_row_for_each_point(tmp_path, engine):
    days = np.arange(20).astype("datetime64[D]")
    grid = xarray.Dataset(
        {"heat": (("day", "depth"), X.copy(), {"units": "K"}), "salt": (("depth", "day"), -X.T)},
        {"day": days, "depth": np.arange(12) * 2.5},
    )
    grid["heat"][0, 1] = np.nan
    packing = {"heat": {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32_767}}
    grid.to_netcdf(tmp_path / "t.nc", engine=engine, encoding=packing)
    table = read_table(tmp_path / "t.nc")
    assert kinds(table) == {"day": "date", "depth": "number", "heat": "number", "salt": "number"}
    assert (table.column("heat").unit, table.column("heat").missing) == ("K", 1)
    np.testing.assert_allclose(table.column("heat").values[2:], X.ravel()[2:], atol=1e-3)
    np.testing.assert_array_equal(table.column("salt").values, -X.ravel())
    assert build_features(table, Features()).names == ("heat", "salt")


def test_one_variable_alone_gives_a_row_for_each_step_of_its_first_dimension(tmp_path):
    spectra = xarray.Dataset({"flux": (("star", "nm"), X)}, {"star": NAMES, "nm": range(400, 412)})
    spectra.to_netcdf(tmp_path / "t.nc", engine="h5netcdf")
    table = read_table(tmp_path / "t.nc")
    assert table.column("star").cells([3]) == ["rock 3"]
    np.testing.assert_array_equal(table.column("flux.401").values, X[:, 1])
