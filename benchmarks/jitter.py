"""Smart Jitter beside random jitter: ``python -m benchmarks.jitter``."""

from functools import partial

from sklearn.datasets import make_blobs
from sklearn.preprocessing import scale

from benchmarks.timing import best_of, verdict
from volviz.methods.jitter.placing import arrange, hidden_rows, random_jitter, smart_jitter


def main() -> None:
    rows = scale(make_blobs(100_000, 16, centers=100, center_box=(-4, 4), random_state=0)[0])
    for name, positions in {"rounded": rows[:, :3].round(), "continuous": rows[:, :3]}.items():
        print(f"100,000 × 16 rows on three {name} axes")
        seconds = best_of(partial(smart_jitter, positions, rows, 0))
        verdict("Smart Jitter", seconds, "s", at_most=2)
        verdict("Random jitter", best_of(partial(random_jitter, positions, 0)), "s")
        jitter = arrange(positions, rows, 0)
        verdict("Rows hidden before", hidden_rows(jitter.true_positions))
        verdict("Rows hidden after", hidden_rows(jitter.positions), at_most=0)


if __name__ == "__main__":
    main()
