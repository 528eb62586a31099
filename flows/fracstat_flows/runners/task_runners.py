"""Where a backfill's tasks run: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from prefect import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ProcessPoolTaskRunner, ThreadPoolTaskRunner

from fracstat import InputError

from .workers import NEEDS_DASK, THREADS, Cluster

# More threads would only fight for the interpreter; processes or Dask are the way to scale.
ONE_THREAD: Any = ThreadPoolTaskRunner(max_workers=1)


def threads() -> Any:
    """Prefect's default runner has no cap. Any: its flows are typed for one kind of future."""
    return ThreadPoolTaskRunner(max_workers=THREADS)


@contextmanager
def task_runner(workers: int, dask: str | None) -> Iterator[tuple[Any, int]]:
    """A runner and the number of tasks that it works on at once."""
    # Told of no server, each worker would start a temporary one of its own.
    with temporary_settings({PREFECT_API_URL: str(get_client(sync_client=True).api_url)}):
        if dask:
            yield _dask_runner(dask)
        else:
            yield ProcessPoolTaskRunner(max_workers=workers) if workers > 1 else ONE_THREAD, workers


def _dask_runner(address: str) -> tuple[Any, int]:
    with closing(Cluster(address)) as cluster:
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise InputError(NEEDS_DASK) from None
        return DaskTaskRunner(address=address), cluster.size
