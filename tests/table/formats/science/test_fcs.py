import numpy as np
import pytest

from tests.table.formats.samples import write_fcs
from volviz.table.features.matrix import build_features
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table

DETECTORS = ["Time", "FSC-A", "FITC-A", "PE-A", "APC-A", "BV421-A"]
MARKERS = ["", "", "CD3", "CD4", "CD8", ""]
SPILLOVER = np.array([[1, 0.3, 0], [0.05, 1, 0.1], [0, 0.02, 1]])
TRUE = np.random.default_rng(0).lognormal(7, 1.5, (300, 3))


def write_tube(path, spillover=SPILLOVER, keyword=None):
    others = np.random.default_rng(1).uniform(1, 1e4, (300, 3))
    events = np.column_stack([others[:, :2], TRUE @ spillover, others[:, 2]])
    keyword = keyword or ",".join(map(str, [3, *DETECTORS[2:5], *spillover.ravel()]))
    write_fcs(path, events, DETECTORS, MARKERS, spillover=keyword)
    return path


def centred(values):
    return values - values.mean(axis=0)


def test_markers_are_compensated_and_transformed_but_the_table_keeps_its_values(tmp_path):
    table = read_table(write_tube(tmp_path / "t.fcs"))
    assert table.frame.columns == ["Time", "FSC-A", "CD3", "CD4", "CD8", "BV421-A"]
    np.testing.assert_allclose(table.column("CD4").values, (TRUE @ SPILLOVER)[:, 1], rtol=1e-6)
    matrix = build_features(table, Features())
    assert (matrix.names, matrix.scaling) == (("CD3", "CD4", "CD8"), "arcsinh")
    np.testing.assert_allclose(matrix.values, centred(np.arcsinh(TRUE / 150)), atol=1e-4)
    said = " ".join(map(str, matrix.notes))
    assert '"Time" and "FSC-A" (time and scatter)' in said and "--no-compensate" in said


def test_each_transform_can_be_turned_off(tmp_path):
    table = read_table(write_tube(tmp_path / "t.fcs"))
    matrix = build_features(table, Features(compensate=False, scaling="none"))
    np.testing.assert_allclose(matrix.values, centred(TRUE @ SPILLOVER), rtol=1e-4, atol=0.01)


def test_stacked_tubes_are_each_compensated_by_their_own_matrix(tmp_path):
    first, second = write_tube(tmp_path / "1.fcs"), write_tube(tmp_path / "2.fcs", SPILLOVER.T)
    values = build_features(read_table(first, Reading(more_files=[second])), Features()).values
    np.testing.assert_allclose(values[:300], values[300:], atol=1e-3)


@pytest.mark.parametrize("keyword", ["2,FITC-A,nobody,1,0,0,1", "2,FITC-A,PE-A,1,1,1,1"])
def test_an_unusable_matrix_is_reported(tmp_path, keyword):
    table = read_table(write_tube(tmp_path / "t.fcs", keyword=keyword))
    assert "unusable" in table.notes[0].text and table.column("CD3").compensated is None


def test_ion_counts_get_the_cofactor_of_mass_cytometry(tmp_path):
    random = np.random.default_rng(0)
    counts = random.poisson(random.choice([0.3, 200], (300, 3))).astype(float)
    write_fcs(tmp_path / "t.fcs", counts, ["Nd142Di", "Nd143Di", "Nd144Di"])
    matrix = build_features(read_table(tmp_path / "t.fcs"), Features())
    np.testing.assert_allclose(matrix.values, centred(np.arcsinh(counts / 5)), atol=1e-5)


def write_integers(path, events, channels, *, size, order):
    """Write by the standard, with the header's offsets blank, as in a file of over 100 MB."""
    words = {
        "$MODE": "L",
        "$DATATYPE": "I",
        "$BYTEORD": "1,2,3,4" if order == "little" else "4,3,2,1",
    }
    words |= {"$TOT": len(events), "$PAR": len(channels), "$NEXTDATA": 0, "$BEGINDATA": 1024}
    words["$ENDDATA"] = 1023 + size * events.size
    for number, (detector, decades) in enumerate(channels.items(), start=1):
        own = {"N": detector, "B": 8 * size, "R": 1024, "E": f"{decades},0"}
        words |= {f"$P{number}{key}": value for key, value in own.items()}
    text = "/" + "".join(f"{key}/{value}/" for key, value in words.items())
    head = f"FCS3.0    {58:8}{57 + len(text):8}".ljust(58) + text
    body = b"".join(int(value).to_bytes(size, order) for value in events.flat)
    path.write_bytes(head.ljust(1024).encode() + body)
    return path


@pytest.mark.parametrize(("size", "order"), [(2, "little"), (3, "big"), (4, "big")])
def test_an_analogue_cytometer_gives_logarithmic_heights(tmp_path, size, order):
    events = np.random.default_rng(0).integers(1024, size=(200, 5))
    channels = {"HDR-V": 0, "FL1-H": 4, "FL2-H": 4, "FL2-A": 0, "FL2-W": 0}
    flagged = events + 2**15
    table = read_table(
        write_integers(tmp_path / "t.fcs", flagged, channels, size=size, order=order)
    )
    assert table.frame["FL2-A"].to_list() == events[:, 3].tolist()
    matrix = build_features(table, Features())
    assert matrix.names == ("FL1-H", "FL2-H")
    expected = np.arcsinh(10 ** (4 * events[:, 1:3] / 1024) / 5)
    np.testing.assert_allclose(matrix.values, centred(expected), atol=1e-5)


def test_a_single_stain_is_clustered_with_scatter_but_never_with_time(tmp_path):
    write_fcs(tmp_path / "t.fcs", np.tile(TRUE, 2)[:, :4], ["Time", "FSC-A", "FSC-H", "GFP-A"])
    assert build_features(read_table(tmp_path / "t.fcs"), Features()).names == ("FSC-A", "GFP-A")
