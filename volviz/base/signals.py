"""Being told to end, by a batch system or a closing terminal, without leaving drafts behind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Each system has only some of these. SIGXCPU is a queue's time limit, and SIGBREAK is Ctrl-Break.
_NAMES = ("SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK")
_SIGNALS = tuple(getattr(signal, name) for name in _NAMES if hasattr(signal, name))


class Terminated(KeyboardInterrupt):
    """The process was told to end. It unwinds the stack as Ctrl-C does."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Raise `Terminated` in this block for a signal that would end the process on the spot.

    If the block does not catch it, the process then dies of that signal after all. A signal that
    the program handles or ignores, as under ``nohup``, is left alone.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    taken = [number for number in _SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        if not received:  # A closing terminal signals twice, which must not stop the cleaning up.
            received.append(number)
            raise Terminated(number)

    def restore() -> None:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)

    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    except Terminated:
        restore()
        if received:
            signal.raise_signal(received[0])
        raise
    finally:
        restore()
