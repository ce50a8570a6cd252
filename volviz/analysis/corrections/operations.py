"""The edits that a user can make. Each returns the analysis with one more edit in its scene.

Clusters go by their keys, as in the tree: "3", or "3-5" for all under a parent.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from volviz.analysis.clusters.methods import method_of
from volviz.analysis.clusters.recoloring import color_code
from volviz.analysis.clusters.rows import FeatureRows
from volviz.analysis.clusters.saved import regions_to_plain, tree_to_plain
from volviz.analysis.corrections.heirs import Heirs, heirs_between, inherited
from volviz.analysis.results import Analysis
from volviz.analysis.saving import scene_with_fit
from volviz.base.arrays import Mask
from volviz.base.errors import VolvizError, counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.base.packing import pack
from volviz.methods.clustering.ordering import gaps_of
from volviz.scene.edits import Merge, Move, Reorder, Split
from volviz.scene.model import BY_NUMBER, Edit, Keep, Scene
from volviz.scene.rules import And, InCluster, Pinned, Rule
from volviz.scene.sections import Clustering


def merged(analysis: Analysis, keys: Iterable[str]) -> Analysis:
    """Make one cluster of several, in the place of the first."""
    clusters = analysis.edited
    leaves = {leaf for key in keys for leaf in clusters.tree.leaves_under(clusters.node(key))}
    if len(leaves) < 2:
        raise VolvizError("Merging needs at least two clusters.")
    return _with_edit(analysis, Merge(clusters=tuple(leaf + 1 for leaf in sorted(leaves))))


def split(analysis: Analysis, key: str, parts: int = 2) -> Analysis:
    """Divide one cluster into `parts`, by the scene's method, and leave the others alone."""
    leaf, features, settings = _leaf(analysis, key), analysis.features, analysis.scene.clustering
    if (
        isinstance(parts, bool)
        or not isinstance(parts, int | np.integer)
        or not 2 <= parts <= MAX_CLUSTERS
    ):
        raise VolvizError(
            f"A cluster can be split into 2 to {MAX_CLUSTERS:,} parts, not {parts!r}."
        )
    values = features.values[analysis.edited.labels[features.rows] == leaf]
    wanted = Clustering(clusters=int(parts), method=settings.method, seed=settings.seed)
    fit = (
        method_of(settings).fit(FeatureRows(values, settings.seed, wanted=int(parts)), wanted)
        if len(values)
        else None
    )
    if fit is None or fit.tree.n_leaves < parts:
        rows = counted(fit.tree.n_leaves if fit else 0, "distinct row")
        raise VolvizError(f"{analysis.name(leaf)} has only {rows}, too few for {parts} parts.")
    packed = pack(tree_to_plain(fit.tree) | regions_to_plain(fit.assigner))
    return _with_edit(analysis, Split(cluster=leaf + 1, parts=packed))


def reordered(analysis: Analysis, key: str, beside: str, *, before: bool) -> Analysis:
    """Put a cluster just before or after another."""
    cluster, other = _leaf(analysis, key) + 1, _leaf(analysis, beside) + 1
    if cluster == other:
        return analysis
    return _with_edit(analysis, Reorder(cluster=cluster, beside=other, before=before))


def in_order(analysis: Analysis, keys: Iterable[str]) -> Analysis:
    """Let some clusters follow each other, from the place of the first."""
    wanted = list(dict.fromkeys(_leaf(analysis, key) for key in keys))
    order = list(range(analysis.edited.tree.n_leaves))
    for previous, leaf in pairwise(wanted):
        place, other = order.index(leaf), order.index(previous)
        if place != other + 1:
            analysis = reordered(analysis, str(place + 1), str(other + 1), before=False)
            order.remove(leaf)
            order.insert(order.index(previous) + 1, leaf)
    return analysis


def selection_as_cluster(analysis: Analysis) -> Analysis:
    """Make a new cluster of the selected rows, and select it."""
    rule, mask = _selection(analysis)
    edit = Move(rule=rule, **_new_place(analysis, mask))
    after = _with_edit(analysis, edit)
    return _selecting_cluster_of(after, mask)


def selection_moved(analysis: Analysis, key: str) -> Analysis:
    """Move the selected rows into a cluster, and select it."""
    rule, mask = _selection(analysis)
    into = _leaf(analysis, key) + 1
    emptied = tuple(number for number in _emptied(analysis, mask) if number != into)
    after = _with_edit(analysis, Move(rule=rule, into=into, emptied=emptied))
    return _selecting_cluster_of(after, mask)


def selection_set_aside(analysis: Analysis) -> Analysis:
    """Take the selected rows out of every cluster."""
    rule, mask = _selection(analysis)
    after = _with_edit(analysis, Move(rule=rule, emptied=_emptied(analysis, mask)))
    return replace(after, scene=after.scene.selecting(None))


def inside_kept(inner: Analysis) -> Analysis:
    """Go back out, and let the rows that were looked inside keep their clusters and names."""
    if (outer_scene := inner.scene.outer) is None:
        raise VolvizError("This scene does not look inside another.")
    outer = inner.of(outer_scene)
    rule, mask = _selection(outer)
    inside = scene_with_fit(inner).for_clusters()
    inside = inside.model_copy(update={"parent": None, "data": None, "reading": Scene().reading})
    gaps = tuple(gaps_of(inner.edited.tree).tolist())
    after = _with_edit(outer, Keep(rule=rule, inside=inside, gaps=gaps, **_new_place(outer, mask)))

    # The outer name now describes the whole branch, and the inner ones its leaves.
    first = int(after.edited.labels[mask & (after.edited.labels >= 0)].min())
    whole = _shifted(inner.edited.keys[-1], first)
    settings: dict[str, Any] = {}
    for name in ("names", "cluster_weights", "cluster_colors"):
        outside = {
            whole if key.isdigit() and 0 < int(key) - first <= len(gaps) + 1 else key: value
            for key, value in after.scene.value(name).items()
        }
        own = inner.scene.value(name).items()
        keys = inner.edited.keys
        settings[name] = outside | {_shifted(keys[inner.edited.node(k)], first): v for k, v in own}
    return replace(after, scene=after.scene.with_settings(**settings).selecting(None))


def with_selection_of(before: Analysis, after: Analysis) -> Analysis:
    """Return an edited analysis, selecting what the user picked while the edit was under way."""
    if after.scene.edits[:-1] != before.scene.current_edits or after.table is not before.table:
        return after
    heirs = heirs_between(before, after, by_hand=True)
    rule = _followed(before.scene.selection, before.scene, heirs)
    return replace(after, scene=after.scene.selecting(rule))


def _with_edit(analysis: Analysis, edit: Edit) -> Analysis:
    """Add an edit. Every cluster that lives on keeps its name, its colour and its weight."""
    scene = scene_with_fit(analysis)
    before = analysis.of(scene)
    bare = scene.with_settings(**dict.fromkeys(BY_NUMBER)).selecting(None)
    after = analysis.of(bare.model_copy(update={"edits": (*scene.edits, edit)}))
    heirs = heirs_between(before, after, by_hand=True)
    leaves = range(before.edited.tree.n_leaves)
    colors = {str(leaf + 1): color_code(analysis.colors[leaf]) for leaf in leaves}
    bodies = scene.bodies.model_copy(
        update={"cluster_colors": scene.bodies.cluster_colors | colors}
    )
    after = inherited(after, bodies, heirs)
    edited = after.scene.with_settings(
        som_rows=_as_before(scene.som.som_rows, scene),
        compare_with=_followed(scene.explain.compare_with, scene, heirs),
    )
    return replace(after, scene=edited.selecting(_followed(scene.selection, scene, heirs)))


def _followed(rule: Rule | None, scene: Scene, heirs: Heirs) -> Rule | None:
    """Return a rule that means after the next edit what it meant in `scene`."""
    if not isinstance(rule, InCluster):
        return _as_before(rule, scene)
    key = heirs.key_after(rule.cluster)
    return None if key is None else InCluster(cluster=key)


def _as_before(rule: Rule | None, scene: Scene) -> Rule | None:
    """Return a rule that keeps its rows through the next edit."""
    if rule is None or "clustering" not in rule.dependencies():
        return rule
    if not isinstance(rule, Pinned):
        return Pinned(edits=len(scene.edits), rule=rule)
    return rule if rule.edits is not None else rule.model_copy(update={"edits": len(scene.edits)})


def _selection(analysis: Analysis) -> tuple[Rule, Mask]:
    """Return the rule of the selected rows, and those of them that can have a cluster."""
    mask = np.zeros(len(analysis.table), np.bool_)
    if analysis.selected is not None:
        mask[analysis.features.rows] = analysis.selected[analysis.features.rows]
    if not mask.any():
        raise VolvizError("Select some rows first. Those that lack values cannot have a cluster.")
    first, *others = analysis.scene.restrictions
    return analysis.scene.for_edit(And(rules=(first, *others)) if others else first), mask


def _new_place(analysis: Analysis, mask: Mask) -> dict[str, Any]:
    """Put a new cluster beside the one that gives it most rows."""
    labels = analysis.edited.labels[mask]
    source = np.bincount(labels[labels >= 0], minlength=1).argmax()
    return {"after": int(source) + 1, "emptied": _emptied(analysis, mask)}


def _emptied(analysis: Analysis, mask: Mask) -> tuple[int, ...]:
    labels = analysis.edited.labels
    gone = np.setdiff1d(labels[mask], labels[~mask])
    return tuple((gone[gone >= 0] + 1).tolist())


def _selecting_cluster_of(analysis: Analysis, mask: Mask) -> Analysis:
    key = str(analysis.edited.labels[mask.argmax()] + 1)
    return replace(analysis, scene=analysis.scene.selecting(InCluster(cluster=key)))


def _leaf(analysis: Analysis, key: str) -> int:
    node = analysis.edited.node(key)
    if node >= analysis.edited.tree.n_leaves:
        raise VolvizError(f"{analysis.name(node)} is a parent. Choose one of its clusters.")
    return node


def _shifted(key: str, by: int) -> str:
    return "-".join(str(int(end) + by) for end in key.split("-"))
