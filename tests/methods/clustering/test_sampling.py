import numpy as np
import pytest

from volviz.methods.clustering.sampling import draw


def test_a_weighted_sample_is_full_and_unbiased_even_if_one_row_outweighs_the_rest():
    weights = np.concatenate([[1e6, 0], np.linspace(1, 5, 38)])
    random, totals = np.random.default_rng(0), np.zeros(40)
    for _ in range(3000):
        sample = draw(40, weights, 20, random)
        assert len(set(sample.index)) == 20
        totals[sample.index] += sample.weights
    assert totals / 3000 == pytest.approx(weights, rel=0.15)
