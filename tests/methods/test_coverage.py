import numpy as np
import pytest

from volviz.methods.coverage import count_by_radius, covering_radii


@pytest.mark.parametrize("coverage", [0.5, 0.9, 1.0])
def test_radii_from_two_chunks_are_the_quantiles_of_the_whole(coverage):
    random = np.random.default_rng(0)
    positions, leaves = random.normal(size=(4_000, 3)), random.integers(2, size=4_000)
    parents, centers, whitening = (
        [2, 2, -1],
        random.normal(size=(3, 3)),
        random.normal(size=(3, 3, 3)),
    )
    counts = sum(
        count_by_radius(positions[chunk], leaves[chunk], parents, centers, whitening)
        for chunk in (slice(1_000), slice(1_000, None))
    )
    for node, radius in enumerate(covering_radii(counts, coverage)):
        members = positions if node == 2 else positions[leaves == node]
        distances = np.linalg.norm((members - centers[node]) @ whitening[node].T, axis=1)
        assert 1 <= radius / np.quantile(distances, coverage, method="inverted_cdf") < 1.005
