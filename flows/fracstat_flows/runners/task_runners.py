"""Prefect's task runners for a backfill: this process, local processes, or a Dask cluster."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.machinery import ModuleSpec
from typing import Any

from prefect import get_client
from prefect.context import FlowRunContext
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner

from fracstat import InputError

from .workers import NEEDS_DASK, Cluster, check_workers, follow_parent

# More threads would only fight for the interpreter; processes or Dask are the way to scale.
ONE_THREAD: Any = ThreadPoolTaskRunner(max_workers=1)


@contextmanager
def open_runner(workers: int, dask: str | None) -> Iterator[tuple[TaskRunner[Any], int]]:
    """Within a flow: a started runner, and the number of tasks that it works on at once."""
    run = FlowRunContext.get()
    assert run
    if not dask and (workers <= 1 or run.task_runner != ONE_THREAD):
        yield run.task_runner, workers
        return
    with ExitStack() as stack:
        # Told of no server, each worker would start a temporary one of its own.
        url = str(get_client(sync_client=True).api_url)
        stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        if dask:
            check_workers(workers, dask)
            runner, workers = _dask_runner(dask)
        else:
            stack.enter_context(_script_not_rerun())
            runner = ProcessPoolTaskRunner(max_workers=workers, initializer=follow_parent)
        yield stack.enter_context(runner), workers


def _dask_runner(address: str) -> tuple[Any, int]:
    with closing(Cluster(address)) as cluster:
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise InputError(NEEDS_DASK) from None
        return DaskTaskRunner(address=address), cluster.size


@contextmanager
def _script_not_rerun() -> Iterator[None]:
    """A new process would run the user's script again, unless that goes by the name __main__."""
    script = sys.modules["__main__"]
    own, script.__spec__ = getattr(script, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = own
