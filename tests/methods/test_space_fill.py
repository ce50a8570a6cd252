from typing import get_args

import numpy as np
import pytest

from volviz.methods.space_fill import Curve, fill_by, space_fill


@pytest.mark.parametrize("curve", get_args(Curve))
@pytest.mark.parametrize("aspect", [0.001, 0.4, 1, 1.7, 1000])
def test_every_row_gets_a_cell_of_its_own(curve, aspect):
    for count in [*range(90), 997, 5000]:
        shape, cells = space_fill(count, curve, aspect)
        assert len(np.unique(np.ravel_multi_index(tuple(cells.T), shape))) == len(cells) == count
        assert shape[0] * shape[1] - count <= 2 * shape[1]
        if curve in ("spiral", "boustrophedon", "peano"):
            assert (np.abs(np.diff(cells, axis=0)).sum(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ("scan-line", [[0, 1, 2], [3, 4, 5], [6, 7, 8]]),
        ("boustrophedon", [[0, 1, 2], [5, 4, 3], [6, 7, 8]]),
        ("spiral", [[8, 7, 6], [1, 0, 5], [2, 3, 4]]),
        ("peano", [[0, 5, 6], [1, 4, 7], [2, 3, 8]]),
        ("morton", [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]),
    ],
)
def test_each_curve_has_its_textbook_shape(curve, expected):
    values = np.random.default_rng(0).permutation(np.size(expected))
    shape, cells = fill_by(values, curve)
    picture = np.zeros(shape, int)
    picture[tuple(cells.T)] = values
    assert picture.tolist() == expected


def test_peano_finishes_each_ninth_before_the_next():
    blocks = (space_fill(729, "peano").cells // 9).reshape(9, 81, 2)
    assert (blocks == space_fill(9, "peano").cells[:, None]).all()


def test_the_grid_has_the_aspect_asked_for():
    assert space_fill(800, "spiral", 2).shape == (20, 40)


def test_missing_values_come_last():
    assert fill_by(np.array([np.nan, 2, 1]), "scan-line", 3).cells[:, 1].tolist() == [2, 1, 0]
