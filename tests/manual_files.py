"""Small made-up files under the names that the manual's pages for each field use."""

from pathlib import Path

import h5py
import numpy as np
import polars as pl
from scipy import sparse

from tests.table.formats.samples import write_fcs, write_h5ad

GROUPS = np.arange(300) % 3


def cytometry(folder: Path) -> None:
    random = np.random.default_rng(0)
    detectors = ["Time", "FSC-A", "FITC-A", "PE-A", "APC-A", "BV421-A"]
    is_bright = np.array([[0, 0, 0, 1], [1, 0, 1, 0], [1, 1, 0, 0]])[GROUPS]
    spillover = np.eye(4) + 0.2 * np.eye(4, k=1)
    stated = ",".join(map(str, [4, *detectors[2:], *spillover.ravel()]))
    for name in ("tube1.fcs", "tube2.fcs"):
        glow = random.normal(0, 50, (300, 4)) + is_bright * random.lognormal(9, 0.3, (300, 4))
        events = np.column_stack([np.arange(300), random.normal(9e4, 1e4, 300), glow @ spillover])
        markers = ["", "", "CD3", "CD4", "CD8", "CD19"]
        write_fcs(folder / name, events, detectors, markers, spillover=stated)


def single_cells(folder: Path) -> None:
    random = np.random.default_rng(0)
    counts = random.poisson(random.lognormal(-1, 1.2, (3, 200))[GROUPS]).astype(np.float32)
    genes = ["LYZ", *(f"GENE{number}" for number in range(1, 200))]
    layout = random.normal(size=(300, 2)) + 8 * np.eye(3, 2)[GROUPS]
    write_h5ad(folder / "cells.h5ad", sparse.csr_array(counts), genes, {"X_umap": layout})
    with h5py.File(folder / "cells.h5ad", "r+") as file:
        del file["obs/cluster"]
        file["obs/cell_type"] = np.array(["myeloid", "T", "B"], h5py.string_dtype())[GROUPS]
        file["obs"].attrs["column-order"] = ["depth", "cell_type"]


def embeddings(folder: Path) -> None:
    random = np.random.default_rng(0)
    topics = ["card payment declined fee", "parcel late courier lost", "login password reset code"]
    texts = [f"about {' '.join(random.choice(topics[g].split(), 5))} please" for g in GROUPS]
    vectors = (random.normal(size=(3, 64))[GROUPS] + random.normal(size=(300, 64))).astype("f4")
    pl.DataFrame({"text": texts, "embedding": vectors}).write_parquet(folder / "texts.parquet")
    pl.DataFrame({"text": texts}).write_csv(folder / "texts.csv")
    np.save(folder / "vectors.npy", vectors)


FILES_OF_PAGE = {"cytometry": cytometry, "single-cells": single_cells, "embeddings": embeddings}
