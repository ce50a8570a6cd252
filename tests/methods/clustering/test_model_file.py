import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from volviz.base.errors import VolvizError
from volviz.methods.clustering.estimator import ClusterHierarchy

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "hierarchy-v1.npz"


def altered(path, header=None, **changes):
    with np.load(VERSION_1) as file:
        arrays = dict(file) | changes
    arrays["header"] = json.dumps(json.loads(str(arrays["header"])) | (header or {}))
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})
    return path


@pytest.mark.parametrize("count", [1, np.int64(6), "auto"])
@pytest.mark.parametrize("reassign", ["local", "partition"])
def test_a_loaded_model_is_the_saved_one(tmp_path, reassign, count):
    rows, new_rows = np.random.default_rng(0).normal(size=(2, 200, 3))
    rows, new_rows = (pd.DataFrame(X, columns=["a", "b", "größe"]) for X in (rows, new_rows))
    saved = ClusterHierarchy(count, reassign=reassign, random_state=4).fit(rows)
    saved.save(tmp_path / "any.name")
    loaded = ClusterHierarchy.load(tmp_path / "any.name")
    assert loaded.get_params() == saved.get_params()
    for name in ("labels_", "cluster_centers_", "linkage_", "error_", "feature_names_in_"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(saved, name))
    np.testing.assert_array_equal(loaded.predict(new_rows), saved.predict(new_rows))


def test_version_1_still_loads():
    """The file holds three leaves fitted to the rows (x, 0) and (x, 2), for x = 0, 10 and 40."""
    model = ClusterHierarchy.load(VERSION_1)
    assert model.cluster_centers_.tolist() == [[0, 1], [10, 1], [40, 1]]
    assert model.predict([[39, 0], [4, 5], [6, 5]]).tolist() == [2, 0, 1]
    assert model.error_ == 6
    np.testing.assert_allclose(model.linkage_[:, 2], [10 * np.sqrt(2), 35 * np.sqrt(8 / 3)])


def test_a_newer_version_asks_for_an_upgrade(tmp_path):
    with pytest.raises(VolvizError, match=r"version 2.*Upgrade"):
        ClusterHierarchy.load(altered(tmp_path / "m.npz", {"version": 2}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"labels": np.array([{}], object)}, "allow_pickle=False"),
        ({"labels": np.array([3])}, "labels are out of range"),
        ({"heights": None}, "has no 'heights'"),
        ({"centers": np.full((3, 2), np.nan)}, "centers are not finite"),
        ({"means": np.zeros((4, 2))}, r"means are not .* \(5, 2\)"),
        ({"children": np.array([[0, 3], [1, 2]])}, "do not form a tree"),
        ({"header": {"format": "other"}}, "another format"),
        ({"header": {"columns": ["a"]}}, "column names"),
        ({"header": {"options": {"speed": 1}}}, "speed"),
    ],
)
def test_a_model_whose_parts_do_not_fit_is_refused(tmp_path, changes, message):
    with pytest.raises(VolvizError, match=message):
        ClusterHierarchy.load(altered(tmp_path / "m.npz", **changes))


@pytest.mark.parametrize("length", [0, 10, 900])
def test_a_truncated_file_is_refused(tmp_path, length):
    (tmp_path / "m.npz").write_bytes(VERSION_1.read_bytes()[:length])
    with pytest.raises(VolvizError, match="not a volviz model"):
        ClusterHierarchy.load(tmp_path / "m.npz")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(VolvizError, match=r"Cannot read .*absent\.npz"):
        ClusterHierarchy.load(tmp_path / "absent.npz")
