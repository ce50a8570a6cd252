"""How deep a valley lies between two groups of rows: 0 for none, and near 1 for an empty gap.

A depth is 1 minus the density in the valley over that on its lower side. It is the depth that the
rows *assure*: the valley's count is first raised by three standard errors. So a cut through one
cloud gets little or nothing, although it is always placed where rows happen to be few.
"""

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Indices, Labels
from volviz.base.kernels import kernel
from volviz.base.progress import report
from volviz.methods.connected.joining import link_groups
from volviz.methods.nearest import serial_blas
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.methods.neighbors.search import nearest_rows

DISTINCT = 0.45
"""The least depth that counts as a valley. Cuts through noise stay below 0.4."""

_VALLEY_ERRORS, _PEAK_ERRORS = 3.0, 1.0
_RIVALS = 3
_RIVAL_SHARE = 1 / 3
_PASSES = 24
_BALLS = np.array([10, 20, 40, 80, 160])
_DENSE_QUANTILE = 0.3
_MOST_ACROSS = 1_000
_RIDGE = 2.0
_BORROWED_ROWS = 10
_LEAST_GAP = 5.0  # In standard deviations of the larger group.
_TAIL_CHANCE = 5e-4


def separations(
    graph: NeighborGraph, labels: Labels, count: int, only: int | None = None
) -> Floats:
    """Return the depth of the shallowest valley between each of `count` groups and its rivals.

    A group's rivals are the three that it is most linked to. Much smaller groups are passed over,
    so that a sliver at its edge does not hide how far it is from the others. `labels` gives each of
    the graph's rows a group, or −1. With `only`, the other groups are left at 0.
    """
    members = [np.flatnonzero(labels == group) for group in range(count)]
    present = [rows for rows in members if len(rows)]
    found = np.zeros(count)
    if len(present) < 2:
        return found
    links = link_groups(graph, labels)
    depths: dict[tuple[int, int], float] = {}
    with serial_blas():
        for group in np.flatnonzero(links.counts).tolist():
            if only not in (None, group):
                continue
            report("Measuring separation", group / count)
            sizes = links.counts * (np.arange(len(links.counts)) != group)
            rivals = np.flatnonzero(sizes >= _RIVAL_SHARE * min(links.counts[group], sizes.max()))
            rivals = rivals[np.argsort(-links.strengths[group, rivals], kind="stable")[:_RIVALS]]
            pairs = [(min(group, rival), max(group, rival)) for rival in rivals.tolist()]
            for a, b in set(pairs) - depths.keys():
                depths[a, b] = valley_depth(graph, members[a], members[b])
            found[group] = min(depths[pair] for pair in pairs)
    return found


def valley_depth(graph: NeighborGraph, first: Indices, second: Indices) -> float:
    """Return the depth of the valley between two sets of the graph's rows.

    Balls about the passes between them see a valley of any shape, but only in few dimensions. Slabs
    across a line see one in any number of dimensions, if it is flat. The deeper of the two counts.
    """
    if len(first) > len(second):
        first, second = second, first
    if len(first) < 3:
        return 0.0
    passes = _passes(graph, first, second)
    # A curved shape looks bimodal from the side, so in few dimensions slabs take near rows only.
    inverse = max(float(graph.inverse_dimensions[side].mean()) for side in (first, second))
    nearby = min(int(15 * 2 ** (1 / max(inverse, 0.1))), _MOST_ACROSS)
    a, b = (side[_nearest(graph.rows[side], passes[0], nearby)] for side in (first, second))
    # A third group can fill what would be a valley without it, as with three slices of a cake.
    near_a, near_b = np.zeros((2, len(graph.rows)), np.bool_)
    near_a[graph.neighbors[a, : graph.degree]] = near_b[graph.neighbors[b, : graph.degree]] = True
    near_a[first] = near_a[second] = False
    along = _discriminant(graph.rows[a], graph.rows[b], graph.rows[near_a & near_b])
    ratios = [1.0, _ratio_in_slabs(*along)]
    if len(first) < 2 * _BALLS[0]:
        ratios.append(_ratio_to_gap(graph.rows[first], graph.rows[second]))
    else:
        ratios.append(_ratio_in_balls(graph, first, second, passes, few_dimensions=inverse > 1 / 4))
    return 1 - min(ratios)


def _passes(graph: NeighborGraph, first: Indices, second: Indices) -> Floats:
    """Return the points midway between the closest pairs of rows, the closest first."""
    is_second = np.zeros(len(graph.rows), np.bool_)
    is_second[second] = True
    crosses = is_second[graph.neighbors[first]]
    if (touching := crosses.any(axis=1)).any():
        first, slots = first[touching], crosses[touching].argmax(axis=1)
        partners: Indices = graph.neighbors[first, slots].astype(np.intp)
        gaps = graph.distances[first, slots]
    else:
        first = first[:: 1 + len(first) // _MOST_ACROSS]
        found, distances = nearest_rows(graph.rows[first], graph.rows[second], 1)
        partners, gaps = second[found[:, 0]], distances[:, 0]
    closest = np.argsort(gaps, kind="stable")[:_PASSES]
    return (graph.rows[first[closest]] + graph.rows[partners[closest]]) / 2


def _nearest(rows: Floats, point: Floats, count: int) -> Indices:
    if len(rows) <= count:
        return np.arange(len(rows))
    offsets = rows - point
    return np.argpartition(np.einsum("ij,ij->i", offsets, offsets), count)[:count]


def _ratio_in_balls(
    graph: NeighborGraph, first: Indices, second: Indices, passes: Floats, few_dimensions: bool
) -> float:
    """Compare the rows in a ball at the busiest pass with those in the same ball inside a group."""
    largest = len(first) // 2 if few_dimensions else min(len(first) // 2, graph.distances.shape[1])
    sizes = _BALLS[largest >= _BALLS]

    def radii(side: Indices) -> Floats:
        if sizes[-1] <= graph.distances.shape[1]:
            distances = graph.distances[side]
        else:
            probes = graph.rows[side[:: 1 + len(side) // _PASSES]]
            distances = nearest_rows(probes, graph.rows[side], sizes[-1] + 1)[1][:, 1:]
        return np.sort(distances[:, sizes - 1], axis=0)[int(_DENSE_QUANTILE * len(distances))]

    return _fullest_ball(graph.rows, passes, np.maximum(radii(first), radii(second)) ** 2, sizes)


def _ratio_to_gap(few: Floats, others: Floats) -> float:
    """Compare the width of a group that is too small to count in with the gap around it.

    In a smooth tail, the k-th space from the end is an exponential variable over k. That gives the
    chance that the outermost rows are this close together and this far out.
    """
    center = few.mean(axis=0)
    width = 2 * np.sqrt(np.square(few - center).sum(axis=1).mean())
    nearest = others[_nearest(others, center, 1)[0]]
    gap = np.sqrt(np.square(few - nearest).sum(axis=1).min())
    spread = (others @ (center - nearest)).std() / (np.linalg.norm(center - nearest) or 1)
    if gap <= max(width, _LEAST_GAP * spread):
        return 1.0
    chance = np.prod(width / (width + gap * len(few) / np.arange(1, len(few))))
    return float(width / gap) if chance < _TAIL_CHANCE else 1.0


def _discriminant(a: Floats, b: Floats, between: Floats) -> tuple[Floats, Floats, Floats]:
    """Return where each row falls on the ridge discriminant of all *other* rows of `a` and `b`.

    A direction that was fitted to a row would part any two sets of few rows in many dimensions.
    """
    sides = np.repeat([-1.0, 1.0], [len(a), len(b)])
    weights = np.repeat([0.5 / len(a), 0.5 / len(b)], [len(a), len(b)])
    rows = np.vstack([a, b])
    rows -= (middle := weights @ rows)
    rows /= (size := np.abs(rows).max() or 1)
    scatter, shift = (rows.T * weights) @ rows, (weights * sides) @ rows
    ridge = _RIDGE * (np.trace(scatter) - shift @ shift) / min(len(a), len(b)) + 1e-9
    inverse = np.linalg.inv(scatter + ridge * np.eye(len(scatter)))
    solved, others = rows @ inverse, (between - middle) / size @ inverse @ shift
    leverages = weights * (1 + np.einsum("ij,ij->i", solved, rows))
    places = (solved @ shift - leverages * sides) / (1 - leverages)
    return np.sort(places[: len(a)]), np.sort(places[len(a) :]), others


def _ratio_in_slabs(first: Floats, second: Floats, others: Floats) -> float:
    """Compare the emptiest interval between two sorted samples with the fullest inside them."""
    low, high = first[len(first) // 2], second[len(second) // 2]
    if not low < high:
        return 1.0
    places = np.sort(np.concatenate([first, second, others]))
    # A few rows are often close together by chance, so they borrow the other side's spread.
    variances, counts = np.array([first.var(), second.var()]), np.array([len(first), len(second)])
    variances += (variances.max() - variances) * _BORROWED_ROWS / (_BORROWED_ROWS + counts)
    spreads = np.maximum(np.sqrt(variances), 1e-3 * (high - low))
    return _emptiest_slab(places, first, second, spreads)


@kernel
def _at_most(count: int) -> float:
    """Return an upper bound on the mean of a Poisson count, whose square root has an error of ½."""
    return (np.sqrt(count + 3 / 8) + _VALLEY_ERRORS / 2) ** 2


@kernel
def _fullest_ball(rows: NDArray, passes: NDArray, squares: NDArray, sizes: NDArray) -> float:
    # Rows that are far from the first pass are far from all of them.
    reach = 0.0
    for p in range(len(passes)):
        reach = max(reach, _square(passes, p, passes, 0))
    reach = (np.sqrt(reach) + np.sqrt(squares[-1])) ** 2
    counts = np.zeros((len(sizes), len(passes)), np.int64)
    for i in range(len(rows)):
        if _square(rows, i, passes, 0) <= reach:
            for p in range(len(passes)):
                square = _square(rows, i, passes, p)
                for ball in range(len(sizes)):
                    counts[ball, p] += square <= squares[ball]
    ratio = 1.0
    for ball in range(len(sizes)):
        fullest = 0
        for p in range(len(passes)):
            fullest = max(fullest, counts[ball, p])
        ratio = min(ratio, _at_most(fullest) / sizes[ball])
    return ratio


@kernel
def _square(a: NDArray, i: int, b: NDArray, j: int) -> float:
    total = 0.0
    for column in range(a.shape[1]):
        total += (a[i, column] - b[j, column]) ** 2
    return total


@kernel
def _emptiest_slab(places: NDArray, first: NDArray, second: NDArray, spreads: NDArray) -> float:
    low, high = first[len(first) // 2], second[len(second) // 2]
    ratio = 1.0
    for window in (0.5, 1.0, 2.0, 4.0):  # In standard deviations.
        width = window * np.sqrt(spreads[0] * spreads[1])
        while width < high - low:
            for step in range(30):
                start = low + (high - low - width) * step / 29
                valley = _at_most(_within(places, start, width)) / width
                left = _peak(places, first, window * spreads[0], -np.inf, start)
                if valley < ratio * left:
                    right = _peak(places, second, window * spreads[1], start + width, np.inf)
                    ratio = min(ratio, valley / min(left, right))
            width *= 1.5
    return ratio


@kernel
def _peak(places: NDArray, side: NDArray, width: float, low: float, high: float) -> float:
    """Return a lower bound on the peak density about the rows of `side`, from `low` to `high`."""
    fullest = 0
    for sixth in range(1, 6):
        start = min(max(side[sixth * len(side) // 6] - width / 2, low), high - width)
        fullest = max(fullest, _within(places, start, width))
    return max(np.sqrt(fullest) - _PEAK_ERRORS / 2, 0.0) ** 2 / width


@kernel
def _within(places: NDArray, start: float, width: float) -> int:
    return _rank(places, start + width) - _rank(places, start)


@kernel
def _rank(places: NDArray, value: float) -> int:
    """Like `np.searchsorted`, which takes seconds to compile."""
    low, high = 0, len(places)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if places[middle] < value else (low, middle)
    return low
