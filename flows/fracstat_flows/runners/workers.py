"""Where `run` and `monitor` analyse beyond their threads: in local processes, or on Dask.

The task runs stay in the flow's process and hand their computation to these. Prefect's own runners
would not serve: a task in its process pool costs nearly as much as an analysis, and its Dask
workers must reach the server. Nothing here imports Prefect, so a worker starts quickly.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from multiprocessing import get_context, parent_process
from typing import Any, Literal, TypeVar

from fracstat import InputError
from fracstat_tasks.errors import ServiceError

WorkerCount = int | Literal["auto"]
T = TypeVar("T")

NEEDS_DASK = '--dask needs the dask extra: in the checkout, pip install ".[dask]".'
THREADS = 4
# A process takes seconds to start, which is the time of a few dozen analyses.
NEW_SERIES_FOR_PROCESSES, NEW_SERIES_PER_PROCESS = 40, 10
# The share of new series is not judged on fewer than these.
FIRST_NEW_SERIES = 4
# Beyond this the flow's process, which stores every result, cannot keep them busy.
MOST_PROCESSES_UNASKED = 8


class Processes:
    """Local processes, started on first use. One that dies costs no other series."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def run(self, work: Callable[[], T]) -> T:
        with self._lock:
            pool = self._pool = self._pool or _spawn(self.size)
        try:
            return pool.submit(work).result()
        except BrokenProcessPool:
            with self._lock:
                if self._pool is pool:
                    self._pool = None
        # A death fails all the pool's work. Tried alone, only its cause can fail again.
        with self._lock, _spawn(1) as alone, suppress(BrokenProcessPool):
            return alone.submit(work).result()
        raise ServiceError("Its worker process died twice; it may have run out of memory.")

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


class Cluster:
    """A Dask cluster, which itself repeats the work of a worker that it loses."""

    def __init__(self, address: str) -> None:
        self._client = _dask_client(address)
        # A cluster that scales on demand has no workers until it is given work.
        self.size = max(sum(self._client.nthreads().values()), 2)

    def run(self, work: Callable[[], T]) -> T:
        result: T = self._client.submit(_call, work, pure=False).result()
        return result

    def close(self) -> None:
        self._client.close()


Pool = Processes | Cluster


class Workers:
    """Says where each new series of a run is computed. None stands for its task's own thread."""

    def __init__(self, pool: Pool | None, total: int, wait_for_work: bool) -> None:
        self._pool, self._total, self._waiting = pool, total, wait_for_work
        self._new = 0
        self._lock = threading.Lock()

    def in_hand(self) -> int:
        """How many series to have under way, so that no worker waits for a fetch."""
        return max(THREADS, 2 * self._pool.size if self._pool and not self._waiting else 0)

    def place(self, position: int) -> tuple[int, Pool | None]:
        """For the new series at `position` in the list: its number among the new, and its pool."""
        with self._lock:
            self._new += 1
            seen = max(position + 1, self._new)
            # The share of new series so far predicts the work that is left.
            expected = (self._total - seen) * self._new / seen
            if self._new >= FIRST_NEW_SERIES and expected >= NEW_SERIES_FOR_PROCESSES:
                self._waiting = False
            return self._new, None if self._waiting else self._pool


def check_workers(workers: WorkerCount, dask: str | None) -> None:
    if workers != "auto" and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    if dask and workers not in (1, "auto"):
        raise InputError("Give --workers or --dask, not both.")


@contextmanager
def open_workers(workers: WorkerCount, dask: str | None, total: int) -> Iterator[Workers]:
    """For a run of `total` series. With "auto", processes start only if they would repay it."""
    check_workers(workers, dask)
    unasked = min(cores(), MOST_PROCESSES_UNASKED, total // NEW_SERIES_PER_PROCESS)
    size = unasked if workers == "auto" else workers
    if not dask and size < 2:
        yield Workers(None, total, wait_for_work=False)
        return
    pool = Cluster(dask) if dask else Processes(size)
    with closing(pool):
        yield Workers(pool, total, wait_for_work=workers == "auto" and not dask)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(NEEDS_DASK) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise ServiceError(f"No Dask scheduler answers at {address}; check the address.") from None


def _call(work: Callable[[], T]) -> T:
    return work()


def _spawn(size: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(size, get_context("spawn"), initializer=follow_parent)


def follow_parent() -> None:
    """Leave Ctrl-C to the flow's process, and end with it even if it is killed."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
