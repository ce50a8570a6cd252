"""Tables with known groups, to scan in chunks although they are small."""

import numpy as np
import polars as pl

CENTERS = np.array([[0.0, 0, 0, 0], [16, 0, 12, 0], [0, 16, 0, 20]])
SHARES = (0.6, 0.3, 0.1)


def sorted_groups(rows):
    """Three far-apart groups, one after the other, so that no part looks like the whole."""
    groups = np.repeat(range(3), [round(share * rows) for share in SHARES])
    values = CENTERS[groups] + np.random.default_rng(0).normal(size=(rows, 4))
    frame = pl.DataFrame(values, schema=list("abcd"))
    return frame.with_columns(group=pl.Series(["p", "q", "r"])[groups], id=np.arange(rows))


def write_parts(frame, folder, parts):
    folder.mkdir()
    for number, part in enumerate(frame.iter_slices(-(-frame.height // parts))):
        part.write_parquet(folder / f"part-{number}.parquet")
    return folder
