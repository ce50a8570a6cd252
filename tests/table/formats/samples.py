"""One small file of each scientific format, written by that format's own library."""

import io
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
from scipy import io as scipy_io
from scipy import sparse

VALUES = np.random.default_rng(0).normal(5, 1, (400, 3)).astype(np.float32).astype(float)
FRAME = pd.DataFrame(VALUES, columns=list("abc"))


def write_fcs(path, values=VALUES, detectors="abc", markers=None, **keywords):
    import flowio

    with path.open("wb") as file:
        flowio.create_fcs(file, values.ravel().tolist(), list(detectors), markers, keywords)


def write_h5ad(path, matrix=VALUES, genes="abc", obsm=None):
    """Write by hand what the format's specification asks for."""
    import h5py

    def encoded(node, kind, version="0.2.0"):
        node.attrs.update({"encoding-type": kind, "encoding-version": version})
        return node

    def texts(group, key, cells):
        cells = np.array(list(cells), h5py.string_dtype())
        encoded(group.create_dataset(key, data=cells), "string-array")

    count = matrix.shape[0]
    with h5py.File(path, "w") as file:
        encoded(file, "anndata", "0.1.0")
        if sparse.issparse(matrix):
            group = encoded(file.create_group("X"), f"{matrix.format}_matrix", "0.1.0")
            group.attrs["shape"] = matrix.shape
            group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
        else:
            encoded(file.create_dataset("X", data=matrix), "array")
        obs, var = (encoded(file.create_group(key), "dataframe") for key in ("obs", "var"))
        texts(obs, "_index", (f"cell{row}" for row in range(count)))
        texts(var, "_index", genes)
        obs["depth"] = np.arange(count) * 1.5
        stage = encoded(obs.create_group("cluster"), "categorical")
        stage.attrs["ordered"] = True
        texts(stage, "categories", ["late", "early"])
        stage["codes"] = np.resize(np.array([0, 1, -1], np.int8), count)
        obs.attrs.update({"_index": "_index", "column-order": ["depth", "cluster"]})
        var.attrs.update({"_index": "_index", "column-order": []})
        encoded(file.create_group("obsm"), "dict", "0.1.0").update(obsm or {})
        encoded(file.create_group("uns"), "dict", "0.1.0")["kept"] = 7


def write_hdf5(path):
    import h5py

    with h5py.File(path, "w") as file:
        file.update({f"run/{key}": cells for key, cells in FRAME.items()})


def write_tenx_h5(path, counts=VALUES, kinds=("Gene Expression",) * 3):
    import h5py

    stored = sparse.csc_array(counts.T)
    with h5py.File(path, "w") as file:
        group = file.create_group("matrix")
        group.update(data=stored.data, indices=stored.indices, indptr=stored.indptr)
        group["shape"] = stored.shape
        group["barcodes"] = np.array([f"B{row}" for row in range(len(counts))], "S")
        group["features/name"] = np.array(list("abcdefgh"[: len(kinds)]), "S")
        group["features/feature_type"] = np.array(kinds, "S")


def write_netcdf(path, engine):
    import xarray

    variables = {key: ("station", cells.to_numpy()) for key, cells in FRAME.items()}
    xarray.Dataset(variables).to_netcdf(path, engine=engine)


def write_astronomy(path, form):
    from astropy.table import Table

    Table.from_pandas(FRAME).write(path, format=form)


def write_readstat(path, kind):
    import pyreadstat

    getattr(pyreadstat, f"write_{kind}")(FRAME, path)


def write_r(path, content=FRAME, **options):
    import rdata

    if path.suffix == ".rds":
        rdata.write_rds(path, content.set_axis(range(1, len(content) + 1)), **options)
    else:
        rdata.write_rda(path, {"frame": content.set_axis(range(1, len(content) + 1))}, **options)


def write_sqlite(path):
    with closing(sqlite3.connect(path)) as database:
        FRAME.to_sql("rocks", database, index=False)
        FRAME.head(2).to_sql('odd "name"', database, index=False)


def write_duckdb(path):
    import duckdb

    with duckdb.connect(path) as database:
        database.from_df(FRAME).create("rocks")
        database.execute('CREATE TABLE "odd ""name""" AS FROM rocks LIMIT 2')


def write_matrix_market(path):
    content = io.BytesIO()
    scipy_io.mmwrite(content, sparse.coo_array(VALUES))
    path.write_bytes(content.getvalue())


WRITERS = {
    "t.fcs": write_fcs,
    "t.h5ad": write_h5ad,
    "t.h5": write_hdf5,
    "10x.h5": write_tenx_h5,
    "3.nc": lambda path: write_netcdf(path, "scipy"),
    "4.nc": lambda path: write_netcdf(path, "h5netcdf"),
    "t.mat": lambda path: scipy_io.savemat(path, {"X": VALUES}),
    "t.mtx": write_matrix_market,
    "t.npz": lambda path: sparse.save_npz(path, sparse.csr_array(VALUES)),
    "t.fits": lambda path: write_astronomy(path, "fits"),
    "t.vot": lambda path: write_astronomy(path, "votable"),
    "t.ecsv": lambda path: write_astronomy(path, "ascii.ecsv"),
    "t.sav": lambda path: write_readstat(path, "sav"),
    "t.por": lambda path: write_readstat(path, "por"),
    "t.dta": lambda path: write_readstat(path, "dta"),
    "t.xpt": lambda path: write_readstat(path, "xport"),
    "t.rds": write_r,
    "t.rda": lambda path: write_r(path, compression=None),
    "t.sqlite": write_sqlite,
    "t.duckdb": write_duckdb,
}
"""Each writes `VALUES` as the last three columns of a file of that name."""
