"""Real JupyterLab under a base path, in a browser that can reach nothing but Jupyter's port."""

import base64
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
import polars as pl
import pytest
from PIL import Image
from playwright.sync_api import Error, expect

from tests.driving import TIMEOUT, chromium

ROOT = Path(__file__).parents[3]
OPENING = f"""
import polars as pl, volviz
viewer = volviz.view(pl.read_csv({str(ROOT / "data/wine.csv")!r}), clusters=3, resolution=32)
viewer
"""
READING = "print('rows', len(viewer.selection), 'of', len(viewer.labels))"
EDITED = """
import socket, yarl
old, viewer = viewer, volviz.view("penguins", resolution=32)
socket.create_server(("127.0.0.1", yarl.URL(old.url).port)).close()
print("the old port is free")
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Yield a browser, the address of JupyterLab, and its folder."""
    folder = tmp_path_factory.mktemp("lab")
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        *("--ServerApp.base_url=/user/ada/", "--ServerApp.allow_remote_access=True"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *("--LabApp.news_url=", "--LabApp.extension_manager=readonly"),
    ]
    environment = os.environ | dict.fromkeys(homes, str(folder / "home"))
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *flags],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(ROOT)},
    )
    try:
        while not list(folder.glob("home/jpserver-*.html")):
            assert server.poll() is None
            time.sleep(0.1)
        card = json.loads(next(folder.glob("home/jpserver-*.json")).read_text())
        only = f"MAP hub.test:80 127.0.0.1:{card['port']}, MAP * ~NOTFOUND"
        with chromium(f"--host-resolver-rules={only}") as browser:
            yield browser, f"http://hub.test/user/ada/doc/tree/%s?token={card['token']}", folder
    finally:
        server.terminate()
        server.wait()


class Notebook:
    def __init__(self, lab, name, *cells):
        browser, address, folder = lab
        self.path = folder / name
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        cells = list(map(nbformat.v4.new_code_cell, cells))
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), self.path)
        self.page = browser.new_page(viewport={"width": 1500, "height": 1100})
        self.page.set_default_timeout(TIMEOUT)
        self.page.goto(address % name)
        self.frame = self.page.frame_locator("iframe[title=volviz]")
        self.still = self.page.get_by_alt_text("The clusters of")

    def do(self, script):
        """Run a script on the notebook's `panel`, once that has its kernel."""
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            "?.connectionStatus === 'connected'"
        )
        return self.page.evaluate(
            f"async () => {{ const panel = jupyterapp.shell.currentWidget; {script} }}"
        )

    def run(self, index):
        """Run a cell, and return what it printed."""
        return self.do(
            f"panel.content.activeCellIndex = {index};"
            "await jupyterapp.commands.execute('notebook:run-cell');"
            "return panel.content.activeCell.model.outputs.toJSON().map(o => o.text).join('');"
        )

    def wait_for_picture(self):
        stage = self.frame.locator(".volviz-viewer[data-settled]")
        expect(stage).to_be_visible()
        assert colorful(stage.screenshot()) > 0.01
        expect(self.still).to_be_hidden()

    def select(self, cluster):
        """Click a cluster, and return its number of rows."""
        self.frame.get_by_role("button", name=cluster, exact=True).first.click()
        expect(counts := self.frame.locator(".trail .counts")).to_contain_text("selected")
        return int(counts.inner_text().split("·")[-1].split()[0])


def colorful(png):
    return (np.ptp(np.asarray(Image.open(io.BytesIO(png)).convert("RGB")), axis=-1) > 45).mean()


def test_the_workbench_works_through_the_kernel_and_leaves_a_still_picture(lab, tmp_path):
    notebook = Notebook(lab, "first.ipynb", OPENING, READING, "print(viewer.url)")
    page, frame = notebook.page, notebook.frame
    notebook.run(0)
    notebook.wait_for_picture()
    first_still = notebook.still.get_attribute("src")
    rows = notebook.select("Cluster 2")
    assert notebook.run(1) == f"rows {rows} of 178\n"
    url = notebook.run(2).strip()
    with pytest.raises(Error, match="NAME_NOT_RESOLVED"):
        page.context.browser.new_page().goto(url)
    expect(notebook.still).not_to_have_attribute("src", first_still)  # It follows the selection.

    # The file has the picture, and no key.
    notebook.do("panel.content.model.cells.get(2).clearExecution(); await panel.context.save()")
    outputs = nbformat.read(notebook.path, 4).cells[0].outputs
    assert colorful(base64.b64decode(outputs[1].data["image/png"])) > 0.002
    assert url.partition("secret=")[2] not in notebook.path.read_text()

    # Reloading the frame, or the whole page, finds the same session.
    page.locator("iframe[title=volviz]").evaluate(
        "f => new Promise(done => { f.onload = done; f.contentWindow.location.reload() })"
    )
    expect(frame.locator(".trail .counts")).to_contain_text(f"{rows} selected")
    page.reload()
    expect(frame.locator(".trail .counts")).to_contain_text(f"{rows} selected")

    # Files of several pieces go up and come down whole.
    table = pl.DataFrame(np.random.default_rng(0).normal(size=(40_000, 4)), schema=list("abcd"))
    table.write_parquet(upload := tmp_path / "cloud.parquet", compression="uncompressed")
    frame.get_by_label("Files to open").set_input_files(upload)
    expect(frame.locator(".trail")).to_contain_text("cloud.parquet")
    with page.expect_download() as download:
        frame.get_by_role("button", name="Export", exact=True).click()
        frame.get_by_text("Labelled table (CSV)").click()
    assert pl.read_csv(download.value.path()).select(table.columns).equals(table)

    notebook.do("await panel.sessionContext.restartKernel()")
    expect(notebook.still).to_be_visible()
    expect(page.locator("iframe[title=volviz]")).to_have_count(0)
    page.close()


def test_it_works_as_a_widget_which_colab_and_vs_code_need(lab):
    as_in_colab = "import sys; sys.modules['google.colab'] = sys"
    notebook = Notebook(lab, "second.ipynb", as_in_colab + OPENING, READING)
    notebook.run(0)
    notebook.wait_for_picture()
    assert "widget-view" in notebook.do("return panel.model.toString()")
    rows = notebook.select("Cluster 1")
    assert notebook.run(1) == f"rows {rows} of 178\n"

    # A cell is the same cell after it is edited.
    notebook.do(f"panel.model.cells.get(0).sharedModel.source = {json.dumps(EDITED)}")
    assert notebook.run(0).startswith("the old port is free")
    notebook.wait_for_picture()
    notebook.page.close()
