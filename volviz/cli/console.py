"""Results go to standard output. Progress, notes and errors go to standard error."""

import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.text import Text

from volviz.base.errors import VolvizError
from volviz.base.progress import COMPILING, DONE, watching
from volviz.base.signals import Terminated, unwinding_on_signals

# Without markup, a column called [bold] stays a name.
results = Console(markup=False, emoji=False, highlight=False)
messages = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_notes(notes: Iterable[object]) -> None:
    for note in notes:
        messages.print(f"Note: {note}", style="dim")


@contextmanager
def reporting() -> Iterator[None]:
    """Show progress, and end a user's mistake with one message instead of a traceback."""
    spinner, announced = messages.status(""), False

    def show(activity: str, fraction: float | None) -> None:
        nonlocal announced
        if activity == COMPILING and not announced:
            announced = True
            messages.print(
                "Compiling the kernels that this needs. They are kept for next time.", style="dim"
            )
        if activity == DONE:
            spinner.stop()
        elif messages.is_terminal and results.is_terminal:
            spinner.update(Text(activity if fraction is None else f"{activity} {fraction:.0%}"))
            spinner.start()

    try:
        with unwinding_on_signals(), watching(show):
            try:
                yield
            except KeyboardInterrupt as stop:
                with suppress(OSError):  # The terminal may be gone.
                    messages.print("Stopped.")
                sys.exit(128 + (stop.number if isinstance(stop, Terminated) else signal.SIGINT))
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
