import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from volviz.base.errors import VolvizError
from volviz.table.features.matrix import build_features
from volviz.table.options import Features, Reading
from volviz.table.reading import read_table

STARS = Table(
    {
        "source_id": [2**62 + 1, 2**62 + 2, 2**62 + 3],
        "parallax": MaskedColumn([1.5, 0, 2.5], mask=[0, 1, 0], unit="mas"),
        "visits": MaskedColumn([4, 5, 0], mask=[0, 0, 1]),
        "spectrum": np.arange(12.0).reshape(3, 4),
        "name": ["Vega", "Deneb", "Rigel"],
    }
)


@pytest.mark.parametrize("form", ["fits", "votable", "ascii.ecsv"])
def test_units_masks_long_identifiers_and_arrays_are_kept(tmp_path, form):
    STARS.write(tmp_path / "stars", format=form)
    table = read_table(tmp_path / "stars")
    assert table.frame.rows() == [
        (2**62 + 1, 1.5, 4, [0, 1, 2, 3], "Vega"),
        (2**62 + 2, None, 5, [4, 5, 6, 7], "Deneb"),
        (2**62 + 3, 2.5, None, [8, 9, 10, 11], "Rigel"),
    ]
    assert table.column("parallax").unit == "mas"


def test_a_sky_position_becomes_two_columns(tmp_path):
    Table({"at": SkyCoord([10, 20], [-5, 5], unit="deg")}).write(tmp_path / "t.ecsv")
    assert read_table(tmp_path / "t.ecsv").frame.to_dicts()[0] == {"at.ra": 10, "at.dec": -5}


def test_the_largest_table_of_a_fits_file_is_read_unless_another_is_named(tmp_path):
    parts = [fits.BinTableHDU(STARS[:1], name="FEW"), fits.BinTableHDU(STARS, name="ALL")]
    fits.HDUList([fits.PrimaryHDU(np.ones((50, 60))), *parts]).writeto(tmp_path / "t.fits")
    sizes = [len(read_table(tmp_path / "t.fits", Reading(sheet=s))) for s in (None, "few", "1")]
    assert sizes == [3, 1, 50]


def test_a_votable_cannot_make_volviz_open_another_file(read, tmp_path):
    (tmp_path / "rows").write_bytes(bytes(8))
    content = f"""<VOTABLE><RESOURCE><TABLE><FIELD name="x" datatype="double"/><DATA><BINARY>
        <STREAM title=">" href="{(tmp_path / "rows").as_uri()}"/>
        </BINARY></DATA></TABLE></RESOURCE></VOTABLE>"""
    with pytest.raises(VolvizError, match="does not follow"):
        read(content, "t.xml")


def test_the_header_of_an_ecsv_file_runs_no_code(read, tmp_path):
    call = f"!!python/object/apply:os.mkdir ['{tmp_path / 'made'}']"
    header = f"# %ECSV 1.0\n# ---\n# datatype:\n# - {{name: x, datatype: int64}}\n# meta: {call}\n"
    with pytest.raises(VolvizError, match="damaged"):
        read(header + "x\n1\n", "t.ecsv")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("form", ["fits", "votable", "ascii.ecsv", "ascii.tab"])
def test_a_column_that_the_catalogue_declares_an_identifier_is_not_clustered(tmp_path, form):
    stars = Table({"HIP": [907, 15, 3300], "Vmag": [1.5, 2.5, 9.5], "Plx": [0.5, 0.25, 7.5]})
    stars["HIP"].meta["ucd"] = "meta.id;meta.main"
    stars.write(path := tmp_path / "stars", format=form)
    if form == "fits":
        fits.setval(path, "TUCD1", value="meta.id;meta.main", ext=1)
    if form == "ascii.tab":  # As VizieR writes it.
        path.write_text("#Column\tHIP\t(I6)\tNumber\t[ucd=meta.id;meta.main]\n" + path.read_text())
    assert build_features(read_table(path), Features()).names == ("Vmag", "Plx")
