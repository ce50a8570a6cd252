"""The heat map of clusters against columns, as plain arrays for the browser and for Matplotlib."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from volviz.analysis.bodies.weights import hidden_leaves
from volviz.analysis.colors import css, parse_colors
from volviz.analysis.explain.heatmap import Heatmap, heatmap
from volviz.analysis.explain.names import suggested_names
from volviz.analysis.explain.sums import Sums, standard_scores
from volviz.analysis.explain.traits import Trait, group_sizes
from volviz.analysis.results import Analysis
from volviz.base.arrays import Floats, Mask
from volviz.drawing.marks.annotation import picture_title, row_facts
from volviz.drawing.picture import THEMES, Colors, Legend, Theme, rgba
from volviz.methods.clustering.tree import Tree

_MOST_ROWS = 200
_REACH = 2.0  # Of the colour bar, in standard deviations.
# Blue against red stays apart for colour-blind readers. The middle is close to the background.
_RAMPS = {
    "dark": ("#7cc4ff", "#3573b9", "#333a48", "#c8502e", "#ffb066"),
    "light": ("#1f4f9c", "#6fa6d6", "#e3e5ea", "#e8825f", "#a31621"),
}


class HeatmapRow(NamedTuple):
    key: str
    name: str
    suggestion: str  # Empty for a cluster that has a name.
    color: str
    size: str
    lit: float | None  # The share of its rows that are selected, if there is a selection.


@dataclass(frozen=True, eq=False)
class HeatmapCells:
    """Arrays of (rows, columns). A mean is NaN where a cluster has no value."""

    traits: tuple[Trait, ...]
    dotted: Mask
    means: Floats
    scores: Floats
    shares: Floats
    colors: Colors


@dataclass(frozen=True, eq=False)
class HeatmapChart:
    """`branches` is (n, 4, 2): each fork of the tree as a line of (depth from 0 to 1, row)."""

    title: str
    theme: Theme
    rows: tuple[HeatmapRow, ...]
    cells: HeatmapCells
    branches: Floats
    legend: Legend
    dot_title: str  # What a dot's size gives, or empty without dots.
    caption: tuple[str, ...]


def heatmap_chart(analysis: Analysis) -> HeatmapChart:
    shown, theme, tree = heatmap(analysis), analysis.scene.display.theme, analysis.clusters.tree
    level = analysis.level
    while len(tree.level(level)) > _MOST_ROWS:
        level += 1
    hidden = hidden_leaves(analysis.clusters, analysis.scene.bodies.hidden)
    nodes = tuple(node for node in tree.level(level) if not hidden[tree.leaves_under(node)].all())
    cells = analysis.cached(_cells, shown, tree, nodes, theme)

    facts = [*row_facts(analysis), *[shown.choice] * bool(shown.choice)]
    if level > analysis.level:
        facts.append(f"level {level} of the tree, as {tree.n_leaves:,} clusters do not fit")
    if shown.is_rescaled:
        facts.append(f"colours after the scaling {analysis.features.scaling}")
    kinds = {trait.kind for trait, dots in zip(shown.traits, shown.dotted, strict=True) if dots}
    return HeatmapChart(
        title=picture_title(analysis),
        theme=THEMES[theme],
        rows=_rows(analysis, shown, nodes),
        cells=cells,
        branches=_branches(tree, nodes),
        legend=_legend(cells.scores, theme),
        dot_title="Rows above zero" if "number" in kinds else "Rows that have it" * bool(kinds),
        caption=tuple(facts),
    )


def _rows(analysis: Analysis, shown: Heatmap, nodes: tuple[int, ...]) -> tuple[HeatmapRow, ...]:
    clusters, names, selected = analysis.clusters, analysis.scene.bodies.names, analysis.selected
    suggestions, count = suggested_names(analysis), clusters.tree.n_leaves
    lit = None if selected is None else group_sizes(clusters.labels[selected], count)
    rows = []
    for node in nodes:
        key, leaves = clusters.keys[node], clusters.tree.leaves_under(node)
        name, size = clusters.name(node, names, bare=True), int(shown.sizes[leaves].sum())
        rows.append(
            HeatmapRow(
                key=key,
                name=name,
                suggestion=suggestions[node] if node < count and name == key else "",
                color=css(analysis.colors[node]),
                size=analysis.dataset.how_many(size),
                lit=None if lit is None else float(lit[leaves].sum() / max(size, 1)),
            )
        )
    return tuple(rows)


def _cells(shown: Heatmap, tree: Tree, nodes: tuple[int, ...], theme: str) -> HeatmapCells:
    spans = map(tree.leaves_under, nodes)
    pooled = [shown.sums.pooled(slice(span.start, span.stop)).values for span in spans]
    sums = Sums(np.concatenate([shown.sums.values[:, :0], *pooled], axis=1))
    scores = standard_scores(sums, shown.sums.pooled())
    known = ~np.isnan(scores.ravel())
    colors = rgba(_ramp(np.nan_to_num(scores.ravel()), theme), scores.size, known)
    colors = colors.reshape(*scores.shape, 4)
    return HeatmapCells(
        shown.traits, shown.dotted, sums.means, scores, sums.shares_above_zero, colors
    )


def _ramp(scores: Floats, theme: str) -> Floats:
    stops = parse_colors(*_RAMPS[theme])
    places = np.linspace(-_REACH, _REACH, len(stops))
    return np.column_stack([np.interp(scores, places, channel) for channel in stops.T])


def _legend(scores: Floats, theme: str) -> Legend:
    below, above = bool((scores < -_REACH).any()), bool((scores > _REACH).any())
    ticks = (
        (0.0, f"{'≤ ' * below}−{_REACH:g} SD"),
        (0.5, "all rows"),
        (1.0, f"{'≥ ' * above}+{_REACH:g} SD"),
    )
    ramp = tuple(map(css, _ramp(np.linspace(-_REACH, _REACH, 21), theme)))
    return Legend("Mean", (), ramp, ticks, (below, above))


def _branches(tree: Tree, nodes: tuple[int, ...]) -> Floats:
    ends = {node: (0.0, float(row)) for row, node in enumerate(nodes)}
    branches = []
    for node, children in enumerate(tree.children.tolist(), tree.n_leaves):
        joined = [ends[child] for child in children if child in ends]
        if len(joined) == 2:
            (depth, row), (other_depth, other_row) = joined
            fork = max(depth, other_depth) + 1
            branches.append([joined[0], (fork, row), (fork, other_row), joined[1]])
            ends[node] = fork, (row + other_row) / 2
        elif joined:
            ends[node] = joined[0]
    lines = np.reshape(branches, (-1, 4, 2))
    return lines / [lines[..., 0].max(initial=1), 1]
