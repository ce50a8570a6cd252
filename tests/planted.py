"""Tables in which a marker or a keyword has been planted, and texts that try to be markup."""

import numpy as np
import polars as pl

TOPICS = {"zoo": "zebra", "bank": "mortgage", "sky": "nebula"}
HOSTILE = '</script><img src=x onerror="window.hacked=1">$x$'


def cells(rows=600, columns=6, seed=0):
    """Return three kinds of cell. Each has one high marker, and every column has its own unit."""
    random = np.random.default_rng(seed)
    kinds = np.arange(rows) % 3
    values = random.normal(size=(rows, columns))
    values[np.arange(rows), kinds + 1] += 8
    values = values * random.uniform(1, 3, columns) + random.uniform(-5, 5, columns)
    return pl.DataFrame(values, [f"CD{number + 1}" for number in range(columns)]).with_columns(
        kind=pl.Series(np.array(["a", "b", "c"])[kinds]),
        donor=pl.Series(random.choice(["north", "south", "west"], rows, p=[0.5, 0.3, 0.2])),
    )


def documents(rows=300):
    """Return embeddings of three topics. Most texts of a topic have its word, among common ones."""
    random = np.random.default_rng(0)
    topics = np.arange(rows) % 3
    common = ["report", "today", "people", "large", "city", "water", "the", "about", "number"]
    words = list(TOPICS.values())
    texts = [
        " ".join([*random.choice(common, 6), *[words[topic]] * (row % 5 > 0), f"n{row}"])
        for row, topic in enumerate(topics)
    ]
    vectors = 2 * random.normal(size=(3, 32))[topics] + random.normal(size=(rows, 32))
    topic = np.array(list(TOPICS))[topics]
    return pl.DataFrame({"text": texts, "topic": topic, "embedding": vectors.astype(np.float32)})


def hostile():
    """Return `cells` with markup for the name of a column, for a level, and in a text."""
    frame = cells(150).rename({"CD2": HOSTILE})
    notes = [f"{HOSTILE} said {kind * 3} {row}" for row, kind in enumerate(frame["kind"])]
    return frame.with_columns(
        pl.col("donor").replace("north", f"={HOSTILE}"), note=pl.Series(notes)
    )


def cohens_d(first, second):
    """Of two pandas frames or series."""
    return (first.mean() - second.mean()) / np.sqrt((first.var() + second.var()) / 2)
