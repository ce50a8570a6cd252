"""Generated tables whose groups are curved, nested or lie in noise. A label of −1 is noise."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.labelled import Labelled


class _Shapes:
    """Random rows of simple shapes."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)

    def ball(self, count: int, center: list[float], spread: float | list[float]) -> NDArray:
        return self.random.normal(center, spread, (count, len(center)))

    def box(self, count: int, low: list[float], high: list[float]) -> NDArray:
        return self.random.uniform(low, high, (count, len(low)))

    def arc(
        self,
        count: int,
        center: list[float],
        radii: tuple[float, float],
        turns: tuple[float, float] = (0, 1),
    ) -> NDArray:
        """Return rows spread evenly over a part of an annulus, or of a disc."""
        radius = np.sqrt(self.random.uniform(*np.square(radii), count))
        angle = 2 * np.pi * self.random.uniform(*turns, count)
        return center + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    def sphere(self, count: int, radius: float, blur: float, columns: int = 3) -> NDArray:
        rows = self.random.normal(size=(count, columns))
        return self.blurred(radius * rows / np.linalg.norm(rows, axis=1, keepdims=True), blur)

    def blurred(self, rows: NDArray, blur: float) -> NDArray:
        return self.random.normal(rows, blur)

    def angles(self, count: int, turns: float = 1.0) -> NDArray:
        return self.random.uniform(0, 2 * np.pi * turns, count)

    def table(self, *groups: NDArray, noise: float = 0.0) -> Labelled:
        rows = np.vstack(groups)
        labels = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        extra = self.box(int(noise * len(rows)), rows.min(axis=0), rows.max(axis=0))
        return np.vstack([rows, extra]), np.append(labels, np.full(len(extra), -1))

    def widened(self, table: Labelled, columns: int, blur: float) -> Labelled:
        """Return the table turned into more columns, with noise in all of them."""
        rows, labels = table
        turn = np.linalg.qr(self.random.normal(size=(columns, rows.shape[1])))[0]
        return self.blurred(rows @ turn.T, blur), labels

    def rings(self, count: int, blur: float) -> list[NDArray]:
        a, b = self.angles(count), self.angles(count)
        first = np.column_stack([np.cos(a), np.sin(a), 0 * a])
        second = np.column_stack([1 + np.cos(b), 0 * b, np.sin(b)])
        return [self.blurred(first, blur), self.blurred(second, blur)]

    def moons(self, counts: tuple[int, int], blur: float) -> list[NDArray]:
        upper = self.arc(counts[0], [0, 0], (1, 1), (0, 0.5))
        lower = self.arc(counts[1], [1, 0.5], (1, 1), (0.5, 1))
        return [self.blurred(upper, blur), self.blurred(lower, blur)]

    def spirals(self, arms: int, along: NDArray, blur: float) -> list[NDArray]:
        angles = along + 2 * np.pi * np.arange(arms)[:, None] / arms
        return [self.blurred((along * [np.cos(a), np.sin(a)]).T, blur) for a in angles]

    def wave(self, count: int, height: float, width: float) -> NDArray:
        x, y = self.box(count, [0, -width], [12, width]).T
        return np.column_stack([x, height + y + np.sin(x)])


def curved(seed: int = 0) -> Iterator[tuple[str, Labelled]]:
    """Yield named tables of groups that no centre describes."""
    s = _Shapes(seed)
    yield "linked rings", s.table(*s.rings(500, 0.07))
    yield "linked rings in noise", s.table(*s.rings(1500, 0.1), noise=0.15)
    yield "linked rings in 30 columns", s.widened(s.table(*s.rings(1500, 0.05)), 30, 0.05)
    yield "moons", s.table(*s.moons((750, 750), 0.08))
    yield "blurred moons", s.table(*s.moons((1500, 1500), 0.14))
    yield "a dense and a sparse moon", s.table(*s.moons((280, 100), 0.07))
    circles = [s.blurred(s.arc(400, [0, 0], (r, r)), 0.1) for r in (1, 2, 3)]
    yield "three circles", s.table(*circles)
    yield "a core in a shell", s.table(s.ball(400, [0, 0, 0], 0.1), s.sphere(400, 1, 0.03))
    yield "nested spheres", s.table(*(s.sphere(1000 * r, r, 0.08) for r in (1, 2, 3)))
    yield "three thin spirals", s.table(*s.spirals(3, np.linspace(1.5, 9, 104), 0.03))
    along = np.sqrt(s.random.uniform(4, 150, 1500))
    yield "two spirals in noise", s.table(*s.spirals(2, along, 0.3), noise=0.05)
    corners = [s.ball(3, [x, y], 0.05) for x in (-3, 3) for y in (-3, 3)]
    target = s.ball(395, [0, 0], 0.25), s.arc(363, [0, 0], (1.3, 1.8))
    yield "a target with outliers", s.table(*target, *corners)
    bars = s.box(200, [0, 0], [4, 0.9]), s.box(100, [0.6, 1.5], [1.4, 5.5])
    yield "two bars and a ball", s.table(*bars, s.ball(100, [3, 2.7], 0.35))
    turn = np.array([[1, 1], [-1, 1]]) / 2
    diamonds = [s.box(400, [-1, -1], [1, 1]) @ turn + [x, 0] for x in (0, 2)]
    yield "touching diamonds", s.table(*diamonds)
    slabs = [s.box(500, [x, 0], [x + 2, 3]) for x in (0, 2.3)]
    yield "slabs with a narrow gap", s.table(*slabs)
    discs = [(170, [9, 23], 5), (270, [18, 7], 6), (100, [33, 8], 3.8), (130, [33, 22], 4.2)]
    discs += [(34, [8.5, 7], 2.2), (45, [21, 23], 2.4), (34, [6, 12.5], 2)]
    parts = [s.arc(count, center, (0, radius)) for count, center, radius in discs]
    parts[2] = np.vstack([parts[2], s.box(5, [32.7, 12], [33.3, 17.5])])
    yield "seven discs, two bridged", s.table(*parts)
    cup = s.arc(150, [0, 0], (3.2, 6), (0.52, 0.98))
    yield "a ball in a cup", s.table(cup, s.arc(90, [0, 0.6], (0, 3)))
    hoop = s.blurred(s.arc(110, [0, 0], (14, 14), (-0.15, 0.65)), 0.5)
    yield "two balls in a hoop", s.table(hoop, s.ball(95, [-6, 0], 2.3), s.ball(95, [6, 0], 2.3))
    mixed = s.ball(45, [0, 9], 0.8), s.ball(40, [4, 8], 0.8), s.arc(160, [2, 0], (2.4, 4.6))
    mixed += s.arc(16, [2, 0], (0, 1)), s.arc(90, [16, 4], (0, 2.5)), s.arc(50, [16, 4], (3.5, 7))
    yield "six of mixed density", s.table(*mixed)
    face = s.arc(500, [0, 0], (3.9, 4)), s.arc(200, [0, 0], (2.3, 2.5), (0.58, 0.92))
    eyes = [s.ball(150, [x, 1.3], 0.2) for x in (-1.4, 1.4)]
    yield "a face", s.table(*face, *eyes)
    waves = [s.wave(1200, height, 0.45) for height in (0, 2, 4, 6)]
    yield "four waves in noise", s.table(*waves, noise=0.1)
    hooks = s.arc(1500, [0, 0], (2, 3), (0.1, 0.9)), s.arc(600, [0, 0], (0, 1.3))
    hooks += s.arc(1600, [8, 0], (1.8, 3)), s.box(350, [7.4, -1], [8.6, 1]), s.wave(1500, -5.5, 0.5)
    hooks += s.box(700, [3.6, -3], [4.4, 3.5]), s.box(900, [-3, 4.2], [11, 4.8])
    yield "seven shapes in noise", s.table(*hooks, noise=0.12)
    line = s.box(150, [-4, -0.03], [13, 0.03])
    letters = [s.arc(900, [x, 0], (0.7, 1.5), (0.1, 0.9)) for x in (-2, 1.6, 5.2, 8.8)]
    rows, labels = s.table(*letters, line, noise=0.08)
    yield "letters struck through", (rows, np.where(labels == 4, -1, labels))
    lines = [s.ball(300, [0, y], [4, 0.12]) for y in range(5)]
    yield "parallel lines", s.table(*lines)
    t = s.angles(2500)
    knot = np.column_stack(
        [np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)]
    )
    yield "a knot and a ball", s.table(s.blurred(knot, 0.12), s.ball(400, [0, 0, 2.5], 0.3))
    t = s.angles(1500, 2.5)
    helices = [np.column_stack([np.cos(t + a), np.sin(t + a), t / 3]) for a in (0, np.pi)]
    yield "a double helix", s.table(*(s.blurred(helix, 0.1) for helix in helices))
    sheets = s.spirals(2, np.sqrt(s.random.uniform(9, 110, 2500)), 0.2)
    rolls = [np.column_stack([sheet, s.random.uniform(0, 12, len(sheet))]) for sheet in sheets]
    yield "two rolls in 10 columns", s.widened(s.table(*rolls), 10, 0.1)


def clouds(seed: int = 0, rows: int = 2000) -> Iterator[tuple[str, NDArray]]:
    """Yield named tables of noise, which have no groups."""
    random = np.random.default_rng(seed)
    for columns in (2, 3, 5, 10, 30, 200):
        shape = rows, columns
        yield f"normal, {columns} columns", random.normal(size=shape)
        yield f"uniform, {columns} columns", random.uniform(size=shape)
        yield f"exponential, {columns} columns", random.exponential(size=shape)
        yield f"log-normal, {columns} columns", random.lognormal(size=shape)
        mixing = random.normal(size=(columns, columns)) / np.arange(1, columns + 1)[:, None]
        yield f"correlated, {columns} columns", random.normal(size=shape) @ mixing
