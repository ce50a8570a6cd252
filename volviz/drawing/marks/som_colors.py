"""The colours of a map's neurons, which the stage and the workbench's flat charts share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from volviz.analysis.clusters.model import Clusters
from volviz.analysis.colors import css, parse_colors, ramp
from volviz.analysis.results import Analysis
from volviz.analysis.som.measures import Measure, measure
from volviz.analysis.som.table_map import TableMap, table_map
from volviz.base.arrays import Floats
from volviz.drawing.marks.annotation import cluster_legend
from volviz.drawing.marks.rows import NO_VALUE, color_scale, ramp_legend
from volviz.drawing.picture import THEMES, Legend, Swatch
from volviz.scene.rules import Neurons
from volviz.scene.som import DOMINANT_CLUSTER, TITLES

MOST_PLANES = 36

_UNSELECTED, _BARELY_SELECTED = 0.4, 0.7


@dataclass(frozen=True, eq=False)
class NeuronColors:
    """One colour for each neuron."""

    title: str
    colors: Floats
    legend: Legend
    text: Callable[[int], str]  # A neuron's value in words.
    span: str = ""  # The values at the two ends of the ramp, if there is one.


def chart(analysis: Analysis, name: str) -> NeuronColors:
    """Return the chart of a measure or a column, over the rows that are shown."""
    if name == DOMINANT_CLUSTER:
        return _cluster_chart(analysis)
    measures = analysis.cached(_measures, table_map(analysis), analysis.shown)
    found = measures(name)
    known, column, (low, high) = np.isfinite(found.values), found.column, found.span
    colors = np.tile(NO_VALUE, (len(known), 1))
    if column and column.levels:
        scale, span = analysis.cached(color_scale, column), ""
        assert scale.palette is not None
        colors[known] = scale.palette[found.values[known].astype(np.intp)]
        swatches = tuple(swatch for swatch in scale.legend.swatches if swatch.label != "missing")
        legend = Legend(found.title, swatches + _blank_swatch(known))
    else:
        colors[known] = ramp((found.values[known] - low) / (high - low))
        legend = ramp_legend(found.title, low, high, column, _blank_swatch(known))
        ends = np.fmin.reduce(found.values), np.fmax.reduce(found.values)
        span = " to ".join(dict.fromkeys(map(found.text, ends)))
    return NeuronColors(found.title, colors, legend, lambda n: found.text(found.values[n]), span)


def _measures(som: TableMap, shown: NDArray[np.bool_]) -> Callable[[str], Measure]:
    """Return a memo of the map's measures, of which one view needs more than the cache keeps."""
    return cache(lambda name: measure(som, name, shown))


def _cluster_chart(analysis: Analysis) -> NeuronColors:
    som, clusters = table_map(analysis), analysis.clusters
    dominant = analysis.cached(_dominant_nodes, som, clusters, analysis.level, analysis.shown)
    legend = cluster_legend(analysis)
    return NeuronColors(
        TITLES[DOMINANT_CLUSTER],
        np.vstack([analysis.colors, NO_VALUE])[dominant],
        Legend(legend.title, legend.swatches + _blank_swatch(dominant >= 0)),
        lambda neuron: "none" if dominant[neuron] < 0 else analysis.name(dominant[neuron]),
    )


def _dominant_nodes(
    som: TableMap, clusters: Clusters, level: int, shown: NDArray[np.bool_]
) -> NDArray[np.intp]:
    nodes = clusters.tree.level(level)
    sizes = [len(clusters.tree.leaves_under(node)) for node in nodes]
    node_of_leaf = np.append(np.repeat(nodes, sizes), -1)
    labels = np.where(shown, node_of_leaf[clusters.labels], -1)
    return som.trained.dominant(labels[som.features.rows])


def _blank_swatch(known: NDArray[np.bool_]) -> tuple[Swatch, ...]:
    return () if known.all() else (Swatch(css(NO_VALUE), "no rows"),)


def plane_names(analysis: Analysis) -> tuple[list[str], str]:
    """Return the columns that get a component plane, and a remark if those are not all."""
    names = [column.name for column in analysis.features.columns]
    remark = f"the first {MOST_PLANES} of {len(names):,} columns" * (len(names) > MOST_PLANES)
    return names[:MOST_PLANES], remark


def selected_shares(analysis: Analysis) -> Floats | None:
    """Return the share of each neuron's rows that is selected, or None without a selection."""
    if analysis.selected is None:
        return None
    som, rule = table_map(analysis), analysis.scene.selection
    shares = som.hits(analysis.selected) / np.maximum(som.hits(analysis.shown), 1)
    if isinstance(rule, Neurons):  # Those without rows were picked too.
        shares[list(rule.neurons)] = 1
    return shares


def highlighted(analysis: Analysis, colors: Floats, shares: Floats | None) -> Floats:
    """Return the neurons' colours, which fade the less of their rows is selected."""
    if shares is None:
        return colors
    strength = np.where(shares > 0, np.interp(shares, [0, 1], [_BARELY_SELECTED, 1]), _UNSELECTED)
    background = parse_colors(THEMES[analysis.scene.display.theme].background)
    return background + strength[:, None] * (colors - background)


def neuron_title(analysis: Analysis, neuron: int) -> str:
    row, column = divmod(neuron, table_map(analysis).lattice.shape[1])
    return f"Neuron in row {row + 1}, column {column + 1}"
