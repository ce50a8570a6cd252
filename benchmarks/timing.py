"""How every benchmark takes a time and states a result."""

from collections.abc import Callable
from time import perf_counter


def best_of(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of `repeats` runs, in seconds. The first run also warms the caches."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)


def verdict(
    what: str,
    value: float,
    unit: str = "",
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print one figure and, if it has a target, whether it meets it."""
    target = ""
    if at_least is not None:
        target = f"{'met' if value >= at_least else 'MISSED'}: at least {at_least:.4g}"
    if at_most is not None:
        target = f"{'met' if value <= at_most else 'MISSED'}: at most {at_most:.4g}"
    print(f"{what:<72}{value:>10.4g} {unit:<4}{target}", flush=True)
