"""The OPTICS ordering (Ankerst, Breunig, Kriegel and Sander 1999) of a few hundred points."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist


def optics(
    points: NDArray[np.float64], neighbors: int, metric: str = "euclidean"
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the order in which the points are visited, and each point's reachability.

    The result is scikit-learn's, whose neighbour query for each point would take half of a step's
    time. The first point visited has an infinite reachability.

    Parameters
    ----------
    points : (n, d) array
    neighbors : the size of a point's core, counting itself
    metric : euclidean, manhattan or cosine
    """
    # A point at the origin has no direction, so it is at right angles to all.
    distances = np.nan_to_num(
        cdist(points, points, metric.replace("manhattan", "cityblock")), nan=1
    )
    np.fill_diagonal(distances, 0)
    count = len(points)
    cores = np.sort(distances, axis=1)[:, min(neighbors, count) - 1]
    reaches = np.maximum(distances, cores[:, None])

    order, reachability = np.zeros(count, np.intp), np.full(count, np.inf)
    waiting = np.arange(count)
    for place in range(count):
        point = order[place] = waiting[np.argmin(reachability[waiting])]
        waiting = waiting[waiting != point]
        reachability[waiting] = np.minimum(reachability[waiting], reaches[point, waiting])
    return order, reachability
