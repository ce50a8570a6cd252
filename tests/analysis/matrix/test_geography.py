import numpy as np
import polars as pl
import pytest

from volviz.analysis.matrix.geography import geography
from volviz.analysis.matrix.map_projection import azimuthal, equal_earth, projection_for
from volviz.analysis.sources import open_source
from volviz.base.errors import VolvizError
from volviz.scene.rules import And


@pytest.mark.parametrize("project", [equal_earth, lambda p: azimuthal(p, np.array([20, 45]))])
@pytest.mark.parametrize("place", [(0, 0), (35, 70), (-30, 20)])
def test_projections_keep_the_area_of_the_sphere(project, place):
    step = 1e-4
    origin, east, north = project(np.add(place, [(0, 0), (step, 0), (0, step)]))
    area = np.linalg.det([east - origin, north - origin])
    assert area == pytest.approx(np.radians(step) ** 2 * np.cos(np.radians(place[1])), rel=1e-4)


def test_the_projection_suits_the_extent():
    world = np.array([(-170, -50), (170, 60), (0, 0), (90, 10), (-90, 10)], float)
    assert projection_for(world)[0] is equal_earth
    metres = np.array([(500_000, 4e6), (510_000, 4.1e6)])
    assert (projection_for(metres)[0](metres) == metres).all()


def test_a_region_across_the_date_line_stays_in_one_piece():
    fiji = np.array([(179, -17), (-179, -17)], float)
    west, east = projection_for(fiji)[0](fiji)
    assert east[0] - west[0] == pytest.approx(np.radians(2) * np.cos(np.radians(17)), rel=1e-3)


def test_each_county_lies_where_the_table_says():
    analysis = open_source("counties")
    regions, frame = geography(analysis), analysis.table.frame
    x, y = regions.centers[regions.join.region_of_row].T
    assert np.corrcoef(x, frame["longitude"])[0, 1] > 0.999
    assert np.corrcoef(y, frame["latitude"])[0, 1] > 0.99


def test_points_across_the_date_line_are_drawn_and_selected_together():
    frame = pl.DataFrame({"Lon": [170.5, 179, -179, -170], "decimalLatitude": [1.5, 2, 3, 4]})
    analysis = open_source(frame)
    points = geography(analysis)
    assert (np.diff(points.places[0]) > 0).all()
    for left, right, rows in [(0, 0.3, [0]), (0.3, 0.7, [1, 2]), (0.7, 1, [3])]:
        ranges = points.ranges(np.array([(left, 0), (right, 1)]))
        assert np.flatnonzero(analysis.matching(And(rules=ranges))).tolist() == rows


def test_columns_that_are_not_degrees_give_no_map():
    frame = pl.DataFrame({"long": [4000.5, 5000], "lat": [300.5, 200]})
    assert geography(open_source(frame)) is None
    with pytest.raises(VolvizError, match="not degrees"):
        geography(open_source(frame, longitude="long"))
