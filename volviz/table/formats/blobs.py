"""A large example table, generated from a recipe of a few lines instead of being shipped."""

import tomllib
from pathlib import Path

import numpy as np
import polars as pl
from pydantic import Field, ValidationError

from volviz.base.errors import VolvizError
from volviz.base.progress import report
from volviz.base.settings import Settings

_SHRINKING = 0.36  # The spread of a level's groups, as a share of the spread of their parents.


class Recipe(Settings):
    rows: int = Field(ge=1, le=2_000_000)
    columns: int = Field(ge=1, le=25)
    groups: int = Field(ge=1, le=10)
    """How many groups there are, and how many smaller ones each is made of."""
    levels: int = Field(ge=1, le=4)


def read_blobs(path: Path) -> pl.DataFrame:
    """Return groups within groups, of unequal sizes and shapes, sorted by the outermost."""
    try:
        recipe = Recipe(**tomllib.loads(path.read_text(encoding="utf-8")))
    except (ValidationError, tomllib.TOMLDecodeError, UnicodeDecodeError):
        raise VolvizError(
            f"{path.name} must give small whole numbers for {', '.join(Recipe.model_fields)}."
        ) from None
    random = np.random.default_rng(0)
    centers, shares = np.zeros((1, recipe.columns)), np.ones(1)
    # A few columns carry most of the structure, as in measured data.
    spreads = 10 * np.geomspace(1, 0.25, recipe.columns)
    for level in range(recipe.levels):
        centers = np.repeat(centers, recipe.groups, axis=0)
        centers += random.normal(size=centers.shape) * spreads * _SHRINKING**level
        shares = np.outer(shares, random.dirichlet(np.full(recipe.groups, 5))).ravel()
    sizes = random.multinomial(recipe.rows, shares)

    columns = {}
    for index, center in enumerate(centers.T):
        report(f"Generating {path.stem}", index / recipe.columns)
        values = random.standard_normal(recipe.rows, np.float32)
        values *= spreads[index] * _SHRINKING**recipe.levels * 2.2
        columns[f"x{index + 1}"] = values + np.repeat(center.astype(np.float32), sizes)
    names = [f"group {number + 1}" for number in range(recipe.groups)]
    outermost = np.repeat(range(recipe.groups), sizes.reshape(recipe.groups, -1).sum(axis=1))
    return pl.DataFrame(columns | {"source": pl.Series(names, dtype=pl.Enum(names))[outermost]})
