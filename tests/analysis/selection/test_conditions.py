import polars as pl
import pytest

import volviz
from tests.planted import cells
from volviz.api import analyze
from volviz.drawing.marks.annotation import row_facts
from volviz.scene.rules import OneOf, Range


@pytest.mark.parametrize(
    ("values", "missing", "words"),
    [(("west",), False, "west"), (("north", "south"), True, "not west"), ((), True, "missing")],
)
def test_ticked_values_are_kept_saved_and_named_in_the_caption(tmp_path, values, missing, words):
    frame = cells().with_columns(pl.when(pl.int_range(600) % 9 > 0).then("donor"))
    frame.write_csv(tmp_path / "cells.csv")
    analysis = analyze(tmp_path / "cells.csv", labels="kind")
    conditions = OneOf(column="donor", values=values, missing=missing), Range(column="CD1", low=0)
    analysis = analysis.of(analysis.scene.model_copy(update={"conditions": conditions}))
    reopened = analyze(volviz.render(analysis, tmp_path / "scene.toml"))
    donors = frame.to_pandas()["donor"]
    expected = (donors.isin(values) | donors.isna() & missing) & (frame["CD1"] >= 0).to_numpy()
    assert (reopened.shown == expected).all()
    assert f"{expected.sum()} meet the condition donor is {words} and CD1 ≥ 0" in row_facts(
        reopened
    )
