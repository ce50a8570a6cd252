"""The self-organizing map beside MiniSom: ``python -m benchmarks.som``."""

from minisom import MiniSom
from sklearn.datasets import load_digits, make_blobs
from sklearn.preprocessing import scale

from benchmarks.timing import best_of, verdict
from volviz.methods.som.estimator import SelfOrganizingMap

SHAPE = (20, 20)


def speed() -> None:
    rows = scale(make_blobs(100_000, 16, centers=100, center_box=(-4, 4), random_state=0)[0])
    print("A 20×20 map on 100,000 × 16")
    ours, peer = SelfOrganizingMap(SHAPE, random_state=0), MiniSom(*SHAPE, 16, 3, random_seed=0)
    seconds = best_of(lambda: ours.fit(rows), 5)
    peer_seconds = best_of(lambda: peer.train(rows, len(rows)), 1)
    verdict("volviz: train, and place every row", seconds, "s")
    verdict("MiniSom: one pass", peer_seconds, "s")
    verdict("Speed relative to MiniSom", peer_seconds / seconds, "×", at_least=20)
    verdict("Quantization error, volviz", ours.quantization_error(rows))
    verdict("Quantization error, MiniSom", peer.quantization_error(rows))


def quality() -> None:
    rows = load_digits().data / 16
    print("A 20×20 map on digits. MiniSom: PCA start, sigma 3, 20 shuffled passes")
    ours = SelfOrganizingMap(SHAPE, random_state=0).fit(rows)
    peer = MiniSom(*SHAPE, rows.shape[1], sigma=3, random_seed=0)
    peer.pca_weights_init(rows)
    peer.train(rows, 20 * len(rows), random_order=True)
    quantization, topographic = peer.quantization_error(rows), peer.topographic_error(rows)
    verdict("Quantization error, MiniSom", quantization)
    verdict("Quantization error, volviz", ours.quantization_error(rows), at_most=quantization)
    verdict("Topographic error, MiniSom", topographic)
    verdict("Topographic error, volviz", ours.topographic_error(rows), at_most=topographic + 0.05)


def main() -> None:
    speed()
    quality()


if __name__ == "__main__":
    main()
