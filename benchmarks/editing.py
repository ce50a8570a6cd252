"""How soon an edit of the clusters shows in Chromium, at 100,000 rows."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.tables import write_blobs
from benchmarks.timing import verdict
from tests.driving import Bench, Server, chromium

# From the request until the first frame of the new picture.
EDIT = """async ([name, values]) => {
    const { viewer } = document.querySelector(".volviz-viewer");
    const [start, old] = [performance.now(), viewer.picture];
    trame.trigger(name, values);
    await new Promise(done => viewer.addEventListener("frame", () => {
        if (viewer.annotated !== old) done();
    }));
    return (performance.now() - start) / 1000;
}"""


def edits(turn: int) -> dict[str, tuple[str, list]]:
    return {
        "Merging two clusters": ("merge_clusters", [["1", "3"]]),
        "Splitting one": ("split_cluster", [str(2 + turn), 2]),
        "Making a cluster of a selection": ("make_cluster", []),
        "Reordering": ("reorder_cluster", ["2", "5", False]),
        "Renaming": ("change", [{"names": {"2": f"name {turn}"}}]),
    }


def measure(groups: int) -> None:
    print(f"100,000 × 16 in {groups} clusters:")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        server = Server(write_blobs(Path(folder) / "table.parquet", 100_000, groups=groups))
        try:
            bench, times = Bench(browser, server.url, (1280, 720)), {}
            for turn in range(5):
                for title, (name, values) in edits(turn).items():
                    if name == "make_cluster":
                        rule = {"kind": "range", "column": f"c{turn}", "low": 4 + turn / 2}
                        bench.page.evaluate("rule => trame.trigger('select', [rule, 'new'])", rule)
                        bench.settle()
                    times.setdefault(title, []).append(bench.page.evaluate(EDIT, [name, values]))
                    bench.settle()
        finally:
            server.stop()
    for title, seconds in times.items():
        verdict(title, statistics.median(seconds), "s", at_most=0.5)
    verdict("The first edit of all", times["Merging two clusters"][0], "s", at_most=0.5)
    verdict("The slowest of all", max(map(max, times.values())), "s")


def main() -> None:
    for groups in (20, 100):
        measure(groups)


if __name__ == "__main__":
    main()
