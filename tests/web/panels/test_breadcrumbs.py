from volviz.api import analyze
from volviz.scene.rules import InCluster
from volviz.web.workbench import Workbench


def test_the_breadcrumb_calls_a_group_from_a_column_by_its_name():
    analysis = analyze("penguins", labels="species", resolution=16)
    key = analysis.clusters.keys[analysis.clusters.node("Gentoo")]
    bench = Workbench(analysis.of(analysis.scene.selecting(InCluster(cluster=key)).inside()))
    bench.close()
    assert bench.state.trail == ["penguins.csv", "Gentoo"]
