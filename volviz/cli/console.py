"""Results go to standard output. Progress, notes and errors go to standard error."""

import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from time import monotonic

from rich.console import Console
from rich.text import Text

from volviz.base.errors import VolvizError
from volviz.base.progress import COMPILING, DONE, POLL_SECONDS, watching
from volviz.base.signals import Terminated, unwinding_on_signals

_LONG_SECONDS, _REPEAT_SECONDS = 2, 5

# Without markup, a column called [bold] stays a name.
results = Console(markup=False, emoji=False, highlight=False)
messages = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_notes(notes: Iterable[object]) -> None:
    for note in notes:
        messages.print(f"Note: {note}", style="dim")


class _ProgressLog:
    """Progress where there is no terminal: a line now and then, for a step that takes long."""

    def __init__(self) -> None:
        self._activity, self._text, self._due = DONE, "", 0.0
        self._ended = Event()
        self._thread = Thread(target=self._write, name="progress", daemon=True)

    def update(self, activity: str, text: str) -> None:
        if activity != self._activity:
            self._due = monotonic() + _LONG_SECONDS
        self._activity, self._text = activity, text
        if self._thread.ident is None:
            self._thread.start()

    def stop(self) -> None:
        self._ended.set()

    def _write(self) -> None:
        while not self._ended.wait(POLL_SECONDS):
            if self._activity not in (DONE, COMPILING) and monotonic() > self._due:
                self._due = monotonic() + _REPEAT_SECONDS
                with suppress(OSError, ValueError):  # The log may be closed.
                    messages.file.write(f"{self._text} ...\n")
                    messages.file.flush()


@contextmanager
def reporting() -> Iterator[None]:
    """Show progress, and end a user's mistake with one message instead of a traceback."""
    spinner, log, announced = messages.status(""), _ProgressLog(), False
    is_done = False

    def show(activity: str, fraction: float | None) -> None:
        nonlocal announced, is_done
        if is_done:  # A server shows its further progress on its page.
            return
        is_done = activity == DONE
        if activity == COMPILING and not announced:
            announced = True
            messages.print(
                "Compiling the kernels that this needs. They are kept for next time.", style="dim"
            )
        text = activity if fraction is None else f"{activity} {fraction:.0%}"
        if not (messages.is_terminal and results.is_terminal):
            log.update(activity, text)
        elif activity == DONE:
            spinner.stop()
        else:
            spinner.update(Text(text))
            spinner.start()

    try:
        with unwinding_on_signals(), watching(show):
            try:
                yield
            except KeyboardInterrupt as stop:
                with suppress(OSError):  # The terminal may be gone.
                    messages.print("Stopped.")
                sys.exit(128 + (stop.number if isinstance(stop, Terminated) else signal.SIGINT))
            finally:
                log.stop()
    except VolvizError as error:
        spinner.stop()
        messages.print(Text.assemble(("Error: ", "bold red"), str(error)))
        sys.exit(1)
    except OSError as error:
        if error.filename is None:  # Such as a closed pipe, which Click ends quietly.
            raise
        spinner.stop()
        messages.print(f"Error: Cannot use {error.filename}: {error.strerror}.")
        sys.exit(1)
    except MemoryError:
        messages.print("Error: there is not enough memory for this. Try fewer columns or rows.")
        sys.exit(1)
    finally:
        spinner.stop()
