"""Clouds of points whose shape is known."""

import numpy as np
import polars as pl


def ring(rows, seed=0):
    """A ring of radius 1 in the xy plane, with a deviation of 0.08 around it."""
    random = np.random.default_rng(seed)
    turn = random.uniform(0, 2 * np.pi, rows)
    circle = np.column_stack([np.cos(turn), np.sin(turn), np.zeros(rows)])
    return circle + 0.08 * random.normal(size=(rows, 3))


def trefoil(t):
    x, y = np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t)
    return np.column_stack([x, y, -np.sin(3 * t)])


def labelled(groups):
    """Return a table of named (n, 3) arrays, with the columns x, y, z and group."""
    names = np.repeat(list(groups), [len(points) for points in groups.values()])
    return pl.DataFrame(np.vstack(list(groups.values())), schema=list("xyz")).with_columns(
        group=names
    )


def linked_rings(rows=800):
    return labelled({"upright": ring(rows), "level": ring(rows, 1)[:, [0, 2, 1]] + [1, 0, 0]})


def scattered_balls(count, rows=30):
    """Small balls at random places, of which some touch."""
    random = np.random.default_rng(0)
    centers = random.uniform(-10, 10, (count, 3))
    return labelled(
        {f"g{i}": c + random.normal(size=(rows, 3)) * 0.7 for i, c in enumerate(centers)}
    )


def on_stage(picture, values):
    """Return the place on the stage of a point that is given in the data's units."""
    places = [axis.to_stage(np.array(v)) for axis, v in zip(picture.axes, values, strict=False)]
    return np.array([*places, 0.0][:3])
