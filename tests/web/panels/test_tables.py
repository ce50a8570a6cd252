"""The shapes of table, vectors and the statement of what is clustered, in Chromium."""

import numpy as np
import polars as pl
from playwright.sync_api import expect

from tests.table.formats.samples import write_h5ad

RANDOM = np.random.default_rng(0)
VALUES = RANDOM.normal(size=(60, 3)) + 9 * (np.arange(60) % 3)[:, None]
ROCKS = pl.DataFrame(VALUES, list("abc")).insert_column(
    0, pl.Series("rock", [f"rock {number}" for number in range(60)])
)


def test_a_table_is_stacked_joined_pivoted_and_transposed_and_a_vector_is_one_thing(
    workbench, tmp_path
):
    def saved(name, frame):
        frame.write_csv(tmp_path / name)
        return tmp_path / name

    bench = workbench(saved("first.csv", ROCKS[:20]))
    page, panel = bench.page, bench.page.locator(".settings")
    bench.open(saved("may.csv", ROCKS[:20]), saved("june.csv", ROCKS[20:40]))
    expect(panel).to_contain_text("40 rows, 5 columns")
    expect(panel).to_contain_text('Clustered "a", "b" and "c". Scaling: standard')
    expect(panel).to_contain_text('"rock" and "file" (not numbers)')

    page.get_by_text("Shape of the table").click()
    page.get_by_label("Add rows from files").set_input_files(saved("july.csv", ROCKS[40:]))
    expect(panel).to_contain_text("60 rows, 5 columns")
    sites = ROCKS.select("rock", site=pl.Series(["north", "south", "east"] * 20)).reverse()
    page.get_by_label("Join columns from a file").set_input_files(saved("sites.csv", sites))
    expect(panel).to_contain_text('Joined sites.csv on "rock"')
    bench.settle()
    labelled = pl.read_csv(bench.download(tmp_path, "Export", "Labelled table (CSV)"))
    assert labelled["file"].unique(maintain_order=True).len() == 3
    assert labelled.n_unique(["site", "cluster"]) == labelled["cluster"].n_unique() == 3

    bench.open(saved("long.csv", ROCKS.unpivot(index="rock", variable_name="analyte")))
    expect(panel).to_contain_text("one row for each measurement")
    bench.click("Do that")
    expect(page.get_by_label("Pivot: row, name, value")).to_have_value("rock, analyte, value")
    expect(panel).to_contain_text("60 rows, 4 columns")

    bench.open(saved("across.csv", ROCKS.transpose(include_header=True, column_names="rock")))
    expect(panel).to_contain_text("3 rows, 61 columns")
    bench.click("Swap rows and columns", "checkbox")
    expect(panel).to_contain_text("60 rows, 4 columns")
    expect(panel).to_contain_text('Clustered "a", "b" and "c"')

    write_h5ad(path := tmp_path / "cells.h5ad", VALUES, obsm={"X_pca": np.tile(VALUES, 4)})
    bench.open(path)
    expect(panel).to_contain_text('Clustered the vector "X_pca", of 12 numbers')
    expect(panel.locator("[data-setting=columns] .v-chip:visible")).to_have_text(["X_pca"])
    bench.click("Rows", "tab")
    expect(page.get_by_role("columnheader", name="X_pca")).to_have_count(1)
