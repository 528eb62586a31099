"""Taking every series of a run from its source to its rows, a few at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from itertools import islice
from logging import WARNING
from typing import Any, NoReturn, TypeVar

from fracstat_tasks.prefect_tasks import fetch_series, work_on_series
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.runs.planning import plan
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store

from ..console import progress
from ..run_log import log
from ..runners.workers import WorkerCount, Workers, open_workers

Item = TypeVar("Item")
Result = TypeVar("Result")


def look_at(
    targets: Sequence[str],
    options: dict[str, Any] | None,
    store: Store,
    workers: WorkerCount = 1,
    dask: str | None = None,
    announce: Callable[[Sequence[SeriesSpec]], None] | None = None,
) -> Iterator[Look]:
    """Every series, each given back as soon as it is done. A failure stops no other.

    `announce` is given the whole list before the first look.
    """
    notes: list[str] = []
    specs = load_specs(targets, options, notes)
    for text in notes:
        log(WARNING, text)
    if announce:
        announce(specs)
    with (
        open_workers(workers, dask, len(specs)) as places,
        progress("Analysing", len(specs)) as advance,
    ):
        # What another run stores meanwhile is at worst computed twice; it is stored once.
        one = partial(_look, store.as_listed(), places)
        for look in as_done(one, specs, places.in_hand):
            yield look
            advance(1)


def as_done(step: Callable[[Item], Result], items: Iterable[Item], most: int) -> Iterator[Result]:
    """`step` in threads, with at most `most` results under way or waiting to be taken."""
    waiting, threads = iter(items), ThreadPoolExecutor(most)
    try:
        # A copy of the context tells Prefect which flow run a thread's tasks belong to.
        started = (threads.submit(copy_context().run, step, item) for item in waiting)
        running = set(islice(started, most))
        while running:
            done = wait(running, return_when=FIRST_COMPLETED).done.pop()
            running.remove(done)
            running.update(islice(started, 1))
            yield done.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _look(store: Store, places: Workers, spec: SeriesSpec) -> Look:
    """Only new work and failures get a task run, which costs more than finding nothing new."""
    is_local = all(part.location[0] in ("file", "sample") for part in spec.parts)
    try:
        look, work = plan(store, spec, fetch if is_local else fetch_series)
    except Exception as error:
        places.place(is_new=False)
        work_on_series(spec.series, partial(_fail, error), return_state=True)
        return Look(spec, Outcome.failed(spec.series, error))
    pool = places.place(is_new=work is not None)
    if work is None:
        return look
    try:
        if pool:
            return replace(look, record=work_on_series(spec.series, partial(pool.run, work)))
        return replace(look, record=work_on_series.submit(spec.series, work).result())
    except Exception as error:
        return Look(spec, Outcome.failed(spec.series, error))


def _fail(error: Exception) -> NoReturn:
    raise error
