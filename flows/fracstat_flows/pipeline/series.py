"""Every series of a run, from its source to its rows: the pipeline as Prefect tasks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from logging import WARNING
from typing import Any

from prefect.futures import PrefectFuture
from prefect.utilities.annotations import quote

from fracstat_tasks import prefect_tasks as tasks
from fracstat_tasks.errors import EXPECTED
from fracstat_tasks.runs.describing import describe
from fracstat_tasks.runs.naming import as_known_to
from fracstat_tasks.runs.outcomes import Look, Outcome, check_name
from fracstat_tasks.runs.planning import stored_look
from fracstat_tasks.sources.fetch import fetch
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.snapshots import take_snapshot

from ..console import progress
from ..run_log import log
from ..runners.threads import as_done
from ..runners.workers import Pool, WorkerCount, open_workers

# A run's further analyses group the steps after the fetch: each task run costs the server time.
ANALYSES_STEP_BY_STEP = 25


def read_targets(targets: Sequence[str], options: dict[str, Any] | None) -> list[SeriesSpec]:
    notes: list[str] = []
    specs = load_specs(targets, options, notes)
    for text in notes:
        log(WARNING, text)
    return specs


def look_at(
    specs: Sequence[SeriesSpec], store: Store, workers: WorkerCount = 1, dask: str | None = None
) -> Iterator[Look]:
    """Every series, each given back as soon as it is done. A failure stops no other."""
    specs = as_known_to(store, specs)
    with (
        open_workers(workers, dask, len(specs)) as places,
        progress("Analysing", len(specs)) as advance,
    ):
        # What another run stores meanwhile is at worst computed twice; it is stored once.
        listed = store.as_listed()

        def one(position: int) -> Look:
            spec = specs[position]
            try:
                return _pipeline(spec, listed, partial(places.place, position))
            except Exception as error:
                return Look(spec, Outcome.failed(spec.series, error))

        for look in as_done(one, range(len(specs)), places.in_hand):
            yield look
            store.check_link()
            advance(1)


def _pipeline(spec: SeriesSpec, store: Store, place: Callable[[], tuple[int, Pool | None]]) -> Look:
    """fetch → transform → select breaks → battery → verdict, unless the analysis is stored."""
    check_name(store, spec)
    if look := _unchanged_file(spec, store):
        return look
    fetched = _run(tasks.fetch_series, spec)
    if not _is_local(spec) and (look := stored_look(store, spec, fetched.result())):
        return look
    raw = describe(spec, fetched.result(), store)
    snapshots = tuple(map(take_snapshot, raw))
    digests = quote([snapshot.digest for snapshot in snapshots])

    number, worker = place()
    if number > ANALYSES_STEP_BY_STEP:
        record = _run(
            tasks.analyse_at_once, spec, quote(raw), digests, worker=worker, wait_for=[fetched]
        )
    else:
        prepared = _run(tasks.transform_series, spec, quote(raw), wait_for=[fetched])
        breaks = _run(tasks.select_breaks, spec, prepared, worker=worker)
        # Quoted, so that the graph is a plain chain.
        values = quote(prepared.result())
        tested = _run(tasks.run_battery, spec, values, breaks, verdict=False, worker=worker)
        record = _run(tasks.reach_verdict, spec, values, tested, digests, worker=worker)
    return Look.analysed(spec, raw, snapshots, record.result())


def _run(step: Any, spec: SeriesSpec, *arguments: object, **options: object) -> PrefectFuture[Any]:
    """A step's finished future. A failure is raised, or later steps would stay Pending for ever.

    Pass futures, and quote other data: Prefect would link those by their address in memory, which
    may earlier have held the result of another series.
    """
    future: PrefectFuture[Any] = step.submit(quote(spec), *arguments, **options)
    future.result()
    return future


def _unchanged_file(spec: SeriesSpec, store: Store) -> Look | None:
    """Found with no task run, which costs more than reading the file. A task repeats a failure."""
    if _is_local(spec) and store.files("analyses", spec.series):
        with suppress(*EXPECTED):
            return stored_look(store, spec, fetch(spec))
    return None


def _is_local(spec: SeriesSpec) -> bool:
    return all(part.location[0] in ("file", "sample") for part in spec.parts)
