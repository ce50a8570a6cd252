"""A scene with one ball in the middle of the stage, whose place an eye's image gives away."""

import numpy as np
from scipy import ndimage

HEAD = np.array([0, 1.6, 0])
TABLE = np.array([0, -0.25, -0.95])  # Where the stage starts, from the head.


def write_ball(folder):
    points = np.random.default_rng(0).normal(size=(100, 3))
    np.savetxt(folder / "ball.csv", [*points, *-points], delimiter=",", header="x,y,z", comments="")
    scene = folder / "ball.toml"
    scene.write_text(
        'version = 1\ndata = "ball.csv"\n[clustering]\nclusters = 1\n[bodies]\nresolution = 24\n'
        '[display]\nmode = "skeleton"\nshow_rows = false\n'
    )
    return scene


def ball_in(pixels):
    """Return the x, y and radius in pixels of the largest patch of colour, or None."""
    patches, count = ndimage.label(
        ndimage.binary_opening(np.ptp(pixels, axis=2) > 45, iterations=2)
    )
    if not count:
        return None
    y, x = np.nonzero(patches == 1 + np.bincount(patches.ravel())[1:].argmax())
    return x.mean() + 0.5, y.mean() + 0.5, np.sqrt(len(x) / np.pi)
