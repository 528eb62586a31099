"""Where a backfill's tasks run: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ProcessPoolTaskRunner

from fracstat import InputError
from fracstat_tasks.errors import ServiceError

from .backfill import ONE_THREAD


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
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            '--dask needs the dask extra: in the checkout, pip install ".[dask]".'
        ) from None
    try:
        with Client(address, timeout=10, set_as_default=False) as client:
            threads = sum(client.nthreads().values())
    except (OSError, ValueError):
        raise ServiceError(f"No Dask scheduler answers at {address}; check the address.") from None
    # A cluster that scales on demand has no workers until it is given work.
    return DaskTaskRunner(address=address), max(threads, 2)
