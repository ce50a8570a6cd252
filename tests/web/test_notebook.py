"""The notebook example of docs/python.md, in a real Jupyter kernel."""

import re
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run_cell():
    manager, client = start_new_kernel(cwd=ROOT)

    def run(code):
        shown = []

        def collect(message):
            content = message["content"]
            shown.extend([content.get("text", ""), *map(str, content.get("data", {}).values())])

        reply = client.execute_interactive(code, output_hook=collect, timeout=180)["content"]
        assert reply["status"] == "ok", reply.get("traceback")
        return "".join(shown)

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_the_notebook_shows_the_workbench_and_reads_its_selection(run_cell, workbench, tmp_path):
    manual = (ROOT / "docs/python.md").read_text()
    opening, reading = re.findall(r"```ipython\n(.*?)```", manual, re.DOTALL)
    url = re.search(r'<iframe.*?src="(.*?)"', run_cell(opening), re.DOTALL)[1]

    # A cell that is still running must keep a visitor waiting, and not turn it away.
    run_cell(
        "import socket, urllib.parse\n"
        "port = urllib.parse.urlsplit(volviz.view(wines).url).port\n"
        "socket.create_connection(('127.0.0.1', port)).close()"
    )

    bench = workbench(url=url)
    bench.click("Cluster 3")
    assert run_cell(reading).split() == [str(bench.selected), "{3}"]

    run_cell(f"viewer.save({str(tmp_path / 'kept.toml')!r})")
    assert (tmp_path / "kept.table.parquet").exists()
