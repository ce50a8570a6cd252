"""Writing files so that a failure never leaves half of one."""

import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from volviz.base.errors import VolvizError
from volviz.base.signals import unwinding_on_signals


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path with the same suffix, and move it onto `path` if the block succeeds."""
    check_destination(path)
    target = path.resolve()
    draft = target.with_name(f".volviz-{secrets.token_hex(4)}{path.suffix}")
    with unwinding_on_signals():
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        except OSError as error:
            raise cannot_write(path, error) from error
        finally:
            with suppress(OSError):
                draft.unlink()


def cannot_write(path: Path, error: OSError) -> VolvizError:
    """Return the message for a failed write, without the name of any draft."""
    wrapped = re.search(r"([^:]+) \(os error \d+\)", str(error))  # As Polars puts it.
    reason = error.strerror or (wrapped[1].strip() if wrapped else str(error))
    is_held = getattr(error, "winerror", None) in (5, 32)  # Windows replaces no file that is open.
    hint = " If it is open in another program, such as Excel, close it there." * is_held
    return VolvizError(f"Cannot write {path}: {reason.rstrip('.')}.{hint}")


def check_destination(path: Path, *inputs: Path | None) -> None:
    """Refuse a place that cannot take a file, or that is one of `inputs`, before work starts."""
    if not path.parent.is_dir():
        raise VolvizError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not path.exists():
        return
    if not path.is_file():
        raise VolvizError(f"Cannot write {path}: it is not an ordinary file.")
    if any(source and source.exists() and path.samefile(source) for source in inputs):
        raise VolvizError(
            f"{path} is the input, which volviz never overwrites. Choose another name."
        )


def plain_stem(name: str) -> str:
    """Return the start of a name for a file that is made from the table called `name`."""
    return re.sub(r"[^\w-]+", "_", name.partition(".")[0]).strip("_")[:80] or "table"
