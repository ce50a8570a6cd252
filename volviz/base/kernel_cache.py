"""The compiled kernels on disk. They only save time, so no fault in them may stop a run."""

import pickletools
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class KernelCache(FunctionCache):
    """Numba's cache, for which a damaged file is a miss and a full disk is no error."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, which takes half a second. Compiled
            # kernels need only its runtime, and compiling does those imports itself.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # Damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()  # Saving reads the index again.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and may now name a file that holds outdated code.
            with suppress(OSError):
                Path(self._cache_file._index_path).unlink()


def damaged_files(folder: Path) -> list[Path]:
    """Return the cache's files, in and under `folder`, that are empty or cut short."""
    return [path for path in sorted(folder.rglob("*.nb[ic]")) if not _is_whole(path)]


def _is_whole(path: Path) -> bool:
    """Walk through the pickles of a file, without loading them."""
    try:
        with path.open("rb") as file:
            for _ in range(2 if path.suffix == ".nbi" else 1):  # An index starts with a version.
                deque(pickletools.genops(file), maxlen=0)
    except (OSError, ValueError):
        return False
    return True
