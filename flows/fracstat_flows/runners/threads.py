"""The threads that each see one series through its tasks."""

import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from fracstat_tasks.sources.pauses import ending_pauses

Item = TypeVar("Item")
Result = TypeVar("Result")


def as_done(
    step: Callable[[Item], Result], items: Iterable[Item], most: Callable[[], int]
) -> Iterator[Result]:
    """`step` in threads, with at most `most()` results under way or waiting to be taken."""
    waiting, threads = iter(items), ThreadPoolExecutor(sys.maxsize)
    try:
        with ending_pauses():
            # A copy of the context tells Prefect which flow run a thread's tasks belong to.
            started = (threads.submit(copy_context().run, step, item) for item in waiting)
            running = set(islice(started, most()))
            while running:
                # On Windows, Ctrl-C is noticed only between two waits.
                for done in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    running.remove(done)
                    running.update(islice(started, most() - len(running)))
                    yield done.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
