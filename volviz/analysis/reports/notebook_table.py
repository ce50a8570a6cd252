"""A result as a notebook shows it. A Polars frame would cut the markers and keywords short."""

from html import escape

from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.reports.overview import compared_with, overviews
from volviz.analysis.results import Analysis

_MOST_CLUSTERS = 40
_DIFFERENCES = 5


def notebook_table(analysis: Analysis, title: str) -> str:
    """Return HTML with a line on each of the largest clusters, and the notes."""
    clusters, found = analysis.clusters, overviews(analysis, _DIFFERENCES)
    leaves = sorted(range(len(found)), key=lambda leaf: -clusters.tree.counts[leaf])
    against = f"What sets it apart from {compared_with(analysis)}"
    lines = [_line("th", "", "Name", "Rows", "Separation", against)]
    for leaf in sorted(leaves[:_MOST_CLUSTERS]):
        words, differences = found[leaf].keywords, found[leaf].differences
        apart = ", ".join(words) or "; ".join(each.phrase for each in differences)
        size, separation = node_size(clusters, leaf), f"{analysis.separations[leaf]:.2f}"
        lines.append(_line("td", str(leaf + 1), analysis.name(leaf), size, separation, apart))
    notes = [note.text for note in analysis.data_notes]
    notes += [f"{ONE_CLOUD.capitalize()}."] * analysis.is_one_cloud
    if len(leaves) > _MOST_CLUSTERS:
        notes.insert(0, f"These are the {_MOST_CLUSTERS} largest. summary() has all.")
    return (
        # The classes keep text between dollar signs from being set as mathematics.
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>'
        f'<table style="table-layout: auto">{"".join(lines)}</table>'
        f"<small>{'<br>'.join(map(escape, notes))}</small></div>"
    )


def _line(tag: str, *texts: str) -> str:
    sides = ("right", "left; min-width: 7em", "right", "right", "left")
    cells = (
        f'<{tag} style="text-align: {side}">{escape(text)}</{tag}>'
        for side, text in zip(sides, texts, strict=True)
    )
    return f"<tr>{''.join(cells)}</tr>"
