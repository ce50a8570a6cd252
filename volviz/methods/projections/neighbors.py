"""A layout that keeps each row's neighbours, and places rows that it was not fitted on.

Linked rows attract, and rows drawn at random repel, as in UMAP (McInnes, Healy and Melville 2018).
UMAP's own balance leaves tiny clumps on an empty stage. Here the repulsion is stronger, which lets
each group swell, and a pull towards the middle keeps the groups from drifting apart. That pull
is weakest across and strongest in depth, so the groups fill a wide picture and seldom hide each
other, while there is still room to pass one behind another.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from volviz.base.arrays import Floats, Labels
from volviz.base.kernels import kernel
from volviz.base.progress import report
from volviz.methods.clustering.moments import group_means
from volviz.methods.nearest import nearest, scan, serial_blas
from volviz.methods.neighbors.graph import NeighborGraph
from volviz.methods.neighbors.reduction import Reduction
from volviz.methods.neighbors.search import nearest_rows

_EPOCHS = 150
_REPELLERS = 4
_REPULSION = 3.0
_SHRINKING = np.array([0.014, 0.028, 0.095, 0], np.float32)  # Across, up and in depth.
_GATHERING = 0.25  # The share of the epochs in which groups form, with UMAP's weak repulsion.
_SLACK = 2.2  # A link's length at rest, times ∛rows. It keeps small groups wide enough to click.
_SHARPNESS = 1.2  # A power of the links' strengths: the weak ones often lead to another group.
_START_SIZE = 4.0
_LONGEST_STEP = 4.0

_SEARCHED_LEAVES, _LEAVES_AROUND = 3, 16
_BLENDED = 3


@dataclass(frozen=True, eq=False)
class NeighborMap:
    """Places any row among the m sampled rows, its *anchors*, that it is nearest to.

    Attributes
    ----------
    reduction : takes rows to the space of the anchors
    anchors : (m, d) array, sorted by leaf
    leaves : (m,) array, the leaf of each anchor
    places : (m, 2 or 3) array
    """

    reduction: Reduction
    anchors: NDArray[np.float32]
    leaves: Labels
    places: NDArray[np.float32]

    def place(self, X: NDArray) -> NDArray[np.float32]:
        """Return the place of each row of `X`. An anchor gets its own."""
        placed = np.empty((len(X), self.places.shape[1]), np.float32)
        centers, starts, around = self._leaves
        block = 2**22 // max(X.shape[1], 1) + 1
        for start in range(0, len(X), block):
            report("Placing rows", start / len(X))
            rows = self.reduction.apply(X[start : start + block])
            own = nearest(rows, centers)[0]
            out = placed[start : start + block]

            def blend(chunk: Floats, span: slice, own: NDArray = own, out: NDArray = out) -> None:
                near = np.zeros((len(chunk), min(_SEARCHED_LEAVES, len(centers))), np.int32)
                _nearest_among(chunk, centers, around, own[span], near)
                _blend(chunk.astype(np.float32), near, starts, self.anchors, self.places, out[span])

            for _ in scan(blend, rows, 100 * rows.shape[1], "Placing rows"):
                pass
        return placed

    @cached_property
    def _leaves(self) -> tuple[Floats, NDArray[np.intp], NDArray[np.int32]]:
        """Each leaf's centre, its first anchor, and the leaves around it, with itself first."""
        count = int(self.leaves[-1]) + 1
        starts = np.searchsorted(self.leaves, np.arange(count + 1))
        centers = group_means(self.anchors, self.leaves, count)
        return centers, starts, nearest_rows(centers, centers, min(_LEAVES_AROUND, count))[0]


def neighbor_map(graph: NeighborGraph, dimensions: int = 3, seed: int = 0) -> NeighborMap:
    """Lay out the rows of `graph` in 2 or 3 dimensions, with the widest across."""
    random = np.random.default_rng(seed)
    with serial_blas():
        places = leading_scores(graph.rows, dimensions)
    places *= _START_SIZE / (np.quantile(np.abs(places[:, 0]), 0.9) or 1)
    places = np.clip(places, -3 * _START_SIZE, 3 * _START_SIZE) + random.normal(
        0, 0.01, places.shape
    )
    points = np.zeros((len(places), 4), np.float32)  # Four floats load at once.
    points[:, :dimensions] = places

    first, second, strengths = graph.links
    order = random.permutation(2 * len(strengths))
    heads = np.concatenate([first, second]).astype(np.int32)[order]
    tails = np.concatenate([second, first]).astype(np.int32)[order]
    rates, credits = np.tile(strengths**_SHARPNESS, 2)[order], random.random(len(order))
    room = _SLACK / np.cbrt(len(points))
    for epoch, state in enumerate(random.integers(2**32, size=_EPOCHS).tolist()):
        report("Laying out neighbours", epoch / _EPOCHS)
        rate = 1 - epoch / _EPOCHS
        repulsion, slack = (1.0, 0.0) if epoch < _GATHERING * _EPOCHS else (_REPULSION, room)
        _epoch(points, heads, tails, rates, credits, rate, repulsion, slack, state)
        points *= 1 - _SHRINKING * rate

    by_leaf = np.argsort(graph.leaves, kind="stable")
    turned = leading_scores(points[by_leaf, :dimensions].astype(np.float64), dimensions)
    anchors = graph.rows[by_leaf].astype(np.float32)
    return NeighborMap(graph.reduction, anchors, graph.leaves[by_leaf], turned.astype(np.float32))


def leading_scores(rows: Floats, dimensions: int) -> Floats:
    """Return the first principal components of `rows`, with zeros for any that are lacking."""
    offsets = rows - rows.mean(axis=0)
    axes = np.linalg.eigh(offsets.T @ offsets)[1][:, ::-1][:, :dimensions]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return np.pad(offsets @ axes, ((0, 0), (0, dimensions - axes.shape[1])))


@kernel
def _epoch(
    points: NDArray,
    heads: NDArray,
    tails: NDArray,
    rates: NDArray,
    credits: NDArray,
    rate: float,
    repulsion: float,
    slack: float,
    state: int,
) -> None:
    # A link is used as often as it is strong. They are listed first, with no branch to mispredict.
    due, count = np.empty(len(heads) + 1, np.int32), 0
    for link in range(len(heads)):
        credit = credits[link] + rates[link]
        due[count], credits[link] = link, credit - (credit >= 1)
        count += credit >= 1
    # Similarity on the layout is 1 / (1 + distance²). The softening keeps a step below the longest.
    one, pulling, pushing = np.float32(1), np.float32(2 * rate), np.float32(2 * repulsion * rate)
    rest, softening = np.float32(slack), np.float32((repulsion / _LONGEST_STEP) ** 2)
    size = np.uint64(len(points))
    for link in due[:count]:
        i, j = np.uint32(heads[link]), np.uint32(tails[link])
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        dx, dy, dz = points[j, 0] - x, points[j, 1] - y, points[j, 2] - z
        square = dx * dx + dy * dy + dz * dz
        pull = min(pulling / (one + square), np.float32(0.5))
        pull *= max(one - rest / np.sqrt(square + np.float32(1e-12)), -one)
        points[j, 0] -= pull * dx
        points[j, 1] -= pull * dy
        points[j, 2] -= pull * dz
        x, y, z = x + pull * dx, y + pull * dy, z + pull * dz
        points[i, 0], points[i, 1], points[i, 2] = x, y, z  # So a row does not repel itself.
        px = py = pz = np.float32(0)
        for _ in range(_REPELLERS):
            state = (state * 1664525 + 1013904223) & 0xFFFFFFFF
            k = (np.uint64(state) * size) >> np.uint64(32)
            dx, dy, dz = x - points[k, 0], y - points[k, 1], z - points[k, 2]
            square = dx * dx + dy * dy + dz * dz
            push = pushing / ((square + softening) * (one + square))
            px, py, pz = px + push * dx, py + push * dy, pz + push * dz
        points[i, 0], points[i, 1], points[i, 2] = x + px, y + py, z + pz


@kernel
def _nearest_among(
    rows: NDArray, centers: NDArray, around: NDArray, own: NDArray, near: NDArray
) -> None:
    """Fill `near` with each row's nearest leaves among those `around` its `own`."""
    squares = np.zeros(near.shape[1])
    for i in range(len(rows)):
        for slot in range(len(squares)):
            squares[slot] = np.inf
        for rank in range(around.shape[1]):
            leaf, square = around[own[i], rank], 0.0
            for column in range(rows.shape[1]):
                square += (rows[i, column] - centers[leaf, column]) ** 2
            slot = len(squares) - 1
            if square < squares[slot]:
                while slot and squares[slot - 1] > square:
                    squares[slot], near[i, slot] = squares[slot - 1], near[i, slot - 1]
                    slot -= 1
                squares[slot], near[i, slot] = square, leaf


@kernel
def _blend(
    rows: NDArray, near: NDArray, starts: NDArray, anchors: NDArray, places: NDArray, out: NDArray
) -> None:
    found, squares = np.zeros(_BLENDED, np.int64), np.zeros(_BLENDED)
    for i in range(len(rows)):
        for slot in range(_BLENDED):
            squares[slot] = np.inf
        for searched in range(near.shape[1]):
            for anchor in range(starts[near[i, searched]], starts[near[i, searched] + 1]):
                square = np.float32(0)
                for column in range(rows.shape[1]):
                    offset = rows[i, column] - anchors[anchor, column]
                    square += offset * offset
                slot = _BLENDED - 1
                if square < squares[slot]:
                    while slot and squares[slot - 1] > square:
                        squares[slot], found[slot] = squares[slot - 1], found[slot - 1]
                        slot -= 1
                    squares[slot], found[slot] = square, anchor
        # An anchor that was laid out far from the nearest would drag the row into the void between.
        total = 1.0
        for axis in range(places.shape[1]):
            out[i, axis] = places[found[0], axis]
        for slot in range(1, _BLENDED):
            if 0 < squares[slot] < np.inf:
                apart = 0.0
                for axis in range(places.shape[1]):
                    apart += (places[found[slot], axis] - places[found[0], axis]) ** 2
                weight = (squares[0] / squares[slot]) ** 2 / (1 + apart) ** 2
                total += weight
                for axis in range(places.shape[1]):
                    out[i, axis] += weight / total * (places[found[slot], axis] - out[i, axis])
