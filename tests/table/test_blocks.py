import numpy as np
import pytest
from scipy import sparse

from volviz.table import blocks
from volviz.table.blocks import Block

VALUES = np.random.default_rng(0).normal(size=(60, 37))
VALUES *= np.random.default_rng(1).random(VALUES.shape) < np.linspace(0, 1, 60)[:, None] ** 2
VALUES[:, 5], VALUES[:, 6], VALUES[1:, 7] = 0, 3, -np.arange(1, 60)


@pytest.mark.parametrize("few", [0, 100])
@pytest.mark.parametrize("values", [VALUES, VALUES[:, 8:], 0 * VALUES])
def test_a_sparse_array_gives_the_columns_and_figures_of_the_dense_one(monkeypatch, few, values):
    monkeypatch.setattr(blocks, "_FEW_COLUMNS", few)
    monkeypatch.setattr(blocks, "_CHUNK_CELLS", 100)
    block = Block("X", sparse.csr_array(values), is_vector=False)
    assert np.array_equal([block.column(index) for index in range(values.shape[1])], values.T)
    np.testing.assert_allclose(block.figures, [values.mean(0), values.min(0), values.max(0)])
