"""Stacking, transposing, pivoting and joining, against pandas."""

import numpy as np
import pandas as pd
import pytest

import volviz
from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.writing import with_results

RANDOM = np.random.default_rng(0)
WIDE = pd.DataFrame(
    RANDOM.normal(size=(30, 4)).round(4),
    pd.Index([f"site {letter}{n}" for n, letter in enumerate("abc" * 10)], name="site"),
    pd.Index(["Fe", "Cu", "As", "Sb"], name="analyte"),
)
LONG = WIDE.reset_index().melt("site")


def said(table):
    return " ".join(map(str, table.notes))


def test_files_are_stacked_by_the_names_of_their_columns(tmp_path):
    WIDE[:10].to_csv(tmp_path / "run2.csv")
    WIDE[10:].iloc[:, ::-1].to_csv(tmp_path / "run10.csv", sep=";")
    (tmp_path / "README.md").write_text("Two runs.")
    files = [tmp_path / "run2.csv", tmp_path / "run10.csv"]
    for source in (files, tmp_path, str(tmp_path / "run*.csv")):
        found = volviz.read_table(source).to_pandas()
        np.testing.assert_array_equal(found[WIDE.columns], WIDE)
        assert found["file"].tolist() == ["run2.csv"] * 10 + ["run10.csv"] * 20


def test_a_file_with_other_columns_is_named(tmp_path):
    WIDE.to_csv(tmp_path / "a.csv")
    WIDE.rename(columns={"Fe": "Zn"}).to_csv(tmp_path / "b.csv")
    with pytest.raises(VolvizError, match=r'b\.csv has different .* lacks "Fe" and has "Zn"'):
        volviz.read_table(tmp_path)


def test_features_in_rows_get_a_hint_and_can_be_transposed():
    genes = WIDE.rename_axis("gene").assign(chromosome="chr1").reset_index()
    assert "--transpose" in said(volviz.read_table(genes))
    assert not volviz.read_table(WIDE).notes
    table = volviz.read_table(genes, transpose=True)
    pd.testing.assert_frame_equal(table.to_pandas().set_index("sample"), WIDE.T, check_names=False)
    assert 'leaves out "chromosome"' in said(table)


def test_a_whole_genome_can_be_columns():
    counts = RANDOM.poisson(RANDOM.lognormal(0, 2, (60_000, 1)), (60_000, 6))
    table = volviz.read_table(counts, transpose=True)
    matrix = build_features(table, Features())
    assert (len(table.columns), matrix.scaling, len(matrix.columns)) == (60_001, "counts", 2_000)


def test_a_long_table_gets_a_hint_and_can_be_pivoted():
    assert "--pivot site,analyte,value would give 30 rows of 4" in said(volviz.read_table(LONG))
    repeated = pd.concat([LONG[1:], LONG[5:6].assign(value=9.5)], ignore_index=True)
    repeated = repeated.assign(region=repeated["site"].str[5], run=range(120))
    table = volviz.read_table(repeated, pivot="site,analyte,value")
    found = table.to_pandas().set_index("site")
    expected = repeated.pivot_table("value", "site", "analyte").loc[found.index, WIDE.columns]
    np.testing.assert_allclose(found[WIDE.columns], expected)
    assert found["region"].tolist() == [site[5] for site in found.index]
    assert "1 repeated measurement" in said(table) and 'leaves out "run"' in said(table)


def test_a_pivot_keeps_cells_below_a_limit_and_does_not_cluster_its_keys():
    cells = ["<0.5", *map(str, LONG["value"][1:].abs())]
    table = volviz.read_table(
        LONG.assign(value=cells, top=[7.5, 1.5] * 60), pivot="site,top,analyte,value"
    )
    assert (table.column("Fe").values[0], with_results(table, {})["Fe"][0]) == (0.25, "<0.5")
    assert build_features(table, Features()).names == tuple(WIDE.columns)


@pytest.mark.parametrize(
    ("names", "message"),
    [("site,value", "three columns"), ("value,site,analyte", "takes the values last")],
)
def test_a_wrong_pivot_says_how_to_write_it(names, message):
    with pytest.raises(VolvizError, match=message):
        volviz.read_table(LONG, pivot=names)


@pytest.mark.parametrize("key", ["site", "location"])
def test_a_join_finds_its_key_and_keeps_every_row_in_order(tmp_path, key):
    rocks = pd.DataFrame({key: WIDE.index, "rock": ["basalt", "chalk", "flint"] * 10, "Fe": 1.5})
    rocks[:1:-1].to_csv(tmp_path / "rocks.csv", index=False)
    table = volviz.read_table(WIDE, join=tmp_path / "rocks.csv")
    assert table.frame.columns == ["site", *WIDE.columns, "rock", "Fe_2"]
    assert table.frame["rock"].to_list() == [None, None, *rocks["rock"][2:]]
    assert "nothing for 2 rows" in said(table)


def test_a_list_of_labels_without_a_header_is_joined_row_by_row(tmp_path):
    words = ["<OOV>", "s", "in", *(f"word{n}" for n in range(27))]
    (tmp_path / "meta.tsv").write_text("\n".join(words) + "\n")
    assert (
        volviz.read_table(WIDE.to_numpy(), join=tmp_path / "meta.tsv").frame["meta"].to_list()
        == words
    )
    with pytest.raises(VolvizError, match="29 rows and data has 20"):
        volviz.read_table(WIDE.to_numpy()[:20], join=tmp_path / "meta.tsv")


def test_a_key_that_repeats_is_refused(tmp_path):
    LONG.to_csv(tmp_path / "long.csv", index=False)
    with pytest.raises(VolvizError, match=r'"site" in long\.csv repeats "site a0"'):
        volviz.read_table(WIDE, join=tmp_path / "long.csv")
