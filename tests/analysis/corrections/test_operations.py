"""Merging, splitting, moving and reordering."""

import asyncio
from functools import partial

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import make_blobs

import volviz
from tests.cells import blood, named, number_of, row_names
from tests.large import write_parts
from volviz import VolvizError
from volviz.analysis.corrections import operations
from volviz.analysis.reports.cluster_result import ClusterResult, analysis_of
from volviz.analysis.reports.labelled import write_labelled
from volviz.analysis.saving import save_analysis
from volviz.api import analyze
from volviz.drawing.layers import draw
from volviz.drawing.picture import Surface
from volviz.scene.rules import InCluster, Range, Rows
from volviz.session.session import Session

CELLS = blood()
KINDS = CELLS["kind"].to_numpy()


@pytest.fixture(scope="module")
def result():
    found = named(volviz.cluster(CELLS), CELLS)
    assert (row_names(found) == KINDS).all()
    return found


def colors_by_name(result):
    colors = analysis_of(result).colors
    return {name: tuple(colors[number - 1].round(2)) for number, name in result.names.items()}


def test_any_two_clusters_merge_into_one_body_with_one_name_and_colour(result):
    first, last = result.names[1], result.names[5]
    merged = result.merge([1, 5])
    assert (row_names(merged) == np.where(last == KINDS, first, KINDS)).all()
    assert colors_by_name(merged).items() <= colors_by_name(result).items()
    picture = draw(analysis_of(merged))
    assert sorted(name.text for name in picture.names) == sorted(set(KINDS) - {last})
    assert len(result.names) == 5


def test_a_split_finds_the_groups_within_and_leaves_the_others_alone(result):
    merged = result.merge(["helper", "killer"])
    again = merged.split(number_of(merged, CELLS, "helper"), 2)
    assert again.compare("kind").adjusted_rand == 1
    others = ~np.isin(KINDS, ["helper", "killer"])
    assert (row_names(again)[others] == KINDS[others]).all()


def test_rows_become_a_cluster_join_one_or_are_set_aside(result):
    high, low = (CELLS["CD19"] > 17).to_numpy(), (CELLS["CD3"] < -2).to_numpy()
    edited = result.assign({"CD19": (17, None)}, "bright").assign([0, 1], "NK").assign(low, None)
    expected = np.where(high, "bright", KINDS)
    expected[:2], expected[low] = "NK", ""
    assert (row_names(edited) == expected).all()
    assert edited.summary()["rows"].sum() == np.count_nonzero(~low)


def test_reordering_changes_numbers_and_no_rows(result):
    order = ["NK", "B", "helper", "monocyte", "killer"]
    edited = result.reorder(order)
    assert list(edited.names.values()) == order
    assert (row_names(edited) == KINDS).all()
    assert colors_by_name(edited) == colors_by_name(result)


def test_a_parents_name_is_in_the_legend_and_the_path(result, tmp_path):
    result = result.reorder(["helper", "killer"])
    first = number_of(result, CELLS, "helper")
    analysis = analysis_of(result.rename({f"{first}-{first + 1}": "T cells"}))
    labels = [swatch.label.strip() for swatch in draw(analysis).legends[0].swatches]
    assert labels[labels.index("T cells") :][:3] == ["T cells", "helper", "killer"]
    write_labelled(analysis, tmp_path / "labelled.csv")
    has_parent = pl.read_csv(tmp_path / "labelled.csv")["cluster_path"].str.contains("> T cells >")
    assert (has_parent.to_numpy() == np.isin(KINDS, ["helper", "killer"])).all()


def test_what_is_named_inside_can_be_kept(result, tmp_path):
    merged = result.merge(["helper", "killer"])
    key = number_of(merged, CELLS, "helper")
    outer = analysis_of(merged.rename({key: "T cells"}))
    inner = ClusterResult(outer.of(outer.scene.selecting(InCluster(cluster=str(key))).inside()))
    inner = inner.rename({number_of(inner, CELLS, kind): kind for kind in ("helper", "killer")})
    kept = ClusterResult(operations.inside_kept(analysis_of(inner)))
    assert (row_names(kept) == KINDS).all()
    assert analysis_of(kept).scene.bodies.names[f"{key}-{key + 1}"] == "T cells"
    kept.save(tmp_path / "work.toml")
    other = blood(seed=1)
    applied = volviz.cluster(other, like=tmp_path / "work.toml")
    assert np.mean(row_names(applied) == other["kind"].to_numpy()) > 0.99


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda r: r.merge([2]), "at least two"),
        (lambda r: r.merge([2, 9]), 'no cluster "9"'),
        (lambda r: r.split(1, 1), "2 to"),
        (lambda r: r.split(1, 400), "too few"),
        (lambda r: r.assign([], 1), "Select some rows"),
        (lambda r: r.assign([1500], 1), "no row 1500"),
        (lambda r: r.assign(np.arange(1500), None), "no cluster at all"),
        (lambda r: r.recolor({1: "reddish"}), "reddish"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(result, edit, message):
    with pytest.raises(VolvizError, match=message):
        edit(result)


@pytest.mark.parametrize("engine", ["local", "dask"])
def test_edits_reach_every_row_of_a_scanned_table(engine, tmp_path):
    cells = blood(rows=1000)
    parts = write_parts(cells, tmp_path / "parts", 3)
    result = named(volviz.cluster(parts, sample_rows=1000), cells).merge(["helper", "killer"])
    result = result.split(number_of(result, cells, "helper"), 2).merge(["B", "NK"])
    result = result.rename({number_of(result, cells, k): k for k in ("helper", "killer", "B")})
    result = result.assign({"CD14": (17, None)}, "bright").assign({"CD3": (14, None)}, None)
    result.save(tmp_path / "work.toml")
    expected = cells.select(
        pl.when(pl.col("CD3") >= 14)
        .then(pl.lit(""))
        .when(pl.col("CD14") >= 17)
        .then(pl.lit("bright"))
        .otherwise(pl.col("kind").replace("NK", "B"))
    ).to_series()
    opened = volviz.cluster(tmp_path / "work.toml", engine=engine)
    assert analysis_of(opened).sampled
    assert row_names(opened).tolist() == expected.to_list()
    assert dict(opened.summary()["name", "rows"].rows())["bright"] == (expected == "bright").sum()


def test_hundreds_of_edits_open_again(tmp_path):
    analysis = analysis_of(volviz.cluster(blood(rows=20), clusters=3).reorder([2, 1]))
    (edit,) = analysis.scene.edits
    many = analysis.of(analysis.scene.model_copy(update={"edits": (edit,) * 301}))
    assert np.array_equal(many.edited.labels, analysis.edited.labels)


class _NoViews:
    def prepare(self, analysis):
        _ = analysis.clusters
        return lambda: None

    def busy(self, activity, fraction):
        pass

    def failed(self, error, analysis):
        self.error = error


def _random_edit(analysis, kind, a, b):
    """Return a selection, an operation, and the rows that must then share a cluster or none."""
    count, labels = analysis.edited.tree.n_leaves, analysis.edited.labels
    one, other = str(1 + a % count), str(1 + b % count)
    rule = [
        Range(column="CD4", low=a % 12, high=a % 12 + 1 + b % 3),
        Rows(rows=tuple(range(a, a + 1 + b))),
        InCluster(cluster=other),
    ][(a + b) % 3]
    picked, in_one, nobody = analysis.matching(rule), labels == a % count, labels < -1
    return {
        "merge": (partial(operations.merged, keys=[one, other]), in_one | (labels == b % count)),
        "split": (partial(operations.split, key=one, parts=2 + b % 2), in_one),
        "reorder": (partial(operations.reordered, key=one, beside=other, before=a > b), nobody),
        "new": (operations.selection_as_cluster, picked),
        "move": (partial(operations.selection_moved, key=one), picked | in_one),
        "aside": (operations.selection_set_aside, picked),
    }[kind] + (rule,)


def _same_groups(first, second):
    pairs = set(zip(first.tolist(), second.tolist(), strict=True))
    one_to_one = len(pairs) == len(set(first)) == len(set(second))
    return one_to_one and all((a < 0) == (b < 0) for a, b in pairs)


KINDS_OF_EDIT = st.sampled_from(["merge", "split", "reorder", "new", "move", "aside"])
EDITS = st.lists(
    st.tuples(KINDS_OF_EDIT, st.integers(0, 40), st.integers(0, 40)), min_size=2, max_size=6
)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "cells.parquet"
    blood(rows=40).write_parquet(path)
    return analyze(path, names="1=first,3=third", projection="pca")


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(EDITS)
def test_random_edits_partition_the_rows_undo_and_survive_saving(small, edits):
    def state(analysis):
        names = [analysis.name(leaf) for leaf in range(analysis.edited.tree.n_leaves)]
        return analysis.edited.labels.tolist(), names, analysis.colors.round(6).tolist()

    async def run():
        session, history = Session(small, views := _NoViews()), []
        for kind, a, b in edits:
            operation, touched, rule = _random_edit(session.shown, kind, a, b)
            session.request(session.scene.selecting(rule))
            await session.settled()
            before, steps, views.error = session.shown, len(session.past), None
            session.edit(operation)
            await session.settled()
            old, clusters = before.edited.labels, session.shown.edited
            if views.error:
                assert "did not work" not in str(views.error)
                assert state(session.shown) == state(before)
                continue
            new, count = clusters.labels, clusters.tree.n_leaves
            assert set(new) - {-1} == set(range(count))
            assert clusters.tree.counts[:count].tolist() == np.bincount(new[new >= 0]).tolist()
            assert _same_groups(old[~touched], new[~touched])
            parts = set(new[touched])
            assert not (parts - {-1}) & set(new[~touched])
            if kind == "aside":
                assert parts == {-1}
            elif kind != "reorder":
                assert len(parts) == (2 + b % 2 if kind == "split" else 1)
                assert -1 not in parts
            history.append((steps, state(before)))

        path = small.scene.data.with_name("work.toml")
        save_analysis(session.shown, path)
        assert state(analyze(path)) == state(session.shown)
        for steps, earlier in reversed(history):
            while len(session.past) > steps:
                session.undo()
                await session.settled()
            assert state(session.shown) == earlier
        session.close()

    asyncio.run(run())


def test_an_edit_works_out_again_only_what_it_changes():
    rows, _ = make_blobs(3_000, 8, centers=12, random_state=0)
    analysis = analyze(rows, projection="neighbors")
    before = {id(shape.points) for shape in draw(analysis).shapes if isinstance(shape, Surface)}
    graph, edited = analysis.feature_rows.graph, operations.merged(analysis, ["1", "2"])
    after = {id(shape.points) for shape in draw(edited).shapes if isinstance(shape, Surface)}
    assert (len(before), len(after), len(before & after)) == (12, 11, 10)
    assert edited.feature_rows.graph is graph

    steps = edited.edited.steps
    assert operations.reordered(edited, "1", "5", before=False).edited.steps[:-1] == steps
