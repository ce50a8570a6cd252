"""Noticing that a scanned file has changed. Its chunks are places in it, and would be garbage."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Self, TypeVar

from volviz.base.errors import FileChanged
from volviz.table.formats.columnar import parquet_files

Result = TypeVar("Result")

_LOOK_SECONDS = 1.0  # A folder may have thousands of parts, on a slow disk.

_Marks = tuple[tuple[Path, int, int], ...]


@dataclass(frozen=True)
class Stamp:
    """The sizes and times of change that a file, or a folder's parts, had when they were opened.

    Only the process that opened them compares: a Dask worker may have a copy with another time.
    """

    path: Path
    marks: _Marks | None

    @classmethod
    def of(cls, path: Path) -> Self:
        return cls(path, _marks(path))

    def check(self) -> None:
        if _marks(self.path) == self.marks:
            return
        if not self.path.exists():
            raise FileChanged(
                f"{self.path} was moved or deleted after it was opened. "
                "Put it back, and read it again."
            )
        raise FileChanged(
            f"{self.path} has changed since it was opened, so its rows no longer match the "
            "clusters. Read it again."
        )

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Blame a failure in this block on a change, if there has been one."""
        try:
            yield
        except Exception:
            self.check()
            raise

    def guard(self, results: Iterator[Result], count: int) -> Iterator[Result]:
        """Yield the `count` results of a pass, but the last only if the file has not changed."""
        self.check()
        looked = monotonic()
        with self.explaining():
            for done, result in enumerate(results, start=1):
                if done == count or monotonic() - looked > _LOOK_SECONDS:
                    self.check()
                    looked = monotonic()
                yield result


def _marks(path: Path) -> _Marks | None:
    try:
        facts = {file: file.stat() for file in (parquet_files(path) if path.is_dir() else [path])}
    except OSError:
        return None
    return tuple((file, fact.st_size, fact.st_mtime_ns) for file, fact in facts.items())
