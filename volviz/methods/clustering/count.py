"""Choosing the number of clusters from how the scatter falls as leaves are added.

Cutting a smooth cloud of dimension d into k parts leaves a scatter proportional to k^(−2/d), so on
log-log axes it falls at a steady rate. Separating two real groups makes it fall faster. The count
is therefore the last *cliff*: the last k whose rate is well above all the rates that follow it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volviz.base.progress import report
from volviz.methods.clustering.partition import Partition
from volviz.methods.clustering.refinement import cheapest_pairs
from volviz.methods.clustering.splitting import Splitter

MAX_GROUPS = 120
_SURVEY_LEAVES = 150
_PASSES = 2
_PASSES_WHEN_FEW = 10

_CLIFF = 1.9  # Uniform and normal clouds of 1 to 10 dimensions reach about 1.7.
_LOW_CLIFF = 1.5
_STEP = 1.3
_SEPARATION = 3.5  # In deviations. The halves of a normal are 2.65 apart, and of a uniform 3.46.
_OUTLYING_SHARE = 0.01

_FEWEST_PARTS, MOST_PARTS = 3, 8
_UNEXPLAINED = 1 / 3


@dataclass(eq=False)
class _Survey:
    """What was found with k leaves, at index k, and whether the last two lie apart."""

    scatters: NDArray[np.float64]
    only_outliers: NDArray[np.bool_]
    is_bimodal: bool = False


def choose_count(rows: NDArray[np.float64], weights: NDArray[np.float64]) -> int:
    """Return the number of distinct groups in `rows`, or a handful of parts if it has none."""
    partition = Partition(rows, weights, _SURVEY_LEAVES)
    Splitter(activity="Looking for groups").grow(partition, _SURVEY_LEAVES)
    most = len(partition)
    is_repeats = most <= MOST_PARTS and weights.sum() >= 2 * most
    if most <= 2 or is_repeats:
        return most
    survey = _merge_down(partition)
    rates = _rates(survey.scatters)
    groups = _last_cliff(rates, most if most == _SURVEY_LEAVES else most // 2)
    if groups == 2 and not survey.is_bimodal:
        groups = 1
    if groups > 1 and not survey.only_outliers[groups]:
        return groups
    # The bulk is one cloud, and any outliers have a leaf each. Cut it enough to show a shape.
    outliers = groups - 1
    for count in range(outliers + _FEWEST_PARTS, min(most, outliers + MOST_PARTS)):
        is_explained = survey.scatters[count] <= _UNEXPLAINED * survey.scatters[groups]
        if is_explained or rates[count] > _LOW_CLIFF * _following(rates, count):
            return count
    return min(most, outliers + MOST_PARTS)


def _merge_down(partition: Partition) -> _Survey:
    """Merge leaves until one is left. This finds better partitions than splitting up to them."""
    most = len(partition)
    survey = _Survey(np.full(most + 1, np.inf), np.zeros(most + 1, np.bool_))
    partition.relax(_PASSES)
    while True:
        count, counts = len(partition), partition.counts
        report("Counting groups", 1 - count / most)
        survey.scatters[count] = partition.scatters.sum()
        is_rare = counts.max() > (1 - _OUTLYING_SHARE) * counts.sum()
        survey.only_outliers[count] = is_rare or np.count_nonzero(partition.scatters) == 1
        if count == 2:
            survey.is_bimodal = _is_bimodal(partition)
        if count == 1:
            np.minimum.accumulate(survey.scatters, out=survey.scatters)
            return survey
        _, kept, gone = cheapest_pairs(partition, 1)[0]
        partition.merge(kept, gone)
        partition.relax(_PASSES_WHEN_FEW if count <= 2 * MOST_PARTS else _PASSES, [kept])


def _is_bimodal(halves: Partition) -> bool:
    """Tell two groups from one long cloud in many columns, whose first cut also makes a cliff."""
    first, second = halves.centers[halves.leaves]
    distance = np.linalg.norm(second - first)
    along = (halves.rows - halves.centers[halves.labels]) @ (second - first) / distance
    return bool(distance > _SEPARATION * np.sqrt(np.average(along**2, weights=halves.weights)))


def _rates(scatters: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return at index k the log-log slope of the fall from k − 1 to k leaves, if it is finite."""
    positive = scatters[1:][scatters[1:] > 0]
    slopes = np.diff(np.log(positive)) / np.diff(np.log(np.arange(1, len(positive) + 1)))
    return np.concatenate([[0, 0], -slopes])


def _following(rates: NDArray[np.float64], count: int) -> float:
    """Return the highest rate soon after `count`."""
    return float(max(rates[count + 1 :][: max(3, count // 5)], default=np.inf))


def _last_cliff(rates: NDArray[np.float64], most: int) -> int:
    """Return the last count up to `most` after which the scatter falls much slower, or else 1."""
    for count in range(min(most, MAX_GROUPS, len(rates) - 1), 1, -1):
        floor = _following(rates, count)
        # Groups of very unequal sizes make a staircase, whose last step is the smallest group.
        is_last_step = (
            rates[count] > _STEP * floor and rates[max(count - 4, 0) : count].min() > _CLIFF * floor
        )
        if rates[count] > _CLIFF * floor or is_last_step:
            return count
    return 1
