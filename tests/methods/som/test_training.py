import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from volviz.base.errors import VolvizError
from volviz.base.progress import Cancelled, watching
from volviz.methods.som.lattice import Lattice
from volviz.methods.som.options import DECAYS, MapOptions
from volviz.methods.som.training import batch_epoch, online_steps, train_map

METRICS = ["euclidean", "cityblock", "chebyshev"]
PULLS_AT_RADIUS_TWO = {
    "gaussian": lambda d: np.exp(-(d**2) / 2),
    "triangular": lambda d: np.clip(1 - d / 2, 0, None),
    "excitation-inhibition": lambda d: 1.1 * np.exp(-(d**2) / 2) - 0.1 * np.exp(-(d**2) / 8),
}
SQUARE = np.random.default_rng(0).random((1000, 2))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("neighborhood", PULLS_AT_RADIUS_TWO)
def test_online_updates_match_numpy(metric, neighborhood):
    random, lattice = np.random.default_rng(0), Lattice((4, 6))
    rows, weights, rates = random.random((9, 5)), random.random((24, 5)), random.random(9)
    pulls = PULLS_AT_RADIUS_TWO[neighborhood](cdist(lattice.positions, lattice.positions, metric))
    expected = weights.copy()
    for row, rate in zip(rows, rates, strict=True):
        winner = cdist([row], expected, metric).argmin()
        expected += rate * pulls[winner, :, None] * (row - expected)
    options = MapOptions(metric=metric, grid_metric=metric, neighborhood=neighborhood)
    np.testing.assert_allclose(online_steps(rows, weights, lattice, options, 2, rates), expected)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("neighborhood", ["gaussian", "triangular"])
@pytest.mark.parametrize("topology", ["rectangular", "hexagonal"])
def test_a_batch_epoch_matches_numpy(metric, neighborhood, topology):
    random, lattice = np.random.default_rng(0), Lattice((4, 6), topology)
    rows, weights = random.random((200, 5)), random.random((24, 5))
    winners = cdist(rows, weights, metric).argmin(axis=1)
    pulls = PULLS_AT_RADIUS_TWO[neighborhood](cdist(lattice.positions, lattice.positions[winners]))
    options = MapOptions(metric=metric, neighborhood=neighborhood)
    expected = pulls @ rows / pulls.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(batch_epoch(rows, weights, lattice, options, 2), expected)


def test_rates_decay_as_named():
    quarter = {name: decay(np.array([0, 0.25])).tolist() for name, decay in DECAYS.items()}
    assert quarter == {
        "constant": [1, 1],
        "linear": [1, 0.75],
        "square-root": [1, 0.5],
        "exponential": [1, pytest.approx(10**-0.5)],
    }


@pytest.mark.parametrize("training", ["batch", "online"])
@pytest.mark.parametrize(
    "choice",
    [
        {},
        {"start": "random"},
        {"topology": "hexagonal"},
        {"neighborhood": "triangular"},
        {"neighborhood": "excitation-inhibition"},
        {"metric": "chebyshev", "grid_metric": "cityblock"},
        {"decay": "exponential", "prepass": True, "radius": 5},
    ],
    ids=str,
)
def test_the_map_unfolds_over_a_square(training, choice):
    trained = train_map(SQUARE, MapOptions(shape=(8, 8), training=training, **choice), 0)
    ideal = 0.3826 / 8  # The mean distance to the centre of a square of side 1/8.
    assert trained.quantization_error < 1.5 * ideal
    assert trained.topographic_error(SQUARE) < 0.05


def test_a_prepass_helps_a_short_training():
    short = {"shape": (8, 8), "training": "online", "start": "random", "epochs": 1, "rate": 0.02}
    plain, prepared = (train_map(SQUARE, MapOptions(**short, prepass=p), 0) for p in (False, True))
    assert prepared.quantization_error < plain.quantization_error


def test_a_large_offset_changes_nothing():
    rows = np.round(SQUARE * [2**14, 2**12]) / 2**10
    near, far = (train_map(rows + offset, MapOptions(), 0) for offset in (0, 1e9))
    np.testing.assert_array_equal(far.winners, near.winners)
    np.testing.assert_allclose(far.weights - 1e9, near.weights, atol=1e-6)


@pytest.mark.parametrize("rows", [np.ones((1, 3)), np.ones((50, 3)), SQUARE[:, :1]])
def test_degenerate_rows_give_a_finite_map(rows):
    trained = train_map(rows, MapOptions(), 0)
    assert np.isfinite(trained.weights).all()
    assert np.isfinite(trained.row_positions(rows)).all()


def test_the_thread_count_changes_nothing_and_scikit_learn_is_not_needed():
    script = """
import hashlib, sys
import numpy as np
from volviz.methods.columns.entropy import entropy_matrix
from volviz.methods.jitter.placing import smart_jitter
from volviz.methods.som.training import MapOptions, train_map
X = np.random.default_rng(0).normal(size=(30_000, 24))
weights = train_map(X, MapOptions(shape=(15, 15), epochs=4), 0).weights
for result in weights, smart_jitter(X[:, :2].round(), X, 0), entropy_matrix(X):
    print(hashlib.sha256(result.tobytes()).hexdigest())
assert "sklearn" not in sys.modules
"""

    def run(threads):
        limits = dict.fromkeys(["NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
        return subprocess.check_output([sys.executable, "-c", script], env=os.environ | limits)

    assert run("1") == run("3")


@pytest.mark.parametrize("training", ["batch", "online"])
def test_training_can_be_cancelled_halfway(training):
    def cancel(_, fraction):
        if fraction and 0.4 < fraction < 0.6:
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        train_map(SQUARE, MapOptions(training=training), 0)


@pytest.mark.parametrize(
    "bad",
    [
        {"shape": (0, 3)},
        {"shape": (999, 999)},
        {"shape": 5},
        {"metric": "cosine"},
        {"epochs": 0},
        {"rate": 2},
        {"radius": float("nan")},
    ],
    ids=str,
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(VolvizError, match=f"map's {next(iter(bad))} must be"):
        MapOptions(**bad)


def test_missing_values_are_refused():
    with pytest.raises(VolvizError, match="missing"):
        train_map(np.array([[1.0], [np.nan]]), MapOptions())
