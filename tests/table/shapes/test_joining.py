import json

import polars as pl
import pytest

from volviz.base.errors import VolvizError
from volviz.table.reading import read_table
from volviz.table.shapes.geojson import read_shapes
from volviz.table.shapes.joining import join_shapes

TRIANGLE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}


@pytest.fixture
def shapes(tmp_path):
    def write(*keys, geometry=TRIANGLE):
        features = [
            {"type": "Feature", "properties": {"state": "AL", "GEOID": key}, "geometry": geometry}
            for key in keys
        ]
        path = tmp_path / "shapes.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return read_shapes(path)

    return write


def test_leading_zeros_in_a_file_are_kept(tmp_path, shapes):
    (path := tmp_path / "table.csv").write_text("rate,code\n1.5,001\n2.5,01\n3.5,010\n")
    join = join_shapes(read_table(path), shapes("1", "01", "001", "010"))
    assert join.column.name == "code"
    assert join.region_of_row.tolist() == [2, 1, 3]


@pytest.mark.parametrize(
    ("cells", "keys"),
    [
        ([1003, 1001], ["01001", "01003"]),
        ([1003.0, 1001.0], ["01001", "01003"]),
        (["01003", "01001"], [1001, 1003]),
    ],
)
def test_a_number_matches_the_code_whose_zeros_it_lost(shapes, cells, keys):
    table = read_table(pl.DataFrame({"code": cells}))
    assert join_shapes(table, shapes(*keys)).region_of_row.tolist() == [1, 0]


def test_unmatched_keys_are_counted_on_both_sides(shapes):
    table = read_table(pl.DataFrame({"code": ["a", "x", "x", None, "y"], "v": range(5)}))
    join = join_shapes(table, shapes("a", "b", "c", None), "code", "geoid")
    assert join.region_of_row.tolist() == [0, -1, -1, -1, -1]
    assert join.facts == (
        "shapes joined on code = GEOID",
        '4 rows without a shape (2 unmatched keys: "x" and "y")',
        "3 shapes without a row",
    )


def test_the_key_that_tells_most_shapes_apart_is_chosen(shapes):
    table = read_table(pl.DataFrame({"state": ["AL"] * 3, "code": ["a", "b", "z"]}))
    assert join_shapes(table, shapes("a", "b", "c")).column.name == "code"


def test_row_numbers_are_not_taken_for_the_key(shapes):
    table = read_table(pl.DataFrame({"row": [1, 2, 3, 4], "code": ["03", "01", "02", "09"]}))
    assert join_shapes(table, shapes("01", "02", "03", "04")).column.name == "code"


def test_features_with_one_key_are_one_region(shapes):
    join = join_shapes(read_table(pl.DataFrame({"code": ["b", "a"]})), shapes("a", "b", "a"))
    assert join.region_of_shape.tolist() == [0, 1, 0]


def test_keys_that_match_nothing_are_refused(shapes):
    table = read_table(pl.DataFrame({"code": ["x", "y"]}))
    with pytest.raises(VolvizError, match='No value of "code" names a shape'):
        join_shapes(table, shapes("a"))
    with pytest.raises(VolvizError, match='Did you mean "GEOID"'):
        join_shapes(table, shapes("a"), key="geo_id")


def test_a_file_of_points_is_refused(shapes):
    with pytest.raises(VolvizError, match="holds no polygons"):
        shapes("a", geometry={"type": "Point", "coordinates": [0, 0]})


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2",
        "[]",
        '{"type": "Topology"}',
        '{"type": "FeatureCollection", "features": [3]}',
        '{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[1, 2, 3]]}}',
    ],
)
def test_what_is_not_geojson_is_refused(tmp_path, text):
    (path := tmp_path / "bad.json").write_text(text)
    with pytest.raises(VolvizError, match=r"bad\.json is not .*GeoJSON"):
        read_shapes(path)
