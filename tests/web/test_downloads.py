import numpy as np
import trimesh
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from volviz.api import analyze, read_table
from volviz.web.viewer import Viewer
from volviz.web.workbench import Workbench


def first_fill(page):
    """Return the levels of the colour that a PDF's page is first filled with."""
    for values, operator in page.get_contents().operations:
        if operator in (b"g", b"rg"):
            levels = set(map(float, values))
        if operator == b"f":
            return levels
    return None


def ask_for(bench, title):
    bench.click("Export")
    bench.page.get_by_text("Other formats and sizes…").click()
    bench.choose("Format", title)


def test_export_menu_writes_other_formats_and_cancels_a_long_one(workbench, tmp_path):
    bench = workbench("penguins", "--resolution", 32, "--clusters", 3)
    page = bench.page

    ask_for(bench, "PNG image")
    page.get_by_label("Size", exact=True).fill("900x300")
    page.get_by_label("Transparent background").check()
    image = Image.open(bench.download(tmp_path, "Download"))
    assert image.size == (900, 300)
    assert 0.02 < np.mean(np.asarray(image)[..., 3] > 0) < 0.5

    figure = PdfReader(bench.download(tmp_path, "Export", "Figure for print (PDF)")).pages[0]
    assert first_fill(figure) == {1}
    assert bench.state("settings")["theme"] == "dark"

    ask_for(bench, "Surfaces for Blender (GLB)")
    bodies = trimesh.load(bench.download(tmp_path, "Download")).geometry
    assert {"Cluster 1", "Cluster 2", "Cluster 3"} <= set(bodies)

    ask_for(bench, "MP4 movie")
    page.get_by_label("Seconds", exact=True).fill("120")
    page.get_by_role("button", name="Download", exact=True).click()
    page.wait_for_function("trame.state.get('exporting')?.fraction > 0")
    bench.click("Skeleton")  # The page still works.
    assert bench.state("settings")["mode"] == "skeleton"
    assert bench.state("exporting")["activity"] == "Filming"
    bench.click("Cancel export")
    expect(page.get_by_role("button", name="Cancel export")).to_be_hidden()
    assert bench.state("message") is None


def test_the_handle_saves_labelled_rows_under_the_name_of_a_table(tmp_path):
    viewer = Viewer(Workbench(analyze("penguins", resolution=16)), "")
    viewer.save(tmp_path / "rows.csv")
    clusters = read_table(tmp_path / "rows.csv").frame["cluster"].fill_null(-1)
    assert clusters.to_list() == viewer.labels.tolist()
    viewer.close()
