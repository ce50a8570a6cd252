"""From a table to its cluster hierarchy (Heckel and Hamann 1998), without scikit-learn."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from volviz.base.errors import VolvizError, counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.methods.count import choose_count
from volviz.methods.moments import check_finite, checked_weights, measure
from volviz.methods.partition import Partition, Reassign
from volviz.methods.regions import Regions
from volviz.methods.repair import repair
from volviz.methods.sampling import Sample, draw, with_strays
from volviz.methods.splitting import Split, Splitter
from volviz.methods.tree import Tree, build_tree, ward_merges

SAMPLE_SIZE = 20_000

_SETTLING_PASSES = 5
_FINAL_PASSES = 300
_POLISH_WORK = 5 * 10**8  # Multiplications that may go into extra passes over a sampled table.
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
    _check_options(n_clusters, reassign, max_error, pca_threshold, sample_size)
    weights = checked_weights(sample_weight, len(X))
    splitter = Splitter(reassign, refine, pca_threshold)
    random = np.random.default_rng(seed)

    size = len(X) if sample_size is None else sample_size
    sample = draw(len(X), weights, size if n_clusters == "auto" else max(size, n_clusters), random)
    regions, labels, distances = _cluster(X, sample, splitter, n_clusters, max_error)
    if not sample.complete:
        if wider := with_strays(sample, distances, weights, random):
            sample = wider
            regions, labels, distances = _cluster(X, sample, splitter, n_clusters, max_error)
        if refine and reassign != "partition":
            for _ in range(min(_POLISH_PASSES, _POLISH_WORK // (len(X) * regions.centers.size))):
                regions = Regions.around(measure(X, labels, weights, regions.centers).centers)
                regions, labels, distances = _assign(X, regions, sample)

    leaves = measure(X, labels, weights, regions.centers)
    merges = regions.forks[::-1].tolist() or ward_merges(leaves.counts, leaves.centers)
    tree, numbers = build_tree(leaves, merges)
    error = float(distances.sum() if weights is None else weights @ distances)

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
    return Fit(tree, numbers[labels], error, tuple(notes), regions.renumbered(numbers), shortfall)


def _cluster(
    X: NDArray,
    sample: Sample,
    splitter: Splitter,
    n_clusters: int | Literal["auto"],
    max_error: float | None,
) -> tuple[Regions, NDArray[np.int32], NDArray[np.float64]]:
    """Grow leaves on a sample. Return their regions, and each row's leaf and distance to it."""
    rows = np.ascontiguousarray(X[sample.index], np.float64)
    check_finite(rows)
    # A median, unlike a mean, stays with the bulk of the rows however far an outlier is.
    origin = np.quantile(rows[:: len(rows) // 500 + 1], 0.5, axis=0, method="lower")
    rows -= origin
    check_finite(np.einsum("ij,ij->", rows, rows))

    if n_clusters == "auto":
        n_clusters = choose_count(rows, sample.weights) if max_error is None else MAX_CLUSTERS
    partition, splits = _grow(rows, sample.weights, splitter, n_clusters, max_error or 0.0)
    regions = Regions.around(partition.centers[partition.leaves] + origin)
    if splitter.reassign == "partition" and splits:
        forks = np.array([(split.leaf, split.new) for split in splits], np.int32)
        regions = Regions(regions.centers, forks, np.array([s.sites for s in splits]) + origin)
    if len(rows) < len(X) or (splitter.refine and splitter.reassign != "partition"):
        return _assign(X, regions, sample)
    labels = np.searchsorted(partition.leaves, partition.labels).astype(np.int32)
    return regions, labels, np.sqrt(partition.squares)


def _grow(
    rows: NDArray, weights: NDArray, splitter: Splitter, count: int, max_error: float
) -> tuple[Partition, list[Split]]:
    partition = Partition(rows, weights, room=min(count, len(rows)))
    splits = splitter.grow(partition, count, max_error)
    if splitter.refine and splitter.reassign != "partition":
        partition.relax(_SETTLING_PASSES)
        partition = repair(partition, patience=4 if rows.size > 100_000 else 12)
        partition.relax(_FINAL_PASSES)
        # Settling can empty a leaf, or trade a little error for less scatter.
        while splitter.grow(partition, count, max_error):
            partition.relax(_FINAL_PASSES)
    return partition, splits


def _assign(
    X: NDArray, regions: Regions, sample: Sample
) -> tuple[Regions, NDArray[np.int32], NDArray[np.float64]]:
    """Give every row its leaf, leaving out any centre that is nearest to no sampled row."""
    labels, distances = regions.assign(X)
    check_finite(distances.max())
    used = np.unique(labels[sample.index])
    if len(used) < len(regions.centers):
        return _assign(X, Regions.around(regions.centers[used]), sample)
    return regions, labels, distances


def _check_table(X: NDArray) -> None:
    if X.ndim != 2 or not X.size:
        raise VolvizError(f"Clustering needs rows and columns, but the shape is {X.shape}.")
    if X.dtype.kind not in "fiub":
        raise VolvizError(f"Clustering needs real numbers, but the values are of type {X.dtype}.")


def _check_options(
    n_clusters: object,
    reassign: object,
    max_error: float | None,
    pca_threshold: object,
    sample_size: object,
) -> None:
    if n_clusters != "auto" and not _is_whole(n_clusters, 1, MAX_CLUSTERS):
        raise VolvizError(
            f'n_clusters must be "auto" or a whole number from 1 to {MAX_CLUSTERS:,}, '
            f"not {n_clusters!r}."
        )
    if reassign not in get_args(Reassign):
        raise VolvizError(f'reassign must be "partition", "local" or "global", not {reassign!r}.')
    if max_error is not None and not (isinstance(max_error, Real) and max_error >= 0):
        raise VolvizError(f"max_error must be None or a number from 0, not {max_error!r}.")
    if pca_threshold is not None and not _is_whole(pca_threshold, 0):
        raise VolvizError(
            f"pca_threshold must be None or a whole number from 0, not {pca_threshold!r}."
        )
    if sample_size is not None and not _is_whole(sample_size, 1):
        raise VolvizError(
            f"sample_size must be None or a whole number from 1, not {sample_size!r}."
        )


def _is_whole(value: object, least: int, most: float = np.inf) -> bool:
    return (
        isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most
    )
