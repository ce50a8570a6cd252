"""Counts in words. One that rests on a sample is rounded, and says so."""

import numpy as np

from volviz.analysis.results import Analysis
from volviz.base.errors import counted


def node_size(analysis: Analysis, node: int) -> str:
    """Return "1,234" or "≈1,230" for the rows of a node of the tree."""
    count = analysis.clusters.tree.counts[node]
    return f"≈{_rounded(count)}" if analysis.is_estimated else f"{count:,.0f}"


def how_many(analysis: Analysis, count: int, noun: str = "") -> str:
    """Return how many rows `count` rows of ``analysis.table`` stand for: "12", "about 4,800"."""
    if analysis.sampled is None or not count:
        return counted(count, noun) if noun else f"{count:,}"
    return f"about {_rounded(count * analysis.rows_per_row)}" + (f" {noun}s" if noun else "")


def rows_in_view(analysis: Analysis) -> str:
    """Return the size of the table, or of the part that the scene looks inside."""
    table, crop = analysis.sampled, analysis.crop
    if table is not None and crop is None and not table.filters:
        return counted(table.total, "row")
    return how_many(analysis, len(analysis.table if crop is None else crop), "row")


def rows_left_out(analysis: Analysis) -> str | None:
    """Return how many rows have no cluster, if any."""
    table, clusters = analysis.sampled, analysis.clusters
    if table is not None and not table.filters and not analysis.is_estimated:
        count = table.total - int(clusters.tree.counts[-1])
        return f"{count:,}" if count else None
    eligible = len(analysis.table if analysis.crop is None else analysis.crop)
    count = eligible - int(np.count_nonzero(clusters.labels >= 0))
    return how_many(analysis, count) if count else None


def _rounded(count: float) -> str:
    return f"{float(f'{count:.3g}'):,.0f}"
