"""Clusters as packed text, and those clusters applied to the rows of any table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from volviz.analysis.clusters.labeller import Labeller
from volviz.analysis.clusters.model import Assigner, Clusters, spread_labels
from volviz.base.arrays import Floats
from volviz.base.errors import counted
from volviz.base.limits import MAX_CLUSTERS
from volviz.base.packing import indices, numbers, pack, require, unpacked
from volviz.methods.clustering.moments import measure
from volviz.methods.clustering.ordering import gaps_of, tree_with
from volviz.methods.clustering.regions import Regions
from volviz.methods.clustering.tree import Tree
from volviz.methods.connected.regions import BoundedRegions, ClusterRegions, measure_reaches
from volviz.methods.neighbors.reduction import Reduction
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.model import Note, Table

_MEASURED_ROWS = 30_000


def pack_clusters(clusters: Clusters, features: FeatureMatrix) -> str:
    """Pack clusters as they were found, before any edit."""
    plain = tree_to_plain(clusters.tree) | {"valley_depth": clusters.valley_depth}
    plain["notes"] = [note.text for note in clusters.notes]
    if not isinstance(regions := clusters.assigner, ClusterRegions):
        return pack(plain | {"column": clusters.column, "names": clusters.given_names})
    stride = 1 + len(features.rows) // _MEASURED_ROWS
    plain |= regions_to_plain(regions)
    plain["reaches"] = measure_reaches(regions, features.values[::stride])
    if stride == 1:  # The published algorithm does not leave each row at its nearest centre.
        labels = clusters.labels[features.rows]
        others = np.flatnonzero(regions.assign(features.values)[0] != labels)
        plain |= {"exceptions": others, "exception_labels": labels[others], "rows": len(labels)}
    return pack(plain)


def saved_clusters(table: Table, features: FeatureMatrix, packed: str, is_own: bool) -> Clusters:
    """Apply packed clusters. Unless the table `is_own`, a row unlike all of them gets none."""
    width = features.values.shape[1]
    assigner: Assigner | None = None
    with unpacked(packed, "clusters") as plain:
        gaps, means = tree_from_plain(plain, width)
        depth, names = float(plain["valley_depth"]), tuple(map(str, plain.get("names", ())))
        notes = [Note(str(text)) for text in plain["notes"] if is_own]
        column = str(plain["column"]) if names else None
        if names:
            require(len(names) == len(means))
            labels = Labeller(features.scaler, None, column, names).labels(table)[features.rows]
        else:
            assigner = regions = regions_from_plain(plain, len(means), width)
            if not is_own:
                reaches = numbers(plain["reaches"], len(regions.owners)).astype(np.float64)
                assigner = BoundedRegions(regions, reaches)
            labels = assigner.assign(features.values)[0]
            if is_own and plain.get("rows") == len(labels):
                rows = indices(plain["exceptions"], len(labels), -1)
                labels[rows] = indices(plain["exception_labels"], len(means), len(rows))
    if not is_own and (unlike := int(np.count_nonzero(labels < 0))):
        notes.append(Note(f"Unlike every saved cluster, and so in none: {counted(unlike, 'row')}."))
    tree = tree_with(gaps, measure(features.values, labels, None, means, allow_empty=True))
    labels = spread_labels(table, features, labels)
    return Clusters(
        tree, labels, tuple(notes), names, column, assigner, valley_depth=depth, levels=names
    )


def tree_to_plain(tree: Tree) -> dict[str, Any]:
    return {"gaps": gaps_of(tree), "means": tree.centers[: tree.n_leaves]}


def tree_from_plain(plain: Mapping[str, Any], width: int) -> tuple[Floats, Floats]:
    """Return the gaps of the tree, and the means of its leaves."""
    means = numbers(plain["means"], -1, width).astype(np.float64)
    require(1 <= len(means) <= MAX_CLUSTERS)
    return numbers(plain["gaps"], len(means) - 1).astype(np.float64), means


def regions_to_plain(regions: ClusterRegions) -> dict[str, Any]:
    leaves = regions.leaves
    plain = {"centers": leaves.centers, "forks": leaves.forks, "sites": leaves.sites}
    plain["owners"] = regions.owners
    return plain | (reduction_to_plain(regions.reduction) if regions.reduction else {})


def regions_from_plain(plain: Mapping[str, Any], count: int, width: int) -> ClusterRegions:
    reduction = reduction_from_plain(plain, width) if "origin" in plain else None
    centers = numbers(plain["centers"], -1, reduction.width if reduction else width).astype(float)
    require(len(centers))
    forks = indices(plain["forks"], len(centers), -1, 2)
    sites = numbers(plain["sites"], len(forks), 2, centers.shape[1]).astype(float)
    owners = indices(plain["owners"], count, len(centers))
    return ClusterRegions(Regions(centers, forks, sites), owners, reduction)


def reduction_to_plain(reduction: Reduction) -> dict[str, Any]:
    directions = {} if reduction.directions is None else {"directions": reduction.directions}
    return {"origin": reduction.center, **directions}


def reduction_from_plain(plain: Mapping[str, Any], width: int) -> Reduction:
    origin = numbers(plain["origin"], width).astype(np.float32)
    if "directions" not in plain:
        return Reduction(origin, None)
    return Reduction(origin, numbers(plain["directions"], -1, width).astype(np.float32))
