"""The handle on a workbench, and what it saves of files that would go away with that."""

import asyncio
import socket
from pathlib import Path

import aiohttp
import pytest

import volviz
from volviz.api import analyze, read_table
from volviz.scene.bundled import bundled_scenes
from volviz.scene.files import load_scene, with_paths
from volviz.scene.rules import InCluster
from volviz.web.viewer import Viewer
from volviz.web.workbench import Workbench

PENGUINS = Path(__file__).parents[2] / "data/penguins.csv"


def upload(bench, path):
    async def chunks():
        yield path.read_bytes()

    return asyncio.run(bench.files.receive(path.name, chunks()))


def saved_inside_a_cluster(bench, scene, path):
    session = bench.session
    session.shown = session.shown.of(scene.selecting(InCluster(cluster="1")).inside())
    rows, viewer = session.shown.crop.tolist(), Viewer(bench, "")
    viewer.save(path)
    viewer.close()
    reopened = analyze(path)
    assert reopened.crop.tolist() == rows
    return reopened


@pytest.fixture
def bench():
    return Workbench(analyze(read_table(PENGUINS).frame, resolution=16))


def test_the_way_back_out_survives_for_a_table_in_memory(bench, tmp_path):
    reopened = saved_inside_a_cluster(bench, bench.session.scene, tmp_path / "kept.toml")
    assert len(reopened.of(reopened.scene.parent).table) == 344


def test_uploaded_tables_and_shapes_are_kept_beside_the_scene(bench, tmp_path):
    example = load_scene(bundled_scenes()["counties"])
    scene = with_paths(example, lambda path: upload(bench, path))
    reopened = saved_inside_a_cluster(bench, scene, tmp_path / "kept.toml")
    assert reopened.scene.matrix.shapes.read_bytes() == example.matrix.shapes.read_bytes()


def test_beside_any_running_loop_the_address_is_printed_and_closing_frees_the_port(capsys):
    async def program():
        viewer = volviz.view("wine", resolution=16, browser=False)
        assert capsys.readouterr().out == viewer.url + "\n"
        async with aiohttp.ClientSession() as client, client.get(viewer.url) as page:
            assert page.status == 200
        viewer.close()
        socket.create_server(("127.0.0.1", page.url.port)).close()

    asyncio.run(program())


def test_a_selection_that_python_sets_is_read_back_at_once_and_then_shown():
    async def run():
        viewer = volviz.view(PENGUINS, browser=False, resolution=16, names="3=Gentoo")
        masses = read_table(PENGUINS).column("body_mass_g").values
        viewer.selection = {"body_mass_g": (6000, None)}
        assert viewer.selection.tolist() == (masses >= 6000).nonzero()[0].tolist()
        viewer.selection = [5, 9]
        await viewer._bench.session.settled()
        assert viewer._bench.state.row_summary.endswith("2 selected")
        with pytest.raises(volviz.VolvizError, match="no row 344"):
            viewer.selection = [344]
        viewer.selection = None
        assert (viewer.selection.tolist(), viewer.result.names[3]) == ([], "Gentoo")
        viewer.close()

    asyncio.run(run())
