"""What `volviz cluster` prints of the clusters. It fits a screen or two, however many they are."""

import numpy as np
from rich.table import Table

from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.explain.crosstab import crosstab
from volviz.analysis.reports.cards import separation_figure
from volviz.analysis.reports.overview import Overview, compared_with, overviews
from volviz.analysis.results import Analysis
from volviz.base.errors import counted
from volviz.cli.console import results
from volviz.methods.connected.separation import DISTINCT

_MOST_CLUSTERS = 40
_MOST_IN_FULL = 12  # Up to this many clusters take several lines each.
_MOST_VALUES = 3


def print_summary(analysis: Analysis) -> None:
    tree, found = analysis.clusters.tree, overviews(analysis)
    sizes = tree.counts[: tree.n_leaves]
    order = np.argsort(-sizes, kind="stable")
    is_brief = tree.n_leaves > _MOST_IN_FULL
    table = Table(box=None, pad_edge=False, expand=is_brief)
    table.add_column("Cluster", max_width=24, no_wrap=is_brief)
    table.add_column("Rows", justify="right", no_wrap=True)
    table.add_column("Separation", justify="right", no_wrap=True)
    table.add_column(_heading(analysis, is_brief), no_wrap=is_brief, ratio=1)
    mixes, against_rest = _mixes(analysis), analysis.scene.explain.compare_with is None
    for leaf in np.sort(order[:_MOST_CLUSTERS]).tolist():
        lines = _lines(found[leaf], mixes[leaf], is_brief, against_rest)
        table.add_row(
            _plain(analysis.clusters.name(leaf, analysis.scene.bodies.names, bare=True)),
            node_size(analysis.clusters, leaf),
            separation_figure(analysis.separations[leaf]) if tree.n_leaves > 1 else "",
            "\n".join(map(_plain, lines)),
        )
    results.print(table)
    if len(rest := order[_MOST_CLUSTERS:]):
        results.print(
            f"and {counted(len(rest), 'smaller cluster')} with {sizes[rest].sum():,.0f} rows in "
            "all. `volviz report` lists every one."
        )
    for line in _verdicts(analysis):
        results.print(_plain(line), soft_wrap=True)


def _heading(analysis: Analysis, is_brief: bool) -> str:
    settings = analysis.scene.explain
    if is_brief and settings.compare_by is not None:
        return _plain(settings.compare_by)
    return _plain(f"What sets it apart from {compared_with(analysis)}")


def _lines(overview: Overview, mix: str, is_brief: bool, against_rest: bool) -> list[str]:
    words = ", ".join(overview.keywords)
    if is_brief:
        whats = ", ".join(found.what for found in overview.differences)
        return [mix or (words or overview.suggestion) * against_rest or whats]
    title = words or (overview.suggestion and f"“{overview.suggestion}”")
    return [line for line in (title, *(d.phrase for d in overview.differences), mix) if line]


def _mixes(analysis: Analysis) -> list[str]:
    """Return each cluster's main values of the category that the scene compares by, if any."""
    if (name := analysis.scene.explain.compare_by) is None:
        return [""] * analysis.clusters.tree.n_leaves
    table = crosstab(analysis, name)
    return [table.mix_in_words(leaf, _MOST_VALUES) for leaf in range(len(table.counts))]


def _verdicts(analysis: Analysis) -> list[str]:
    lines, name = [], analysis.scene.explain.compare_by
    if analysis.is_one_cloud:
        lines.append(f"No distinct groups: {ONE_CLOUD}.")
    elif analysis.clusters.tree.n_leaves > 1:
        lines.append(f"Separation is from 0 to 1 (an empty gap). From {DISTINCT} up is distinct.")
    if name is not None and not np.isnan(index := crosstab(analysis, name).adjusted_rand):
        lines.append(f"Adjusted Rand index against {name}: {index:.2f}")
    return lines


def _plain(text: str) -> str:
    """Keep a user's text on its line, and its control characters from the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
