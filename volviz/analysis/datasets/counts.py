"""Counts in words. One that rests on a sample is rounded, and says so."""

from volviz.analysis.clusters.model import Clusters


def node_size(clusters: Clusters, node: int) -> str:
    """Return "1,234" or "≈1,230" for the rows of a node of the tree."""
    count = clusters.tree.counts[node]
    return f"≈{rounded(count)}" if clusters.is_estimated else f"{count:,.0f}"


def rounded(count: float) -> str:
    """Return an estimate to three significant digits."""
    return f"{float(f'{count:.3g}'):,.0f}"
