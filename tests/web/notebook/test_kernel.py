"""A real kernel, whose front end can reach the workbench's own port."""

import os
import re
import socket
from pathlib import Path

import polars as pl
import pytest
from jupyter_client.manager import start_new_kernel
from playwright.sync_api import expect

from volviz.api import analyze

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def run_cell():
    outside = {name: text for name, text in os.environ.items() if not name.startswith("JPY_")}
    manager, client = start_new_kernel(cwd=ROOT, env=outside)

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
    manual = (ROOT / "docs/python.md").read_text("utf-8")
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

    # The page's own Save has no folder to write to, so it downloads the table too.
    downloads = []
    bench.page.on("download", lambda download: downloads.append(download))
    with bench.page.expect_download(lambda download: "parquet" in download.suggested_filename):
        bench.page.get_by_role("button", name="Save", exact=True).click()
    for download in downloads:
        download.save_as(tmp_path / download.suggested_filename)
    reopened = analyze(tmp_path / downloads[0].suggested_filename)
    assert reopened.table.to_polars().equals(pl.read_csv(ROOT / "data/wine.csv"))
    assert reopened.selected.sum() == bench.selected
    expect(bench.page.get_by_role("alert")).to_contain_text(downloads[1].suggested_filename)


def is_served(port):
    with socket.socket() as visitor:
        return visitor.connect_ex(("127.0.0.1", int(port))) == 0


def test_running_a_cell_again_replaces_its_viewers_and_no_others(run_cell):
    def ports(code):
        return re.findall(r"running at http://127.0.0.1:(\d+)", run_cell(code))

    run_cell("import volviz; small = dict(resolution=16, mode='scatter')")
    other = ports("volviz.view(**small)")
    cell = "volviz.view(**small), volviz.view(**small)"
    first = ports(cell)
    assert list(map(is_served, first)) == [True, True]
    second = ports(cell)
    assert list(map(is_served, other + first + second)) == [True, False, False, True, True]
    assert ports(f"volviz.view(port={other[0]}, **small)") == other
    assert ports(f"volviz.view(port={other[0]}, **small)") == other


def test_in_spyder_the_address_is_printed_and_opened(run_cell):
    run_cell("import os, queue, sys, webbrowser, volviz; volviz.view(resolution=16).close()")
    shown = run_cell(
        "sys.modules['spyder_kernels'], os.environ['DISPLAY'] = sys, ':99'\n"
        "webbrowser.open = (opened := queue.Queue()).put\n"
        "viewer = volviz.view(resolution=16)\n"
        "del sys.modules['spyder_kernels'], os.environ['DISPLAY']\n"
        "print(opened.get(timeout=60), viewer.url)"
    )
    printed, opened, url = shown.split()
    assert printed == opened == url
