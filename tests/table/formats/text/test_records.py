import json

import pandas as pd
import pytest

from volviz.base.errors import VolvizError

RECORDS = [{"name": "a", "x": 1.5}, {"name": "b", "x": None}, {"name": "c", "x": 3}]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_each_layout_of_pandas_is_read(read, orient):
    frame = read(pd.DataFrame(RECORDS).to_json(orient=orient), "table.json").frame
    assert frame.select("name", "x").to_dicts() == RECORDS


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"count": 3, "tags": ["t"], "result": {"items": RECORDS}}),
        json.dumps({"name": ["a", "b", "c"], "x": [1.5, None, 3]}),
        json.dumps([["name", "x"], ["a", "1.5"], ["b", None], ["c", 3]]),
        json.dumps([{"name": "a", "x": "1.5"}, {"name": "b"}, {"x": 3, "name": "c"}]),
        json.dumps(RECORDS).encode("utf-16"),
    ],
)
def test_records_are_found_whatever_the_file_is_called(read, content):
    assert read(content, "export.txt").frame.to_dicts() == RECORDS


def test_nested_objects_become_dotted_columns_and_a_vector_stays_one(read):
    records = [{"a": {"b": {"c": 1}}, "v": [1, 2], "tags": ["x"]}, {"a": None, "v": [3, 4]}]
    frame = read(json.dumps(records), "table.json").frame
    assert frame.to_dicts() == [
        {"a.b.c": 1, "v": [1, 2], "tags": '["x"]'},
        {"a.b.c": None, "v": [3, 4], "tags": None},
    ]


def test_the_longest_list_is_read_unless_another_is_named(read):
    content = json.dumps({"links": [{"to": 1}], "nodes": RECORDS})
    assert len(read(content, "graph.json")) == 3
    assert read(content, "graph.json", sheet="links").frame.columns == ["to"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"a":' + '{"a":' * 70 + "1" + "}" * 71 + "]", "64 levels"),
        ("[" * 100_000, "64 levels"),
        (json.dumps(RECORDS)[:-9], "cut short"),
        ('{"a": 1}\n{"a": oops}\n', "line 2"),
        ("[]", "no list of records"),
        (json.dumps([dict.fromkeys(range(100_001), 1)]), "limit is 100,000"),
    ],
    ids=["deep", "very deep", "truncated", "invalid", "empty", "wide"],
)
def test_bad_json_is_refused_with_the_reason(read, content, message):
    with pytest.raises(VolvizError, match=message):
        read(content, "table.json")


def test_arff_rows_may_be_dense_or_sparse(read):
    content = """% A comment
        @RELATION test
        @ATTRIBUTE 'petal width' NUMERIC
        @attribute class {1,2}
        @attribute remark string
        @DATA
        1.5, 2, 'a, b'
        ?,1,?
        {2 c}
    """
    table = read(content, "table.arff")
    assert table.frame.rows() == [(1.5, "2", "a, b"), (None, "1", None), (0, "1", "c")]
    assert table.column("class").kind == "category"
    with pytest.raises(VolvizError, match="Line 10"):
        read(content + "1.5", "table.arff")
