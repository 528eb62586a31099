"""One BLAS thread for an analysis: more would sum in another order, and so change last digits."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

_lock, _limits = threading.Lock(), ExitStack()
_running = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the last analysis to end restores the user's own."""
    global _running
    with _lock:
        if not _running:
            _limits.enter_context(threadpool_limits(1, "blas"))
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running:
                _limits.close()
