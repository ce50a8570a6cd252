"""A made-up blood sample, whose populations are far enough apart to be known row by row."""

import numpy as np
import polars as pl

MARKERS = ["CD3", "CD4", "CD8", "CD19", "CD14", "CD56"]
POPULATIONS = {
    "helper": (12, 12, 0, 0, 0, 0),
    "killer": (12, 0, 12, 0, 0, 0),
    "B": (0, 0, 0, 16, 0, 0),
    "monocyte": (0, 4, 0, 0, 16, 0),
    "NK": (0, 0, 4, 0, 0, 16),
    "blast": (0, 16, 16, 16, 0, 16),
}
USUAL = ("helper", "killer", "B", "monocyte", "NK")


def blood(kinds=USUAL, rows=300, seed=0):
    """Return `rows` cells of each kind, shuffled. The column `kind` has the truth."""
    random = np.random.default_rng(seed)
    kind = random.permutation(np.repeat(kinds, rows))
    values = np.array([POPULATIONS[name] for name in kind]) + random.normal(size=(len(kind), 6))
    return pl.DataFrame(values, schema=MARKERS).with_columns(kind=kind)


def number_of(result, frame, kind):
    return int(np.bincount(result.labels[(frame["kind"] == kind).to_numpy()] + 1).argmax()) - 1


def named(result, frame):
    """Return the result with each cluster named after its kind."""
    return result.rename({number_of(result, frame, kind): kind for kind in set(frame["kind"])})


def row_names(result, labels=None):
    labels = result.labels if labels is None else labels
    names = result.names
    return np.array([names.get(label, "") for label in labels.tolist()])
