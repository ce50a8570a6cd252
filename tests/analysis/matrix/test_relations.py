import numpy as np
import polars as pl

from volviz.analysis.matrix.relations import relate
from volviz.methods.columns.subspaces import find_subspaces
from volviz.table.reading import read_table


def test_the_automatic_threshold_finds_two_subspaces_among_thirty_columns_of_noise():
    random = np.random.default_rng(0)
    angle, line = random.uniform(0, 2 * np.pi, (2, 4000))
    planted = {"cos": np.cos(angle), "sin": np.sin(angle), "angle": angle}
    planted |= {"line": line, "bowl": (line - 3) ** 2, "noisy": random.normal(line, 0.2)}
    columns = planted | {f"noise {i}": random.normal(size=4000) for i in range(30)}
    table = read_table(pl.DataFrame(columns).select(random.permutation(list(columns)).tolist()))

    relations = relate(table.columns, np.arange(4000))
    found = find_subspaces(relations.entropy, relations.automatic_threshold).found
    names = sorted(sorted(relations.columns[i].name for i in s.columns) for s in found)
    assert names == [["angle", "cos", "sin"], ["bowl", "line", "noisy"]]
    assert [np.ptp(subspace.columns) for subspace in found] == [2, 2]
    assert sorted(column.name for column in relations.closest(3)) in names


def test_categories_have_an_entropy_but_no_correlation():
    codes = np.arange(400) % 4
    table = read_table(pl.DataFrame({"kind": np.array(list("dbca"))[codes], "size": codes * 1.5}))
    relations = relate(table.columns, np.arange(400))
    assert relations.entropy[0, 1] < 1e-9
    assert np.isnan(relations.correlation[0, 1])
