"""A large table shows a few of its rows at once, and then all of them."""

import asyncio

import numpy as np
import polars as pl
import pytest

from tests.large import sorted_groups, write_parts
from volviz.analysis.first_look import with_first_look
from volviz.api import analyze
from volviz.web.workbench import Workbench


@pytest.fixture(scope="module")
def wide():
    random = np.random.default_rng(0)
    groups = np.repeat(range(3), 1400)
    return pl.DataFrame(3 * random.normal(size=(3, 400))[groups] + random.normal(size=(4200, 400)))


def test_a_small_table_or_one_with_names_needs_no_first_look(wide):
    assert with_first_look(analyze("penguins"), may_step=True)[1] is None
    assert with_first_look(analyze(wide, names="1=a"), may_step=True)[1] is None


def test_a_huge_sorted_table_is_glimpsed_all_along_and_not_yet_sampled(tmp_path, monkeypatch):
    parts = write_parts(sorted_groups(30_000), tmp_path / "parts", 30)
    monkeypatch.setattr("volviz.table.scanning.glimpse.MOST_ROWS", 10_000)
    opened, look = with_first_look(analyze(parts), may_step=True)
    assert set(look.table.frame["group"]) == {"p", "q", "r"}
    assert (len(look.table), look.clusters.tree.n_leaves) == (1500, 3)
    assert opened.scene.live.steps == 1
    assert "dataset" not in vars(opened)


def test_nothing_can_be_picked_in_the_first_look_and_it_can_be_cancelled_and_resumed(wide):
    async def run():
        analysis, look = with_first_look(analyze(wide), may_step=True)
        bench = Workbench(analysis, first_look=look)
        assert "features" not in vars(analysis)
        bench.first_drawn.set()
        call = bench.server.controller.trigger_fn
        call("select")({"kind": "cluster", "cluster": "1"})
        call("cancel")()
        await bench.session.settled()
        assert (bench.state.first_look, bench.state.tree[-1]["count"]) == (1500, 1500)
        call("go_on")()
        await bench.session.settled()
        assert (bench.state.first_look, bench.state.tree[-1]["count"]) == (None, 4200)
        assert bench.session.scene.selection is None
        assert not bench.session.past
        bench.close()

    asyncio.run(run())
