"""How soon the workbench answers, measured in Chromium. Server and browser share the machine."""

import statistics
import tempfile
from pathlib import Path
from time import perf_counter

from playwright.sync_api import Browser

from benchmarks.tables import write_blobs
from benchmarks.timing import verdict
from tests.driving import Bench, Server, chromium

SIZE = (1280, 720)

# From the request, until the parallel coordinates have been drawn and put on the screen.
BRUSH = """async low => {
    const chart = document.querySelector(".parallel");
    const start = performance.now();
    const watched = { attributeFilter: ["data-lit"] };
    const drawn = new Promise(done => new MutationObserver(done).observe(chart, watched));
    trame.trigger("brush", ["c0", [low, low + 2]]);
    await drawn;
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""

# Until the first frame of the new picture, which is a draft, and until the sharp one.
WEIGHT = """async weight => {
    const { viewer } = document.querySelector(".volviz-viewer");
    const [start, old, times] = [performance.now(), viewer.picture, []];
    trame.trigger("change", [{ cluster_weights: { 1: weight } }]);
    await new Promise(done => viewer.addEventListener("frame", ({ detail }) => {
        if (viewer.annotated !== old) times.push((performance.now() - start) / 1000);
        if (times.length && !detail.draft) done();
    }));
    return [times[0], times.at(-1)];
}"""

TURN = """async () => {
    const { viewer } = document.querySelector(".volviz-viewer");
    let frames = 0;
    viewer.addEventListener("frame", () => frames++);
    const turning = setInterval(() => viewer.turn(1, 0), 16);
    await new Promise(done => setTimeout(done, 4000));
    clearInterval(turning);
    return frames / 4;
}"""


def repeated(bench: Bench, script: str, values: list[float]) -> list:
    results = []
    for value in values:
        results.append(bench.page.evaluate(script, value))
        bench.settle()
    return results


def first_picture(browser: Browser, *arguments: object) -> float:
    page = browser.new_page(viewport={"width": SIZE[0], "height": SIZE[1]})
    start = perf_counter()
    server = Server(*arguments)
    page.goto(server.url)
    page.wait_for_selector(".volviz-caption")  # It appears with the first frame.
    seconds = perf_counter() - start
    page.close()
    server.stop()
    return seconds


def stage(browser: Browser) -> None:
    server = Server()
    bench = Bench(browser, server.url, SIZE)
    draft, sharp = zip(*repeated(bench, WEIGHT, [0.5, 1.5, 2, 2.5, 3]), strict=True)
    verdict("A weight change shows", statistics.median(draft), "s", at_most=0.5)
    verdict("  and is sharp", statistics.median(sharp), "s")
    verdict("Turning the shells, drawn on the server", bench.page.evaluate(TURN), "/s", at_least=8)
    bench.page.close()
    server.stop()


def brush(browser: Browser, rows: int, target: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(write_blobs(Path(folder) / "blobs.parquet", rows))
        bench = Bench(browser, server.url, SIZE)
        bench.click("Parallel coordinates", "tab")
        times = repeated(bench, BRUSH, [-3, -2.5, -2, -1, 0, 0.5, 1])
        verdict(f"A brush on {rows:,} × 16", statistics.median(times), "s", at_most=target)
        bench.page.close()
        server.stop()


def main() -> None:
    with chromium() as browser:
        seconds = min(first_picture(browser) for _ in range(3))
        verdict("From volviz view to the first picture", seconds, "s", at_most=5)
        stage(browser)
        brush(browser, 100_000, 0.1)
        brush(browser, 1_000_000, 0.3)


if __name__ == "__main__":
    main()
