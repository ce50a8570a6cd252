import numpy as np
import pytest

from volviz.table.features.matrix import build_features
from volviz.table.options import Features
from volviz.table.reading import read_table

RANDOM = np.random.default_rng(0)
MEASURED = {name: RANDOM.normal(size=100) for name in ("mass", "depth", "gain")}
LABELS, NUMBERS = RANDOM.integers(6, size=100), RANDOM.integers(10**6, size=100)
EARLIER = Features(column_choice="earlier", scaling="standard", components=0, variable_columns=0)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("leiden", LABELS, "labels"),
        ("RNA_snn_res.0.8", LABELS, "labels"),
        ("batch", LABELS, "labels"),
        ("SAMPLEID", NUMBERS, "identifiers"),
        ("account", NUMBERS + 10**18, "identifiers"),
        ("Time", np.sort(RANDOM.random(100)), "time"),
        ("FSC-A", RANDOM.random(100), "time and scatter"),
        ("mass_error", RANDOM.random(100), "uncertainties"),
        ("e_depth", RANDOM.random(100), "uncertainties"),
        ("UMAP_1", RANDOM.random(100), "earlier layouts"),
    ],
)
def test_bookkeeping_is_left_out_with_its_reason_except_by_the_earlier_choice(name, values, reason):
    table = read_table(MEASURED | {name: values})
    matrix = build_features(table, Features())
    assert matrix.names == tuple(MEASURED)
    assert matrix.notes[1].text == f'Left out of the clustering: "{name}" ({reason}).'
    assert name in build_features(table, EARLIER).names


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("time", RANDOM.random(100)),
        ("radius error", RANDOM.random(100)),
        ("sample 3", NUMBERS),
        ("NO", LABELS),
        ("n_clusters", LABELS),
    ],
)
def test_a_measurement_with_a_like_name_stays(name, values):
    assert name in build_features(read_table(MEASURED | {name: values}), Features()).names


def test_numbered_labels_can_be_taken_as_a_category():
    table = read_table({"leiden": [10, 2, 2], "visits": [10, 2, 2]})
    assert table.column("leiden").as_labels.levels == ("2", "10")
    assert table.column("visits").as_labels.kind == "number"


def test_a_place_is_left_out_only_beside_many_measurements():
    place = {"Easting": RANDOM.random(100), "Northing": RANDOM.random(100)}
    assays = {f"{element}_ppm": RANDOM.random(100) for element in "BCFHIKNOPS"}
    assert len(build_features(read_table(place | MEASURED), Features()).names) == 5
    assert build_features(read_table(place | assays), Features()).names == tuple(assays)


def test_an_embedding_in_numbered_columns_is_clustered_without_the_numbers_beside_it():
    embedding = {f"dim_{number}": RANDOM.normal(size=100) for number in range(40)}
    matrix = build_features(read_table(embedding | {"words": NUMBERS}), Features())
    assert (matrix.names, matrix.scaling) == (tuple(embedding), "none")


def test_the_earlier_choice_takes_vectors_beside_numbers_and_tells_of_a_misreading():
    columns = MEASURED | {"v": RANDOM.normal(size=(100, 9))}
    matrix = build_features(read_table(columns), EARLIER)
    assert matrix.column_names == (*MEASURED, "v") and len(matrix.notes) == 1
    matrix = build_features(read_table(columns | {"Cu": np.r_[-9999, LABELS[1:]]}), EARLIER)
    assert any("0.1 misread this file" in note.text for note in matrix.notes)
