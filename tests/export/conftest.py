import numpy as np
import polars as pl
import pytest

import volviz

CENTERS = {"a": (1e6, 0, 0), "b": (1e6 + 20, 0, 5), "c": (1e6 + 10, 15, -5)}


@pytest.fixture(scope="session")
def balls():
    """Return a table of three balls of radius 3, far from the origin."""
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(1500, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    offsets = 3 * directions * rng.random((1500, 1)) ** (1 / 3)
    x, y, z = (offsets + np.repeat(list(CENTERS.values()), 500, axis=0)).T
    return pl.DataFrame({"x": x, "y": y, "z": z, "kind": np.repeat(list(CENTERS), 500)})


@pytest.fixture
def render(balls, tmp_path):
    """Return a function that writes the balls, as clusters 1 to 3, to a file of some name."""

    def write(name, **settings):
        settings = {"labels": "kind", "resolution": 64, "level_weights": {1: 0}} | settings
        return volviz.render(balls, tmp_path / name, **settings)

    return write
