"""Training a self-organizing map, in batches or one row at a time."""

import math
from typing import get_args

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from volviz.base.errors import VolvizError
from volviz.base.kernels import kernel
from volviz.base.progress import report
from volviz.methods.projections.pca import principal_components
from volviz.methods.som.lattice import Lattice, Metric, automatic_shape
from volviz.methods.som.options import DECAYS, NEIGHBORHOODS, MapOptions
from volviz.methods.som.search import find_winners
from volviz.methods.som.trained import TrainedMap, place

_FINAL_RADIUS = 1.8

_TRAINING = "Training the map"
_ROWS_PER_NEURON = 64  # More rows than this in an epoch hardly move a neuron.
_LEAST_SAMPLE = 4_000
_LEAST_RADIUS_STEPS = 100
_WORK_PER_REPORT = 2**25


def train_map(X: NDArray, options: MapOptions, seed: int | None = None) -> TrainedMap:
    """Return a map trained on the (n, d) rows of `X`, with all of them placed on it."""
    if X.ndim != 2 or not X.size:
        raise VolvizError(f"A map needs rows and columns, but the data has shape {X.shape}.")
    if not np.isfinite([X.min(), X.max()]).all():
        raise VolvizError("A map cannot be trained on missing or infinite values.")
    report(_TRAINING, 0)
    random = np.random.default_rng(seed)
    center, axes = _principal_plane(X[_sample(len(X), _LEAST_SAMPLE, random)])
    if isinstance(options.shape, str):
        rows, columns = automatic_shape(len(X), np.linalg.norm(axes, axis=1))
    else:
        rows, columns = options.shape
    lattice = Lattice((int(rows), int(columns)), options.topology)

    # The sample is centred in float64, so that a large offset costs the sums no accuracy.
    sample = np.subtract(X[_sample(len(X), most_training_rows(lattice), random)], center, order="C")
    if options.start == "pca":
        places = lattice.positions - lattice.positions.mean(axis=0)
        places /= np.maximum(places.std(axis=0), 0.5)
        weights = places @ (axes if columns >= rows else axes[::-1])
    else:
        weights = sample[random.integers(len(sample), size=len(lattice))]

    train = _train_in_batches if options.training == "batch" else _train_online
    for epochs in [1] * bool(options.prepass) + [options.epochs]:
        weights = train(sample, weights, lattice, options, epochs, random)
    return place(X, lattice, weights + center, options.metric)


def most_training_rows(lattice: Lattice) -> int:
    """Return the size of the uniform sample that a larger table is trained on."""
    return max(_LEAST_SAMPLE, _ROWS_PER_NEURON * len(lattice))


def batch_epoch(
    rows: NDArray, weights: NDArray, lattice: Lattice, options: MapOptions, radius: float
) -> NDArray[np.float64]:
    """Return weights that are the means of `rows`, each weighted by its winner's pull."""
    winners = find_winners(rows, weights, options.metric)[0]
    each = np.arange(len(rows) + 1)
    won = csc_array((np.ones(len(rows)), winners, each), shape=(len(lattice), len(rows)))
    sums, hits = won @ rows, np.bincount(winners, minlength=len(lattice))
    pulls, moved = _pulls(lattice, options, radius), weights.copy()
    size = 1 + _WORK_PER_REPORT // weights.size
    for start in range(0, len(lattice), size):
        if start:
            report(_TRAINING)
        _move_to_means(moved[start : start + size], start, sums, hits, lattice.addresses, pulls)
    return moved


def online_steps(
    rows: NDArray,
    weights: NDArray,
    lattice: Lattice,
    options: MapOptions,
    radius: float,
    rates: NDArray,
) -> NDArray[np.float64]:
    """Return the weights after each of `rows` in turn has pulled its winner's neighbourhood."""
    planes = weights.T.copy()
    metric = get_args(Metric).index(options.metric)
    _pull_in_turn(planes, rows, rates, lattice.addresses, _pulls(lattice, options, radius), metric)
    return planes.T.copy()


def _train_in_batches(
    sample: NDArray,
    weights: NDArray,
    lattice: Lattice,
    options: MapOptions,
    epochs: int,
    random: np.random.Generator,
) -> NDArray[np.float64]:
    low, high = sample.min(axis=0), sample.max(axis=0)
    for epoch, radius in enumerate(_radii(lattice, options, epochs)):
        report(_TRAINING, epoch / epochs)
        # A wide neighbourhood averages over many neurons, so each needs fewer rows of its own.
        size = max(_LEAST_SAMPLE, len(sample) >> min(epochs - 1 - epoch, 3))
        rows = sample[_sample(len(sample), size, random)]
        # Inhibition alone would push idle neurons away without end.
        weights = batch_epoch(rows, weights, lattice, options, radius).clip(low, high)
    return weights


def _train_online(
    sample: NDArray,
    weights: NDArray,
    lattice: Lattice,
    options: MapOptions,
    epochs: int,
    random: np.random.Generator,
) -> NDArray[np.float64]:
    low, high = sample.min(axis=0), sample.max(axis=0)
    total = epochs * len(sample)
    size = 1 + min(total // _LEAST_RADIUS_STEPS, _WORK_PER_REPORT // weights.size)
    radii = _radii(lattice, options, total // size + 1)
    for epoch in range(epochs):
        order = random.permutation(len(sample))
        for start in range(0, len(sample), size):
            rows, step = sample[order[start : start + size]], epoch * len(sample) + start
            report(_TRAINING, step / total)
            rates = options.rate * DECAYS[options.decay]((step + np.arange(len(rows))) / total)
            weights = online_steps(rows, weights, lattice, options, radii[step // size], rates)
            weights = weights.clip(low, high)
    return weights


def _principal_plane(rows: NDArray) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the centre, and the (2, d) first principal axes, each one deviation long."""
    center, directions, _ = principal_components(rows, 2)
    axes = np.zeros((2, rows.shape[1]))
    axes[: len(directions)] = directions * ((rows - center) @ directions.T).std(axis=0)[:, None]
    return center, axes


def _sample(count: int, size: int, random: np.random.Generator) -> NDArray | slice:
    return slice(None) if count <= size else random.choice(count, size, replace=False)


def _radii(lattice: Lattice, options: MapOptions, count: int) -> NDArray[np.float64]:
    """Return `count` radii that shrink geometrically to the final one."""
    first = options.radius or max(max(lattice.shape) / 2, _FINAL_RADIUS)
    # On a tiny map the usual final radius would blur all neurons into one.
    last = min(first, _FINAL_RADIUS, math.sqrt(len(lattice)) / 4 + 0.5)
    return np.geomspace(last, first, count)[::-1]


def _pulls(lattice: Lattice, options: MapOptions, radius: float) -> NDArray[np.float64]:
    distances = lattice.distance_table(options.grid_metric)
    pulls = NEIGHBORHOODS[options.neighborhood](distances / radius)
    return np.where(np.abs(pulls) < 1e-30, 0.0, pulls)  # Subnormal numbers are very slow.


@kernel
def _move_to_means(
    weights: NDArray, first: int, sums: NDArray, hits: NDArray, addresses: NDArray, pulls: NDArray
) -> None:
    # Dividing by the absolute pull gives the weighted mean, and keeps an inhibited step finite.
    total = np.zeros(weights.shape[1])
    for neuron in range(len(weights)):
        row, half = addresses[first + neuron, 0], addresses[first + neuron, 1]
        signed = absolute = 0.0
        for winner in range(len(sums)):
            pull = pulls[abs(addresses[winner, 0] - row), abs(addresses[winner, 1] - half)]
            if pull != 0 and hits[winner]:
                signed += pull * hits[winner]
                absolute += abs(pull) * hits[winner]
                for j in range(len(total)):
                    total[j] += pull * sums[winner, j]
        if absolute > 0:
            for j in range(len(total)):
                kept = (absolute - signed) * weights[neuron, j]
                weights[neuron, j], total[j] = (total[j] + kept) / absolute, 0.0


@kernel
def _pull_in_turn(
    planes: NDArray, rows: NDArray, rates: NDArray, addresses: NDArray, pulls: NDArray, metric: int
) -> None:
    # `planes` is (d, neurons), so that the inner loops vectorize for any d.
    neurons = planes.shape[1]
    gaps, steps = np.zeros(neurons), np.zeros(neurons)
    for i in range(len(rows)):
        for j in range(len(planes)):
            value = rows[i, j]
            for neuron in range(neurons):
                gap = abs(value - planes[j, neuron])
                if metric == 0:
                    gaps[neuron] += gap
                elif metric == 1:
                    gaps[neuron] += gap * gap
                else:
                    gaps[neuron] = max(gaps[neuron], gap)
        winner = 0
        for neuron in range(neurons):
            if gaps[neuron] < gaps[winner]:
                winner = neuron
        row, half = addresses[winner, 0], addresses[winner, 1]
        for neuron in range(neurons):
            pull = pulls[abs(addresses[neuron, 0] - row), abs(addresses[neuron, 1] - half)]
            steps[neuron], gaps[neuron] = rates[i] * pull, 0.0
        for j in range(len(planes)):
            value = rows[i, j]
            for neuron in range(neurons):
                planes[j, neuron] += steps[neuron] * (value - planes[j, neuron])
