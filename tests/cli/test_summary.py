import numpy as np
import polars as pl
from click.testing import CliRunner

import volviz
from tests.planted import cells
from volviz.cli import main


def printed(frame, folder, *flags):
    frame.write_parquet(folder / "in.parquet")
    words = ["cluster", folder / "in.parquet", "-o", folder / "out.parquet", *flags]
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_each_cluster_has_its_separation_its_name_and_its_true_means(tmp_path):
    frame = cells()
    text = printed(frame, tmp_path, "--labels", "kind", "--compare-by", "donor")
    name, rows, separation, suggestion, *_ = text[text.index("\na ") :].split()
    expected = volviz.cluster(frame, labels="kind").summary().sort("name")["separation"][0]
    assert (name, rows, suggestion.strip("“”")) == ("a", "200", "CD2+")
    assert 0 <= expected - float(separation) < 0.01
    assert f"high CD2 ({frame.filter(kind='a')['CD2'].mean():.3g} against" in text
    assert f"north {(frame.filter(kind='a')['donor'] == 'north').mean():.0%}" in text
    assert "one cloud" not in text


def test_parts_of_one_cloud_are_called_so(tmp_path):
    cloud = pl.DataFrame(np.random.default_rng(0).normal(size=(400, 5)))
    assert "parts of one cloud" in printed(cloud, tmp_path, "--clusters", 3).splitlines()[-1]


def test_a_thousand_clusters_fit_a_screen_or_two_and_every_row_is_accounted_for(tmp_path):
    frame = cells(3000).with_columns(kind=pl.format("k\x1b[2J\n{}", pl.int_range(3000) % 1000))
    text = printed(frame, tmp_path, "--labels", "kind")
    assert len(text.splitlines()) < 50
    assert "960 smaller clusters with 2,880 rows" in text
    assert "\x1b" not in text
