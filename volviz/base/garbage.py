"""Python's garbage collector, which by default keeps searching the objects of the libraries."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

RARELY = 100_000
"""New objects between two searches. Imports make as many that live for good, in a second."""


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Spare a block that imports libraries about a tenth of its time."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < RARELY:  # The program has chosen, or another thread will restore it.
        yield
        return
    gc.set_threshold(RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
