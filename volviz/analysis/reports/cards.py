"""What sets a group of rows apart, in words, and the card of a single row."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from volviz.analysis.explain.crosstab import MISSING
from volviz.analysis.explain.differences import (
    Difference,
    Group,
    cluster_group,
    contrast,
    rest_of,
    word_contrast,
)
from volviz.analysis.explain.examples import by_oddness, nearest_rows
from volviz.analysis.explain.names import suggested_name
from volviz.analysis.explain.traits import Traits, description, percent
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.methods.connected.separation import DISTINCT
from volviz.table.columns import Column

_MOST_DIFFERENCES, _MOST_FROM_SIBLING = 4, 2
MOST_CATEGORY_COLUMNS = 6
_LONGEST_EXAMPLE = 300  # Characters.


@dataclass(frozen=True)
class Card:
    """A cluster, a parent or a selection, in the rows that meet the conditions.

    Attributes
    ----------
    share : of the clustered rows that meet the conditions
    suggestion : a name for a cluster that has none
    separation : of a single cluster among several, from 0 to 1
    mixes : the rows of each level of some categories, commonest first. They add up to `size`.
    """

    title: str
    group: Group
    size: int
    share: float
    suggestion: str
    separation: float | None
    keywords: list[Difference]
    against_rest: list[Difference]
    sibling: str | None
    against_sibling: list[Difference]
    mixes: dict[str, list[tuple[str, int]]]


class Example(NamedTuple):
    """A row of `analysis.table`, its number in the file, and its text if it has any."""

    row: int
    number: int
    text: str


def cluster_card(analysis: Analysis, node: int) -> Card:
    clusters = analysis.clusters
    is_leaf = node < clusters.tree.n_leaves
    is_unnamed = not clusters.given_names and clusters.keys[node] not in analysis.scene.bodies.names
    sibling = clusters.sibling(node)
    if clusters.tree.parents[node] == clusters.tree.root:  # It is the rest.
        sibling = None
    return _card(
        analysis,
        cluster_group(analysis, node),
        None if sibling is None else cluster_group(analysis, sibling),
        suggested_name(analysis, node) if is_leaf and is_unnamed else "",
        analysis.separation(node) if is_leaf and clusters.tree.n_leaves > 1 else None,
    )


def selection_card(analysis: Analysis) -> Card | None:
    if analysis.focus is not None:
        return cluster_card(analysis, analysis.focus)
    if analysis.selected is None:
        return None
    row = analysis.picked_row
    title = "Selection" if row is None else f"Row {analysis.dataset.file_row(row) + 1:,}"
    return _card(analysis, Group(title, analysis.selected))


def size_in_words(analysis: Analysis, card: Card) -> str:
    whole = "clustered" if analysis.kept is None else "kept"
    text = f"{analysis.dataset.how_many(card.size, 'row')}, {percent(card.share)} of those {whole}"
    if not analysis.sampled:
        return text
    return f"{text}. This card rests on the {card.size:,} in the sample."


def separation_figure(separation: float) -> str:
    """Round down, so that a cluster just short of distinct does not seem to reach it."""
    return f"{math.floor(separation * 100 + 1e-9) / 100:.2f}"


def separation_in_words(analysis: Analysis, separation: float) -> str:
    verdict = "distinct" if separation >= DISTINCT else "not distinct"
    verdict = "part of one cloud" if analysis.is_one_cloud else verdict
    return f"Separation {separation_figure(separation)}: {verdict}"


def examples(analysis: Analysis, group: Group, most: int, *, oddest: bool = False) -> list[Example]:
    """Return the rows that are most typical of their cluster, or the oddest. No text repeats."""
    found = as_examples(analysis, by_oddness(analysis, group.mask, oddest=oddest, most=20 * most))
    firsts = {example.text or example.row: example for example in reversed(found)}
    return [example for example in found if example in firsts.values()][:most]


def neighbors(analysis: Analysis, row: int, most: int) -> list[Example]:
    """Return the shown rows that are nearest to one in the features, or none if it has none."""
    if not np.isin(row, analysis.features.rows):
        return []
    return as_examples(analysis, nearest_rows(analysis.features, row, most, analysis.shown)[0])


def as_examples(analysis: Analysis, rows: Indices) -> list[Example]:
    column = example_column(analysis)
    texts = column.cells(rows) if column else [""] * len(rows)
    return [
        Example(row, analysis.dataset.file_row(row) + 1, _clipped(text))
        for row, text in zip(rows.tolist(), texts, strict=True)
    ]


def example_column(analysis: Analysis) -> Column | None:
    """Return the column that a row is known by: its prose, or else its first text."""
    texts = (column for column in analysis.table.columns if column.kind == "text")
    return next(iter(description(analysis).texts), None) or next(texts, None)


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_EXAMPLE else f"{text[: _LONGEST_EXAMPLE - 1]}…"


def _card(
    analysis: Analysis,
    group: Group,
    sibling: Group | None = None,
    suggestion: str = "",
    separation: float | None = None,
) -> Card:
    described, rest = description(analysis), rest_of(analysis, group)
    size, traits = len(group.rows), described.telling
    if described.tells_by_elements and example_column(analysis):
        traits = Traits(())
    keywords = _keywords(analysis, group, rest)
    against_sibling = []
    if sibling is not None:
        against_sibling = _keywords(analysis, group, sibling) if described.is_embedding else []
        against_sibling += _strongest(analysis, group, sibling, traits)
    against_rest = _strongest(analysis, group, rest, traits)
    if described.is_embedding:  # Its categories have their mixes.
        against_rest = [found for found in against_rest if found.trait.kind == "number"]
    return Card(
        title=group.title,
        group=group,
        size=size,
        share=size / max(size + len(rest.rows), 1),
        suggestion=suggestion,
        separation=separation,
        keywords=keywords,
        against_rest=against_rest,
        sibling=None if sibling is None else sibling.title,
        against_sibling=against_sibling[:_MOST_FROM_SIBLING],
        mixes={
            column.name: _mix(column, group.rows)
            for column in described.categories[:MOST_CATEGORY_COLUMNS]
            if size
        },
    )


def _strongest(analysis: Analysis, group: Group, other: Group, traits: Traits) -> list[Difference]:
    if not traits.each:
        return []
    return contrast(analysis, group, other, traits).strongest(_MOST_DIFFERENCES)


def _keywords(analysis: Analysis, group: Group, other: Group) -> list[Difference]:
    found = word_contrast(analysis, group, other, both=False)
    return found.differences(np.arange(len(found.traits)))


def _mix(column: Column, rows: Indices) -> list[tuple[str, int]]:
    levels = (*column.levels, MISSING)
    counts = np.bincount(np.nan_to_num(column.values[rows], nan=len(levels) - 1).astype(np.intp))
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return [(levels[code], int(counts[code])) for code in order]
