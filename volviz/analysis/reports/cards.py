"""What sets a group of rows apart, in words."""

from dataclasses import dataclass

import numpy as np

from volviz.analysis.results import Analysis
from volviz.base.arrays import Mask
from volviz.table.contrast import Difference, category_mix, contrast
from volviz.table.features.matrix import FeatureMatrix

_MOST_DIFFERENCES = 4
_LEAST_EFFECT = 0.2  # Cohen's "small".
_MOST_CATEGORY_COLUMNS = 6


@dataclass(frozen=True)
class Card:
    title: str
    size: int
    share: float  # Of the clustered rows.
    against_rest: list[Difference]
    sibling: str | None
    against_sibling: list[Difference]
    mixes: dict[str, list[tuple[str, int]]]


def cluster_card(analysis: Analysis, node: int) -> Card:
    clusters = analysis.clusters
    sibling = clusters.sibling(node)
    if sibling is None or clusters.tree.parents[node] == clusters.tree.root:  # It is the rest.
        return _card(analysis, analysis.name(node), clusters.mask(node))
    return _card(analysis, analysis.name(node), clusters.mask(node), sibling)


def selection_card(analysis: Analysis) -> Card | None:
    if analysis.focus is not None:
        return cluster_card(analysis, analysis.focus)
    return None if analysis.selected is None else _card(analysis, "Selection", analysis.selected)


def size_in_words(analysis: Analysis, card: Card) -> str:
    text = f"{analysis.dataset.how_many(card.size, 'row')}, {card.share:.0%} of those clustered"
    if not analysis.sampled:
        return text
    return f"{text}. This card rests on the {card.size:,} in the sample."


def differences(analysis: Analysis, rows: Mask, others: Mask | None = None) -> list[Difference]:
    """Return the clustered columns in which `rows` differ most from `others`, or from the rest."""
    if others is None:
        others = (analysis.clusters.labels >= 0) & ~rows
    rows, others = _kept(analysis, rows), _kept(analysis, others)
    if not (rows.any() and others.any()):
        return []
    columns = analysis.cached(FeatureMatrix.telling_columns, analysis.features, analysis.table)
    found = contrast(columns, np.flatnonzero(rows), np.flatnonzero(others))
    return [item for item in found if abs(item.effect) >= _LEAST_EFFECT][:_MOST_DIFFERENCES]


def _kept(analysis: Analysis, mask: Mask) -> Mask:
    return mask if analysis.kept is None else mask & analysis.kept


def _card(analysis: Analysis, title: str, mask: Mask, sibling: int | None = None) -> Card:
    rows = np.flatnonzero(_kept(analysis, mask))
    categories = [c for c in analysis.table.columns if c.kind == "category" and len(c.levels) > 1]
    if labels := analysis.scene.clustering.labels:  # Its mix is in the tree, in other colours.
        categories = [c for c in categories if c is not analysis.table.column(labels)]
    return Card(
        title=title,
        size=len(rows),
        share=min(len(rows) / len(analysis.features.rows), 1.0),
        against_rest=differences(analysis, mask),
        sibling=None if sibling is None else analysis.name(sibling),
        against_sibling=[]
        if sibling is None
        else differences(analysis, mask, analysis.clusters.mask(sibling)),
        mixes={
            c.name: category_mix(c, rows) for c in categories[:_MOST_CATEGORY_COLUMNS] if len(rows)
        },
    )
