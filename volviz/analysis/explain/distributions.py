"""The histograms of a few columns in two groups of rows."""

from collections.abc import Sequence

import numpy as np

from volviz.analysis.explain.differences import Group
from volviz.analysis.explain.traits import Description, Trait
from volviz.base.arrays import Floats
from volviz.table.blocks import dense
from volviz.table.features.column_group import sample_rows

BINS, _FEWEST_BINS = 32, 12

_MOST_ROWS, _LEAST_ROWS, _MOST_CELLS = 5_000, 300, 1_000_000
_TAIL = 0.005


def histograms(
    described: Description, traits: Sequence[Trait], groups: tuple[Group, Group]
) -> dict[Trait, Floats]:
    """Return for each number among `traits` the (2, bins) shares of the two groups' rows.

    Values are scaled as for their effect sizes, and the end bins take in the far ones.
    """
    wanted, found = {trait.column for trait in traits if trait.kind == "number"}, {}
    for numbers in (*described.telling.numbers, *described.others.numbers):
        places = [place for place, column in enumerate(numbers.columns) if column in wanted]
        if not places:
            continue
        most = int(np.clip(_MOST_CELLS // numbers.cost, _LEAST_ROWS, _MOST_ROWS))
        sides = [dense(numbers.read(sample_rows(g.rows, most))[1][:, places]) for g in groups]
        for index, place in enumerate(places):
            found[Trait(numbers.columns[place])] = _shares([side[:, index] for side in sides])
    return found


def _shares(sides: list[Floats]) -> Floats:
    sides = [values[~np.isnan(values)] for values in sides]
    ends = [np.quantile(values, [_TAIL, 1 - _TAIL]) for values in sides if len(values)]
    low, high = (np.min(ends), np.max(ends)) if ends else (0.0, 0.0)
    count = int(np.clip(2 * np.sqrt(min(map(len, sides))), _FEWEST_BINS, BINS))
    every = np.concatenate(sides)
    if high - low < BINS and (every == np.rint(every)).all():  # A bin for each whole number.
        low, high = np.floor(low) - 0.5, np.ceil(high) + 0.5
        count = int(high - low)
    places = [(values - low) / (high - low or 1) * count for values in sides]
    bins = [np.bincount(place.clip(0, count - 1).astype(int), minlength=count) for place in places]
    return np.array([counts / (counts.sum() or 1) for counts in bins])
