import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from volviz import DensityField
from volviz.fields.contours import contour
from volviz.fields.ellipsoids import Ellipsoids

AXES, RADII = Rotation.from_euler("xz", [30, 50], degrees=True).as_matrix(), np.array([1, 0.6, 0.4])
FIELD = DensityField(Ellipsoids(np.zeros((1, 3)), AXES[None], RADII[None]), np.ones(1))


def test_the_contour_at_one_half_is_the_ellipsoid_of_half_the_radii():
    points, triangles, normals = contour(FIELD, 0.5, FIELD.bodies.bounds(), 0.02)
    local = points @ AXES.T / RADII
    assert np.linalg.norm(local, axis=1) == pytest.approx(0.5, abs=0.002)

    outward = local / RADII @ AXES
    assert normals == pytest.approx(outward / np.linalg.norm(outward, axis=1)[:, None], abs=1e-4)
    # A positive volume also shows that the triangles face outward.
    volume = 4 / 3 * np.pi * np.prod(RADII / 2)
    assert trimesh.Trimesh(points, triangles).volume == pytest.approx(volume, rel=0.01)


def test_a_level_above_the_peak_has_no_contour():
    assert contour(FIELD, 1.5, FIELD.bodies.bounds(), 0.1) is None
