import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.stats import special_ortho_group
from sklearn import manifold

from volviz.methods.projections.mds import extended, first_layout, rotation_onto, smacof, stress

POINTS = np.random.default_rng(0).normal(size=(60, 6))
DISTANCES = cdist(POINTS, POINTS)


def test_smacof_takes_the_same_steps_as_scikit_learn():
    start = first_layout(POINTS, 2)
    theirs = manifold.smacof(DISTANCES, init=start, n_init=1, max_iter=12, eps=0)[0]
    np.testing.assert_allclose(pdist(smacof(DISTANCES, start, 12)), pdist(theirs), atol=1e-8)


def test_points_on_a_tilted_plane_keep_their_distances():
    flat = np.pad(POINTS[:, :2], ((0, 0), (0, 4))) @ special_ortho_group.rvs(6, random_state=0)
    distances = cdist(flat, flat)
    assert stress(distances, smacof(distances, first_layout(flat, 2), 5)) < 1e-9


def test_a_layout_keeps_the_orientation_of_its_start():
    turn = special_ortho_group.rvs(3, random_state=1)
    start = first_layout(POINTS, 3) @ turn
    layout = smacof(DISTANCES, start, 50)
    np.testing.assert_allclose(rotation_onto(layout, start), np.eye(3), atol=1e-9)


def test_stress_of_a_layout_at_half_size_is_a_half():
    assert stress(DISTANCES, POINTS / 2) == pytest.approx(0.5)


def test_a_row_on_its_anchor_gets_the_anchors_place():
    places = smacof(DISTANCES, first_layout(POINTS, 3), 30)
    projection = rotation_onto(POINTS, places)
    found = extended(POINTS, np.arange(60), projection, places - POINTS @ projection)
    np.testing.assert_allclose(found.T, places, atol=1e-5)
