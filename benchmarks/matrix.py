"""A brush in the matrix, timed in a real browser: ``python -m benchmarks.matrix``."""

import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import verdict
from tests.driving import Bench, Server

ROWS, COLUMNS, MOVES = 100_000, "abcdef", 15

# From the pointer's event to the frame after the one in which every cell has its new lit rows.
_TIME_NEXT_MOVE = """() => {
    window.timed = new Promise((resolve) => {
        let start;
        addEventListener("pointermove", (event) => (start = event.timeStamp), { once: true });
        const canvas = [...document.querySelectorAll(".cell .lit")].at(-1);
        const repaints = new MutationObserver(() => {
            repaints.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        repaints.observe(canvas, { attributes: true });
    });
}"""


def brush_times(page: Page) -> list[float]:
    """Grow a box over a scatter cell, and return the seconds that each step took to show."""
    cell = page.locator(".cell[data-form=scatter]").first.bounding_box()
    page.mouse.move(cell["x"] + 1, cell["y"] + 1)
    page.mouse.down()
    times = []
    for share in np.linspace(0.3, 0.95, MOVES):
        page.evaluate(_TIME_NEXT_MOVE)
        page.mouse.move(cell["x"] + share * cell["width"], cell["y"] + share * cell["height"])
        times.append(page.evaluate("timed") / 1000)
        page.wait_for_timeout(200)
    page.mouse.up()
    return times


def write_table(path: Path) -> None:
    random = np.random.default_rng(0)
    centers = random.normal(scale=2, size=(5, len(COLUMNS)))
    rows = centers[random.integers(len(centers), size=ROWS)]
    pl.DataFrame(rows + random.normal(size=rows.shape), list(COLUMNS)).write_parquet(path)


def main() -> None:
    print(f"A brush in a 6 × 6 matrix of {ROWS:,} rows, with every other panel following it")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_table(table := Path(folder) / "blobs.parquet")
        server = Server(table, "--mode", "matrix", "--matrix-columns", ",".join(COLUMNS))
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            bench = Bench(browser, server.url, (1920, 1080))
            for form in ("space-fill", "scatter"):
                bench.choose("Above the diagonal", form)
                times = brush_times(bench.page)
                verdict(f"With {form} above: median", statistics.median(times), "s", at_most=0.2)
                verdict(f"With {form} above: slowest of {MOVES}", max(times), "s")
        finally:
            server.stop()


if __name__ == "__main__":
    main()
