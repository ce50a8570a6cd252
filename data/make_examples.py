"""Write the examples of Heckel and Hamann (1998), section 7, and of Trutschl et al. (2003).

The linked rings are ours, and the digits come from scikit-learn.
"""

from pathlib import Path

import numpy as np
import polars as pl
from sklearn.datasets import load_digits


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


def rings(random: np.random.Generator) -> pl.DataFrame:
    """Two unit circles, each through the other's centre, perturbed."""
    a, b = random.uniform(0, 2 * np.pi, (2, 1500))
    flat, upright = [np.cos(a), 0 * a, np.sin(a)], [1 + np.cos(b), np.sin(b), 0 * b]
    points = random.normal(np.hstack([flat, upright]).T, 0.08)
    ring = np.repeat(["flat", "upright"], len(a))
    return pl.DataFrame(points, schema=["x", "y", "z"]).with_columns(ring=ring)


def digits() -> pl.DataFrame:
    """scikit-learn's 8 × 8 images of digits, with each digit spelled out."""
    found, words = load_digits(), "zero one two three four five six seven eight nine"
    pixels = pl.DataFrame(found.data.astype(int), schema=list(found.feature_names))
    return pixels.with_columns(digit=np.array(words.split())[found.target])


def iris_rounded() -> pl.DataFrame:
    """Iris with both sepal columns rounded half up, which leaves 11 distinct pairs."""
    iris = pl.read_csv(Path(__file__).with_name("iris.csv"))
    return iris.with_columns((pl.col("^sepal_.*$") + 0.5).floor())


if __name__ == "__main__":
    for make in (spheres, helix, rings):
        table = make(np.random.default_rng(1998))
        table.write_csv(Path(__file__).with_name(f"{make.__name__}.csv"), float_precision=4)
    digits().write_csv(Path(__file__).with_name("digits.csv"))
    iris_rounded().write_csv(Path(__file__).with_name("iris_rounded.csv"))
