"""The entropy matrix beside scikit-learn's mutual information: ``python -m benchmarks.entropy``."""

import math

import numpy as np
from sklearn.metrics import mutual_info_score

from benchmarks.timing import best_of, verdict
from volviz.methods.columns.bins import class_breaks, classify
from volviz.methods.columns.entropy import correlation_matrix, entropy_matrix


def main() -> None:
    rows = np.random.default_rng(0).normal(size=(100_000, 100))
    print("Every pair of columns of 100,000 × 100")
    verdict("Entropy matrix", best_of(lambda: entropy_matrix(rows)), "s", at_most=2)
    a, b = (classify(column, class_breaks(column, 32, "nested-means")) for column in rows.T[:2])
    seconds = best_of(lambda: mutual_info_score(a, b)) * math.comb(rows.shape[1], 2)
    verdict("mutual_info_score on ready bins, extrapolated from one pair", seconds, "s")
    verdict("Correlation matrix", best_of(lambda: correlation_matrix(rows)), "s")


if __name__ == "__main__":
    main()
