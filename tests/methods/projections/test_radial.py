import numpy as np

from volviz.methods.projections.radial import polar, radviz, radviz_anchors


def test_radviz_rests_a_row_at_the_weighted_mean_of_the_anchors():
    rows = np.array([[0, 0, 0, 0], [9, 0, 0, 0], [9, 2, 0, np.nan], [9, 2, 5, 1]])
    np.testing.assert_allclose(radviz(rows), [[0, 0], [1, 0], [0.5, 0.5], [0, 0]], atol=1e-12)


def test_in_three_dimensions_a_single_pull_ends_on_the_sphere():
    np.testing.assert_allclose(radviz(np.eye(7), 3), radviz_anchors(7, 3))
    np.testing.assert_allclose(np.linalg.norm(radviz_anchors(7, 3), axis=1), 1)


def test_polar_turns_by_the_first_column_and_reaches_by_the_second():
    x, y, z = polar(np.array([[0, 5, 0], [3, 7, 1], [11, 7, 2]])).T
    np.testing.assert_allclose(np.degrees(np.arctan2(y, x)), [0, 90, -30])
    np.testing.assert_allclose(np.hypot(x, y), [0.1, 1, 1])
    assert z.tolist() == [-1, 0, 1]
