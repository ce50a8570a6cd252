"""How well the hierarchy recovers known groups: ``python -m benchmarks.accuracy``."""

import numpy as np
from sklearn.cluster import BisectingKMeans, KMeans
from sklearn.metrics import adjusted_rand_score

from benchmarks.labelled import bundled, generated
from benchmarks.timing import verdict
from volviz.methods.clustering.estimator import ClusterHierarchy


def main() -> None:
    tables = dict(generated())
    distinct = set(tables)
    tables.update(bundled())
    print(f"{'Adjusted Rand index':<38}  volviz  KMeans  Bisect   paper  groups    auto")
    scores, found = [], 0
    for name, (rows, truth) in tables.items():
        count = len(np.unique(truth))
        models = [
            ClusterHierarchy(count, random_state=0),
            KMeans(count, n_init=10, random_state=0),
            BisectingKMeans(count, random_state=0),
            ClusterHierarchy(count, refine=False, random_state=0),
        ]
        scores.append([adjusted_rand_score(truth, model.fit_predict(rows)) for model in models])
        auto = ClusterHierarchy(random_state=0).fit(rows).n_clusters_
        found += name in distinct and auto == count
        print(f"{name:<38}{''.join(f'{score:8.3f}' for score in scores[-1])}{count:8}{auto:8}")

    ours, kmeans, bisecting, paper = np.mean(scores, axis=0)
    verdict("Mean adjusted Rand index, KMeans(n_init=10)", kmeans)
    verdict("Mean adjusted Rand index, BisectingKMeans", bisecting)
    verdict("Mean adjusted Rand index, refine=False", paper)
    verdict("Mean adjusted Rand index, volviz", ours, at_least=kmeans)
    verdict(f'Counts that "auto" found exactly, of {len(distinct)} generated tables', found)


if __name__ == "__main__":
    main()
