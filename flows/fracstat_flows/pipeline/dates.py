"""Every date of a backfill, from its source to the store, a chunk at a time."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from prefect.client.schemas.objects import TaskRunResult
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner
from prefect.utilities.annotations import quote

from fracstat_tasks.errors import StoreError, explain
from fracstat_tasks.prefect_tasks import analyse_dates, fetch_series
from fracstat_tasks.runs.backfill import Chunk, Tally, commit_chunk, plan_chunks
from fracstat_tasks.runs.reuse import Raw
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store

from ..console import progress


def fill_in(
    specs: Sequence[SeriesSpec],
    dates: Sequence[date],
    vintages: bool,
    store: Store,
    runner: TaskRunner[Any],
    size: int,
) -> list[Tally]:
    """Twice as many chunks are in hand as the `size` that `runner` works on at once."""
    tallies = {spec: Tally(spec.series) for spec in specs}
    running: deque[tuple[PrefectFuture[Any], Chunk, Tally]] = deque()
    with progress("Backfilling", len(dates) * len(tallies)) as advance:
        for spec, tally in tallies.items():
            fetches = _Fetches()
            for chunk in _chunks(store, spec, dates, vintages, fetches.fetch, tally, advance):
                arguments = {"series": spec.series, "dates": chunk.span(), "jobs": chunk.jobs}
                future = runner.submit(analyse_dates, arguments, dependencies=fetches.links())
                running.append((future, chunk, tally))
                if len(running) > 2 * size:
                    advance(_commit(store, *running.popleft()))
        while running:
            advance(_commit(store, *running.popleft()))
    return list(tallies.values())


class _Fetches:
    """A series' fetch tasks, remembered so that Prefect can link each chunk to its data."""

    def __init__(self) -> None:
        self._new: set[Any] = set()
        self._linked: set[Any] = set()

    def fetch(self, spec: SeriesSpec) -> Raw:
        state: Any = fetch_series(quote(spec), return_state=True)
        raw: Raw = state.result()
        self._new.add(TaskRunResult(id=state.state_details.task_run_id))
        return raw

    def links(self) -> dict[str, set[Any]]:
        """Without vintages, one fetch serves every chunk."""
        self._linked, self._new = self._new or self._linked, set()
        return {"jobs": self._linked}


def _chunks(
    store: Store,
    spec: SeriesSpec,
    dates: Sequence[date],
    vintages: bool,
    fetch: Callable[[SeriesSpec], Raw],
    tally: Tally,
    advance: Callable[[int], None],
) -> Iterator[Chunk]:
    """The chunks that hold work. A series that fails stops no other."""
    unplanned = len(dates)
    try:
        for chunk in plan_chunks(store, spec, dates, vintages, fetch, tally):
            if tally.fatal:
                break
            if chunk.jobs:
                unplanned -= chunk.dates
                yield chunk
    except Exception as error:
        tally.fatal = error
    store.check_link()
    advance(unplanned)


def _commit(store: Store, future: PrefectFuture[Any], chunk: Chunk, tally: Tally) -> int:
    try:
        results = future.result()
    except Exception as error:
        results = [f"A worker was lost ({explain(error)}); run this again."] * len(chunk.jobs)
    try:
        commit_chunk(store, chunk, results, tally)
    except StoreError as error:
        tally.fatal = error
    store.check_link()
    return chunk.dates
