import numpy as np
import pytest
import pyvista as pv
import trimesh

from tests.export.conftest import CENTERS

# A body holds 90% of a uniform ball of radius 3.
RADIUS = 3 * 0.9 ** (1 / 3)
NAMES = {"a": '</script> "größer"', "b": "β"}


def numbered(render, name, **settings):
    """Write a file whose clusters 1 and 2 have awkward names."""
    return render(name, names=dict(zip("12", NAMES.values(), strict=True)), **settings)


def nearest_center(points):
    centers = np.array(list(CENTERS.values()))
    return centers[np.linalg.norm(centers - points.mean(axis=0), axis=1).argmin()]


def test_vti_holds_the_field_in_the_datas_units(render):
    image = pv.read(numbered(render, "a.vti", resolution=96))
    seen = set()
    for number in (1, 2, 3):
        inside = image["cluster"] == number
        points = image.points[inside]
        peak = points[image["density"][inside].argmax()]
        np.testing.assert_allclose(peak, nearest_center(points), atol=0.5)
        volume = inside.sum() * np.prod(image.spacing)
        assert volume == pytest.approx(4 / 3 * np.pi * RADIUS**3, rel=0.1)
        seen |= {(*color,) for color in image["color"][inside].tolist()}
    assert len(seen) == 3
    assert image["density"].max() == pytest.approx(1, abs=0.05)
    assert not image["density"][image["cluster"] == 0].any()
    assert image.user_dict["axes"] == ["x", "y", "z"]
    assert image.user_dict["bodies"][:2] == list(NAMES.values())


def test_vtp_has_a_sphere_of_one_colour_around_each_cluster(render):
    mesh = pv.read(numbered(render, "a.vtp", contour_level=0.01))
    assert len(np.unique(np.column_stack([mesh["cluster"], mesh["color"]]), axis=0)) == 3
    for number in (1, 2, 3):
        points = mesh.points[mesh["cluster"] == number]
        radii = np.linalg.norm(points - nearest_center(points), axis=1)
        assert radii.mean() == pytest.approx(RADIUS, rel=0.1)
    assert mesh.user_dict["bodies"][mesh["body"][mesh["cluster"] == 2][0]] == "β"


@pytest.mark.parametrize("suffix", [".glb", ".gltf"])
def test_gltf_has_a_closed_named_coloured_object_per_cluster(render, suffix):
    scene = trimesh.load(numbered(render, f"a{suffix}"))
    reference = pv.read(render("a.vtp"))
    assert len(scene.geometry) == 3
    for number, name in enumerate(NAMES.values(), 1):
        body = scene.geometry[name]
        assert body.is_watertight
        assert body.volume > 0  # Its triangles face outwards.
        assert (body.vertex_attributes["_CLUSTER"] == number).all()
        srgb = reference["color"][reference["cluster"] == number][0, :3] / 255
        np.testing.assert_allclose(
            body.visual.material.baseColorFactor[:3] / 255, srgb**2.2, atol=0.02
        )


def test_gltf_of_slices_has_a_colour_for_each_point(render):
    blocks = pv.read(render("a.glb", mode="slices")).as_polydata_blocks()
    sheets = list(blocks.recursive_iterator())
    assert [np.ptp(sheet.points, axis=0).argmin() for sheet in sheets] == [0, 1, 2]
    assert len(np.unique(sheets[2]["COLOR_0"], axis=0)) > 20


def test_stl_has_three_solids_of_the_size_that_gltf_has(render):
    solids = trimesh.load(render("a.stl")).split()
    expected = [body.volume for body in trimesh.load(render("a.glb")).geometry.values()]
    assert sorted(solid.volume for solid in solids) == pytest.approx(sorted(expected), rel=1e-3)
