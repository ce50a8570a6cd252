import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import MiniBatchKMeans

from tests.large import CENTERS, SHARES
from volviz.methods.prototypes import NO_ROW, advance


def draw(random, rows=500):
    return CENTERS[random.choice(3, rows, p=SHARES)] + random.normal(size=(rows, 4))


def step(before, batch, count=40):
    numbers = np.arange(len(batch)) + (before.rows_drawn if before else 0)
    return advance(before, batch, numbers, count=count, iterations=10, seed=0)


def run(batches, count=40):
    states = [None]
    for batch in batches:
        states.append(step(states[-1], batch, count))
    return states[1:]


@pytest.fixture(scope="module")
def batches():
    random = np.random.default_rng(0)
    return [draw(random) for _ in range(60)]


@pytest.fixture(scope="module")
def states(batches):
    return run(batches)


def group_shares(prototypes):
    return np.bincount(cdist(prototypes.centers, CENTERS).argmin(axis=1), prototypes.shares)


def test_prototypes_fit_as_well_as_scikit_learns_mini_batch_k_means(batches, states):
    theirs = MiniBatchKMeans(40, random_state=0)
    for batch in batches:
        theirs.partial_fit(batch)
    fresh = draw(np.random.default_rng(1), 10_000)
    ours = (cdist(fresh, states[-1].prototypes.centers).min(axis=1) ** 2).sum()
    assert ours < 1.02 * -theirs.score(fresh)


def test_shares_are_the_groups_shares_of_the_rows(states):
    np.testing.assert_allclose(group_shares(states[-1].prototypes), SHARES, atol=0.01)


def test_a_single_prototype_is_the_mean_with_step_s_weighted_by_s(batches):
    center = run(batches[:4], count=1)[-1].prototypes.centers[0]
    means = [batch.mean(axis=0) for batch in batches[:4]]
    np.testing.assert_allclose(center, np.average(means, axis=0, weights=[1, 2, 3, 4]))


def test_prototypes_and_their_layout_come_to_rest(states):
    movements = states[-1].movements
    assert movements[-1] < movements[9] / 3 < movements[0] / 9
    before, after = (state.prototypes.plane for state in states[-2:])
    assert np.linalg.norm(after - before) < 0.01 * np.linalg.norm(before)


@pytest.mark.parametrize("count", [3, 25, 90])
def test_their_number_can_change_without_losing_what_was_learnt(batches, states, count):
    changed = step(states[-1], batches[0], count).prototypes
    assert len(changed) == len(changed.plane) == len(changed.space) == count
    np.testing.assert_allclose(group_shares(changed), SHARES, atol=0.01)


def test_a_rare_group_that_comes_late_gets_a_prototype(batches, states):
    stray = np.full((1, 4), 60.0)
    centers = step(states[-1], np.concatenate([batches[0], stray])).prototypes.centers
    assert len(centers) == 40
    assert cdist(centers, stray).min() == 0


def test_there_are_no_more_prototypes_than_distinct_rows():
    last = run([np.repeat(CENTERS, 20, axis=0)] * 3)[-1]
    assert sorted(last.prototypes.centers.tolist()) == sorted(CENTERS.tolist())
    assert last.settled


def test_members_are_rows_of_their_prototypes_group(batches, states):
    prototypes = states[-1].prototypes
    owners, places = np.nonzero(prototypes.members != NO_ROW)
    rows = np.concatenate(batches)[prototypes.members[owners, places]]
    groups = [
        cdist(points, CENTERS).argmin(axis=1) for points in (rows, prototypes.centers[owners])
    ]
    np.testing.assert_array_equal(*groups)
