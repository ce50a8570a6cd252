from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.stats import spearmanr, zscore

from volviz import VolvizError, smart_jitter
from volviz.methods.jitter.placing import arrange, hidden_rows, random_jitter, through_lens

GRIDS = [("auto", "auto"), (5, 10), (10, 5)]


def rounded(name, columns, axes):
    path = Path(__file__).parents[3] / "data" / f"{name}.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(columns))
    rows[:, :axes] = np.floor(rows[:, :axes] + 0.5)
    return rows[:, :axes], rows


SEPALS, IRIS = rounded("iris", 4, 2)


def correlations(true_positions, positions, features):
    """Return Spearman's ρ of display and data distances, for each spot of 8 or more rows."""
    _, spots, sizes = np.unique(true_positions, axis=0, return_inverse=True, return_counts=True)
    crowds = [spots == spot for spot in np.flatnonzero(sizes >= 8)]
    return [spearmanr(pdist(positions[rows]), pdist(features[rows])).statistic for rows in crowds]


def assert_distinct_and_in_their_cells(jitter):
    assert len(np.unique(jitter.positions, axis=0)) == len(jitter.positions)
    for before, after, edges in zip(
        jitter.true_positions.T, jitter.positions.T, jitter.edges, strict=True
    ):
        np.testing.assert_array_equal(np.digitize(after, edges), np.digitize(before, edges))


@pytest.mark.parametrize(("primary", "secondary"), GRIDS)
@pytest.mark.parametrize("features", [IRIS, zscore(IRIS)], ids=["raw", "scaled"])
def test_rounded_iris_opens_from_11_spots_to_150_in_the_datas_order(features, primary, secondary):
    jitter = arrange(SEPALS, features, 0, primary=primary, secondary=secondary)
    assert (hidden_rows(jitter.true_positions), hidden_rows(jitter.positions)) == (150 - 11, 0)
    assert len(jitter.grid.cells) == 11
    assert_distinct_and_in_their_cells(jitter)
    assert min(correlations(SEPALS, jitter.positions, features)) >= 0.7


def test_rounded_wine_follows_the_data_in_three_dimensions():
    positions, wine = rounded("wine", 13, 3)
    jittered = smart_jitter(positions, zscore(wine), 0)
    assert min(correlations(positions, jittered, zscore(wine))) >= 0.5


def test_random_jitter_moves_a_quarter_cell_and_ignores_the_data():
    jitter = random_jitter(SEPALS, 0)
    assert 0.24 < np.abs(jitter.positions - SEPALS).max() <= 0.25
    assert hidden_rows(jitter.positions) == 0
    assert abs(np.mean(correlations(SEPALS, jitter.positions, IRIS))) < 0.15


@pytest.mark.parametrize("seed", range(24))
def test_any_rows_end_up_distinct_and_in_their_cells(seed):
    random = np.random.default_rng(seed)
    count, axes, width = random.choice([1, 2, 30, 400]), 1 + seed % 3, random.choice([1, 2, 5, 40])
    positions = random.normal(size=(count, axes)).round(random.integers(3))
    positions = positions * random.integers(3, size=axes) + random.choice([0, 1e9])
    features = random.integers(random.integers(1, 4), size=(count, width))
    primary, secondary = [*GRIDS, (1, 1)][seed % 4]
    jitter = arrange(positions, features, seed, primary=primary, secondary=secondary)
    assert_distinct_and_in_their_cells(jitter)
    assert jitter.separations.corners.shape[1:] == (2 ** (axes - 1), axes)


def test_a_row_is_won_by_the_nearest_neuron_of_its_own_cell():
    jitter = arrange(SEPALS, IRIS, 0, secondary=(3, 4))
    table = cdist(IRIS - IRIS.mean(axis=0), jitter.weights)
    table[jitter.grid.cell_of_row[:, None] != np.arange(len(jitter.weights)) // 12] = np.inf
    np.testing.assert_array_equal(jitter.winners, table.argmin(axis=1))


def test_learning_crosses_cell_borders():
    jitter = arrange([[0], [1]], [[-1], [1]], secondary=2)
    left, right = jitter.weights[1:3, 0]
    assert right - left < 2 - 0.1


def test_a_lone_row_stays_near_the_centre_of_its_cell():
    positions = np.array([[0, 0], [4, 4]])
    jittered = smart_jitter(positions, [[1, 2, 3], [3, 1, 0]], cells=5, slots=5)
    np.testing.assert_allclose(jittered, positions, atol=1e-12)


def test_the_darkest_line_runs_between_two_kinds_of_row():
    features = np.repeat([[0.0], [1.0]], 20, axis=0)
    jitter = arrange(np.zeros((40, 2)), features, 0, secondary=(2, 1))
    np.testing.assert_allclose(jitter.separations.corners, [[[0, -0.5], [0, 0.5]]])
    assert jitter.separations.strengths.tolist() == [1]
    assert sorted(np.sign(jitter.positions[:, 0]).reshape(2, 20).sum(axis=1)) == [-20, 20]


def test_an_outlier_does_not_widen_the_jitter():
    rows = np.random.default_rng(0).normal(size=(500, 2))
    rows[0] = 1000
    assert np.abs(smart_jitter(rows, rows, 0) - rows).max() < 1.5


def test_true_positions_are_kept_and_the_lens_moves_only_rows_near_the_pointer():
    positions = SEPALS.copy()
    jitter = arrange(positions, IRIS, 0)
    np.testing.assert_array_equal(positions, SEPALS)
    distances = np.linalg.norm(SEPALS - [6, 3], axis=1)
    expected = np.where(distances[:, None] == 0, jitter.positions, SEPALS)
    np.testing.assert_array_equal(through_lens(SEPALS, jitter.positions, [6, 3], 0.5), expected)
    assert hidden_rows(expected) == 150 - 10 - np.count_nonzero(distances == 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"positions": IRIS}, "at most 3 columns"),
        ({"positions": SEPALS[:9]}, "9 positions, but 150"),
        ({"positions": SEPALS[:0]}, "rows and columns"),
        ({"features": IRIS * np.nan}, "missing"),
        ({"features": [["a"]] * 150}, "must be numbers"),
        ({"cells": 0}, "primary grid"),
        ({"slots": (2, 2, 2)}, "secondary grid"),
        ({"slots": 1000}, "coarser"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(VolvizError, match=message):
        smart_jitter(**{"positions": SEPALS, "features": IRIS} | arguments)
