"""How soon a search, a row's neighbours and a comparison answer in Chromium, and the summary."""

import statistics
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import polars as pl
from scipy import sparse

from benchmarks.tables import write_documents
from benchmarks.timing import verdict
from benchmarks.workbench import SIZE
from tests.driving import Bench, Server, chromium
from volviz.api import analyze
from volviz.cli.console import results
from volviz.cli.summary import print_summary

# From a call, until the text of an element has changed and is on the screen.
CHANGE = """async ([selector, name, values]) => {
    const text = () => document.querySelector(selector)?.textContent;
    const [start, old] = [performance.now(), text()];
    trame.trigger(name, values);
    while (!text() || text() === old) await new Promise(done => setTimeout(done, 2));
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""

OFFERS = """async text => {
    const start = performance.now();
    const offers = await trame.trigger("search", [text]);
    if (!offers.length) throw new Error("Nothing was found.");
    return (performance.now() - start) / 1000;
}"""


def answers(bench: Bench, title: str, script: str, arguments: list) -> None:
    times = []
    for argument in arguments:
        times.append(bench.page.evaluate(script, argument))
        bench.settle()
    verdict(title, statistics.median(times), "s", at_most=0.3)
    verdict("  the slowest", max(times), "s")


def workbench(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = write_documents(Path(folder) / "documents.parquet", rows)
        words = [text.split()[0] for text in pl.read_parquet(path, columns=["text"])["text"][:14]]
        server = Server(path, "--no-autosave")
        bench = Bench(browser, server.url, SIZE)

        def selecting(selector: str, rules: list[dict]) -> list:
            return [[selector, "select", [rule, "new"]] for rule in rules]

        found = [{"kind": "contains", "text": word} for word in words[7:]]
        picked = [{"kind": "rows", "rows": [row]} for row in range(7)]
        clusters = [{"kind": "cluster", "cluster": str(key)} for key in range(2, 9)]
        print(f"{rows:,} × 384 with a text column:")
        answers(bench, "A search lists what it finds", OFFERS, words[:7])
        answers(bench, "Its rows are selected, with their card", CHANGE, selecting(".card", found))
        answers(bench, "A row's nearest rows", CHANGE, selecting(".card .example", picked))
        bench.click("Compare", "tab")
        answers(bench, "Found rows against the rest", CHANGE, selecting(".differences", found))
        bench.page.evaluate("trame.trigger('change', [{ compare_with: '1' }])")
        bench.settle()
        answers(bench, "Two clusters", CHANGE, selecting(".differences", clusters))
        bench.page.close()
        server.stop()


def summary(title: str, data: object) -> None:
    analysis = analyze(data)
    analysis.clusters  # noqa: B018
    start = perf_counter()
    with results.capture():
        print_summary(analysis)
    verdict(f"The printed summary of {title}", perf_counter() - start, "s", at_most=1)


def main() -> None:
    workbench(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
    random = np.random.default_rng(0)
    rates = random.gamma(0.1, 1, (12, 15_000))
    counts = random.poisson(rates[random.integers(12, size=3_000)]).astype(np.float32)
    summary("3,000 × 15,000 sparse counts", sparse.csr_array(counts))
    summary("3,000 × 15,000 dense counts", counts)


if __name__ == "__main__":
    main()
