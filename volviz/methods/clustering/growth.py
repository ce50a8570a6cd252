"""From a table to its cluster hierarchy (Heckel and Hamann 1998), without scikit-learn."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError, counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.methods.clustering.count import choose_count
from volviz.methods.clustering.moments import check_finite, checked_weights, measure
from volviz.methods.clustering.partition import Partition, Reassign
from volviz.methods.clustering.refinement import CONVERGENCE_PASSES, pass_work, refined
from volviz.methods.clustering.regions import Regions
from volviz.methods.clustering.sampling import Sample, draw, thinned, with_outliers
from volviz.methods.clustering.splitting import Split, Splitter
from volviz.methods.clustering.tree import Tree, build_tree, ward_merges
from volviz.methods.nearest import serial_blas

SAMPLE_SIZE = 20_000

_SKETCH_ROWS, _SKETCH_ROWS_PER_LEAF = 5_000, 75
_RETRIES = 4
_ERROR_MARGIN = 0.99
_POLISH_WORK = 10**9
_POLISH_PASSES = 10


@dataclass(frozen=True, eq=False)
class Fit:
    """A grown hierarchy.

    Attributes
    ----------
    tree : the nodes, measured on every row
    labels : (n,) array, the leaf of each row
    error : the weighted sum of the rows' distances to ``regions.centers``
    notes : sentences for the user about what was done to the data
    regions : gives new rows their leaf
    shortfall : the note that there are fewer clusters than were asked for, if so
    """

    tree: Tree
    labels: NDArray[np.int32]
    error: float
    notes: tuple[str, ...]
    regions: Regions
    shortfall: str | None = None


@dataclass(frozen=True, eq=False)
class _Leaves:
    """Regions, and each row's leaf and distance to that leaf's centre."""

    regions: Regions
    labels: NDArray[np.int32]
    distances: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.regions.centers)

    def error(self, weights: NDArray | None) -> float:
        return float(np.sum(self.distances if weights is None else weights * self.distances))


def grow_hierarchy(
    X: NDArray,
    n_clusters: int | Literal["auto"] = "auto",
    *,
    reassign: Reassign = "local",
    refine: bool = True,
    max_error: float | None = None,
    pca_threshold: int | None = None,
    sample_size: int | None = SAMPLE_SIZE,
    sample_weight: NDArray | None = None,
    seed: int = 0,
) -> Fit:
    """Cluster the rows of the (n, d) array `X`, which is never copied whole unless it is small.

    `ClusterHierarchy` describes the options. `seed` matters only when the table is sampled.
    """
    X = np.asarray(X)
    _check_table(X)
    _check_options(n_clusters, reassign, refine, max_error, pca_threshold, sample_size, seed)
    weights = checked_weights(sample_weight, len(X))
    splitter = Splitter(reassign, refine, pca_threshold)
    random = np.random.default_rng(seed)

    count = None if n_clusters == "auto" else int(n_clusters)
    if count is None and max_error is not None:
        count = MAX_CLUSTERS

    sample = draw(len(X), weights, max(sample_size or len(X), count or 0), random)
    if sample.complete:
        leaves = _cluster(X, weights, sample, splitter, count, max_error or 0.0)
    else:
        leaves, sample = _cluster_large(X, weights, sample, splitter, count, max_error, random)

    regions = leaves.regions
    moments = measure(X, leaves.labels, weights, regions.centers)
    if len(regions.forks):  # No row has crossed a split, so the splits themselves are the tree.
        merges = regions.forks[::-1].tolist()
    else:
        merges = ward_merges(moments.counts, moments.centers)
    tree, numbers = build_tree(moments, merges)

    notes, shortfall = [], None
    if n_clusters != "auto" and tree.n_leaves < n_clusters and max_error is None:
        shortfall = (
            f"The data has only {counted(tree.n_leaves, 'distinct row')}, so it gives "
            f"{counted(tree.n_leaves, 'cluster')} instead of {n_clusters:,}."
        )
        notes.append(shortfall)
    if not sample.complete:
        notes.append(
            f"The clusters were grown on a sample of {counted(len(sample.index), 'row')}, and "
            f"then all {len(X):,} rows were assigned to them."
        )
    return Fit(
        tree=tree,
        labels=numbers.take(leaves.labels),
        error=leaves.error(weights),
        notes=tuple(notes),
        regions=regions.renumbered(numbers),
        shortfall=shortfall,
    )


def _cluster_large(
    X: NDArray,
    weights: NDArray | None,
    sample: Sample,
    splitter: Splitter,
    count: int | None,
    max_error: float | None,
    random: np.random.Generator,
) -> tuple[_Leaves, Sample]:
    """Cluster a sample, and again if the other rows show a rare group or too much error."""
    limit = max_error or 0.0
    leaves = _cluster(X, weights, sample, splitter, count, limit)
    for retry in range(_RETRIES):
        error = leaves.error(weights)
        stopped_early = len(leaves) < (count or 0) and error > (max_error or 0)
        if retry and not stopped_early:
            break
        if wider := with_outliers(sample, leaves.distances, weights, random):
            sample = wider
        elif stopped_early and max_error:
            limit *= _ERROR_MARGIN * max_error / error
        else:
            break
        leaves = _cluster(X, weights, sample, splitter, count, limit)
    return _polished(X, weights, leaves) if splitter.settles else leaves, sample


def _cluster(
    X: NDArray,
    weights: NDArray | None,
    sample: Sample,
    splitter: Splitter,
    count: int | None,
    max_error: float,
) -> _Leaves:
    """Grow `count` leaves on a sample, or as many as it has groups, and assign every row."""
    rows = np.ascontiguousarray(X[sample.index], np.float64)
    check_finite(rows)
    # A median, unlike a mean, stays with the bulk of the rows however far an outlier is.
    origin = np.quantile(rows[:: len(rows) // 500 + 1], 0.5, axis=0, method="lower")
    rows -= origin
    check_finite(np.einsum("ij,ij->", rows, rows))

    with serial_blas():
        if count is None:
            count = choose_count(*thinned(rows, sample.weights))
        is_plain = not (sample.complete or max_error or np.ptp(sample.weights))
        stride = max(len(rows) // max(_SKETCH_ROWS, _SKETCH_ROWS_PER_LEAF * count), 1)
        sketch = stride if is_plain and splitter.settles else 1
        partition, splits = _grow(rows, sample.weights, splitter, count, max_error, sketch)
    regions = Regions.around(partition.centers[partition.leaves] + origin)
    if splitter.reassign == "partition" and splits:
        forks = np.array([(split.leaf, split.new) for split in splits], np.int32)
        regions = Regions(regions.centers, forks, np.array([s.sites for s in splits]) + origin)
    if len(rows) < len(X) or splitter.settles:
        return _assign(X, weights, regions)
    labels = np.searchsorted(partition.leaves, partition.labels).astype(np.int32)
    return _Leaves(regions, labels, np.sqrt(partition.squares))


def _grow(
    rows: NDArray, weights: NDArray, splitter: Splitter, count: int, max_error: float, sketch: int
) -> tuple[Partition, list[Split]]:
    """Split on every `sketch`-th row, which is enough to place the leaves, and refine on all."""
    room = min(count, len(rows))
    few, their_weights = (np.ascontiguousarray(values[::sketch]) for values in (rows, weights))
    partition = Partition(few, their_weights, room)
    splits = splitter.grow(partition, count, max_error)
    if sketch > 1:
        centers, partition = partition.centers[partition.leaves], Partition(rows, weights, room)
        partition.jump(centers)
    if splitter.settles:
        partition = refined(partition)
        # Settling can empty a leaf, or trade a little error for less scatter.
        for _ in range(count):
            if not splitter.grow(partition, count, max_error):
                break
            partition.relax(CONVERGENCE_PASSES)
    return partition, splits


def _polished(X: NDArray, weights: NDArray | None, leaves: _Leaves) -> _Leaves:
    """Take the sampling noise out of the centres with passes over all rows, if those are cheap."""
    for _ in range(min(_POLISH_PASSES, _POLISH_WORK // pass_work(len(X), leaves.regions.centers))):
        means = measure(X, leaves.labels, weights, leaves.regions.centers).centers
        polished = _assign(X, weights, Regions.around(means))
        if len(polished) < len(leaves):
            break
        leaves = polished
    return leaves


def _assign(X: NDArray, weights: NDArray | None, regions: Regions) -> _Leaves:
    """Give every row its leaf, leaving out any centre that gets no weight."""
    labels, distances = regions.assign(X)
    check_finite(distances.max())
    is_used = np.bincount(labels, weights, len(regions.centers)) > 0
    if not is_used.all():
        return _assign(X, weights, Regions.around(regions.centers[is_used]))
    return _Leaves(regions, labels, distances)


def _check_table(X: NDArray) -> None:
    if X.ndim != 2 or not X.size:
        raise VolvizError(f"Clustering needs rows and columns, but the shape is {X.shape}.")
    if X.dtype.kind not in "fiub":
        raise VolvizError(f"Clustering needs real numbers, but the values are of type {X.dtype}.")


def _check_options(
    n_clusters: object,
    reassign: object,
    refine: object,
    max_error: object,
    pca_threshold: object,
    sample_size: object,
    seed: object,
) -> None:
    def refuse(name: str, value: object, wanted: str) -> None:
        raise VolvizError(f"{name} must be {wanted}, not {value!r}.")

    if n_clusters != "auto" and not _is_whole(n_clusters, 1, MAX_CLUSTERS):
        refuse("n_clusters", n_clusters, f'"auto" or a whole number from 1 to {MAX_CLUSTERS:,}')
    if reassign not in get_args(Reassign):
        refuse("reassign", reassign, '"partition", "local" or "global"')
    if refine not in (True, False):
        refuse("refine", refine, "True or False")
    if max_error is not None and not (isinstance(max_error, Real) and float(max_error) >= 0):
        refuse("max_error", max_error, "None or a number from 0")
    if pca_threshold is not None and not _is_whole(pca_threshold, 0):
        refuse("pca_threshold", pca_threshold, "None or a whole number from 0")
    if sample_size is not None and not _is_whole(sample_size, 1):
        refuse("sample_size", sample_size, "None or a whole number from 1")
    if not _is_whole(seed, 0):
        refuse("The seed", seed, "a whole number from 0")


def _is_whole(value: object, least: int, most: float = np.inf) -> bool:
    return (
        isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most
    )
