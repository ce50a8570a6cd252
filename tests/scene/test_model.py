import pytest

from volviz import VolvizError
from volviz.export.options import Output
from volviz.scene.model import Scene, sections
from volviz.scene.rules import And, InCluster, Not, Or, Range, combine
from volviz.scene.schema import specs
from volviz.web.options import Serving

GROUPS = [*dict(sections()).values(), Output, Serving]


def test_every_setting_has_a_name_of_its_own_and_a_help_text():
    described = [spec for group in GROUPS for spec in specs(group)]
    assert len({spec.name for spec in described}) == len(described)
    assert [spec.name for spec in described if not spec.help] == []


def test_a_setting_parses_from_the_text_of_a_flag():
    scene = Scene().with_settings(
        clusters="7", axes="a, b", level_weights="0=1,2=0.5", target="0,1,0"
    )
    assert scene.clustering.clusters == 7
    assert scene.placement.axes == ("a", "b")
    assert scene.bodies.level_weights == {0: 1, 2: 0.5}
    assert scene.camera.target == (0, 1, 0)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"covrage": 1}, 'Did you mean "coverage"'),
        ({"coverage": 2}, "coverage cannot be 2: it should be less than or equal to 1"),
        ({"coverage": float("nan")}, "coverage cannot be nan"),
        ({"clusters": 10**6}, "less than or equal to 1000"),
        ({"resolution": 10**4}, "less than or equal to 512"),
        ({"mode": "shells"}, "'shell', 'volume'"),
    ],
)
def test_a_bad_setting_is_named_with_what_it_may_be(values, message):
    with pytest.raises(VolvizError, match=message):
        Scene().with_settings(**values)


def test_names_go_when_the_clusters_are_renumbered_and_stay_otherwise():
    named = Scene().with_settings(names={"1": "small"}, hidden=["2"])
    assert named.with_settings_keeping_rows(coverage=0.5).bodies.names == {"1": "small"}
    assert named.with_settings_keeping_rows(clusters=9).bodies == Scene().bodies


def test_picks_combine_with_and_or_not():
    a, b = Range(column="x", low=0), InCluster(cluster="2")
    assert combine(a, b, "new") == b
    assert combine(a, b, "or") == Or(rules=(a, b))
    assert combine(combine(a, b, "and"), a, "not") == And(rules=(a, b, Not(rule=a)))


def test_settings_of_optics_leave_the_clusters_names_and_selection_alone():
    scene = Scene().with_settings(steps=3, names="1=small").selecting(InCluster(cluster="1"))
    edited = scene.with_settings_keeping_rows(optics_neighbors=9)
    assert (edited.bodies.names, edited.selection) == ({"1": "small"}, scene.selection)
    assert scene.with_settings_keeping_rows(prototypes=50).bodies.names == {}
