"""Pauses that end with their run. Ctrl-C reaches only the main thread, and others fetch."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_over: ContextVar[threading.Event | None] = ContextVar("over", default=None)


class RunEnded(BaseException):
    """Like KeyboardInterrupt, it is no failure of the series, and nothing tries again."""


def pause(seconds: float) -> None:
    if (over := _over.get()) is None:
        time.sleep(seconds)
    elif over.wait(seconds):
        raise RunEnded("The run was stopped.")


@contextmanager
def ending_pauses() -> Iterator[None]:
    """Leaving it ends the pauses of the tasks, and of the threads with a copy of its context."""
    over, outer = threading.Event(), _over.get()
    _over.set(over)
    try:
        yield
    finally:
        over.set()
        _over.set(outer)
