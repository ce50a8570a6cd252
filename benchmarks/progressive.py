"""A step and a brush on a table of the size that Ventocilla and others (2020) used.

The times are for everything that the workbench works out for its panels, the stage's bodies
included. They leave out the painting of the frame, which depends on the graphics card.
"""

from statistics import median
from time import perf_counter

import numpy as np

from benchmarks.timing import best_of, verdict
from volviz.analysis.fitted import owners
from volviz.analysis.results import Analysis
from volviz.api import analyze, progressive
from volviz.scene.model import Scene
from volviz.scene.rules import InPrototypes
from volviz.web.workbench import Workbench

ROWS, COLUMNS, GROUPS = 787_939, 51, 8
REPEATS = 15


def make_table() -> np.ndarray:
    random = np.random.default_rng(0)
    centers = random.normal(scale=1.5, size=(GROUPS, COLUMNS)).astype(np.float32)
    rows = random.standard_normal((ROWS, COLUMNS), np.float32)
    rows += centers[np.sort(random.integers(GROUPS, size=ROWS))]
    return rows


def seconds_to_show(bench: Workbench, analysis: Analysis, scene: Scene) -> float:
    start = perf_counter()
    bench.prepare(analysis.of(scene))()
    return perf_counter() - start


def main() -> None:
    from sklearn.cluster import OPTICS

    table = make_table()
    print(f"{ROWS:,} rows × {COLUMNS} columns, 200 prototypes")
    run = progressive(table)
    prototypes = run.step().prototypes
    verdict("Sample, prototypes, two MDS layouts and OPTICS", best_of(run.step, REPEATS), "s")
    verdict("scikit-learn's OPTICS alone", best_of(lambda: OPTICS().fit(prototypes)), "s")
    del run

    analysis = analyze(table, steps=1)
    bench, scene = Workbench(analysis), analysis.scene
    steps = [scene.with_settings_keeping_rows(steps=number) for number in range(2, 2 + REPEATS)]
    times = [seconds_to_show(bench, analysis, step) for step in steps]
    verdict("A whole step, median (the paper: 1.25 s)", median(times), "s", at_most=0.2)

    scene = steps[-1]
    brushes = [scene.selecting(InPrototypes(prototypes=range(i, i + 40))) for i in range(REPEATS)]
    start = perf_counter()
    owners(analysis.of(scene))
    verdict("Finding every row's prototype, once, as a run pauses", perf_counter() - start, "s")
    times = [seconds_to_show(bench, analysis, brush) for brush in brushes]
    verdict(
        "Linking a brush to every row, median (the paper: 1 s)", median(times), "s", at_most=0.1
    )
    bench.close()


if __name__ == "__main__":
    main()
