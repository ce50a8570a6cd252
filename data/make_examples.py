"""Write the examples of Heckel and Hamann (1998), section 7, and of Trutschl et al. (2003)."""

from pathlib import Path

import numpy as np
import polars as pl


def spheres(random: np.random.Generator) -> pl.DataFrame:
    """Four unit balls on the corners of a square, overlapping by a tenth of their radius."""
    ball = np.repeat(np.arange(4), 1000)
    centers = 0.95 * np.array([[-1, -1, 0], [1, -1, 0], [-1, 1, 0], [1, 1, 0]])
    directions = random.normal(size=(len(ball), 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = centers[ball] + directions * np.cbrt(random.random((len(ball), 1)))
    return pl.DataFrame(points, schema=["x", "y", "z"]).with_columns(ball=np.array([*"ABCD"])[ball])


def helix(random: np.random.Generator) -> pl.DataFrame:
    """Three turns of [sin t, cos t, t], perturbed."""
    t = random.uniform(0, 6 * np.pi, 5000)
    points = np.column_stack([np.sin(t), np.cos(t), t]) + random.normal(0, 0.12, (len(t), 3))
    return pl.DataFrame(points, schema=["x", "y", "z"])


def iris_rounded() -> pl.DataFrame:
    """Iris with both sepal columns rounded half up, which leaves 11 distinct pairs."""
    iris = pl.read_csv(Path(__file__).with_name("iris.csv"))
    return iris.with_columns((pl.col("^sepal_.*$") + 0.5).floor())


if __name__ == "__main__":
    for make in (spheres, helix):
        table = make(np.random.default_rng(1998))
        table.write_csv(Path(__file__).with_name(f"{make.__name__}.csv"), float_precision=4)
    iris_rounded().write_csv(Path(__file__).with_name("iris_rounded.csv"))
