"""The steps of a backfill: which past dates need work, and the work on a chunk of them."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial

from fracstat import InputError
from fracstat.series.calendars import is_dated
from fracstat.series.plurals import counted
from fracstat.series.sample import MIN_NOBS
from fracstat.series.spans import period_ends, span

from .. import plugins
from ..battery.records import record_of, versions
from ..battery.steps import analysis_id
from ..errors import NoObservationsError, ServiceError, explain
from ..interfaces import Fetched, Request
from ..sources.fetch import described, with_retries
from ..sources.fred import NEEDS_KEY, api_key
from ..spec import SeriesSpec
from ..store.folder import Record, Store
from ..store.side_tables import note_backfilled
from ..store.snapshots import Snapshot, take_snapshot
from ..transform.prepare import Prepared, cut, prepare, stored_spec
from .naming import as_known_to
from .outcomes import Outcome, check_name
from .reuse import StoredPrices

# A chunk is a few seconds of work: long beside a task's overhead, and short enough to lose.
CHUNK_DATES, CHUNK_OBSERVATIONS = 25, 30_000
# After so many dates in a row that a service fails, the backfill checks that it is up at all.
FAILURES_BEFORE_CHECK = 5


class Job:
    """One analysis, with all that a worker needs: it reads no file and no source.

    Not a dataclass, which Prefect would search for futures; and its `quote` does not survive Dask.
    """

    def __init__(self, spec: SeriesSpec, prepared: Prepared, digests: tuple[str, ...]) -> None:
        self.spec, self.prepared, self.digests = spec, prepared, digests


@dataclass
class Chunk:
    jobs: list[Job] = field(default_factory=list)
    snapshots: dict[str, Snapshot] = field(default_factory=dict)
    # The dates that it accounts for, those that needed no work too.
    dates: int = 0

    def is_full(self) -> bool:
        size = sum(len(job.prepared.values) for job in self.jobs)
        return len(self.jobs) >= CHUNK_DATES or size >= CHUNK_OBSERVATIONS

    def span(self) -> str:
        return _span([job.spec.end for job in self.jobs])


@dataclass
class Tally:
    """How a series' backfill is going. `errors` holds the dates of each cause."""

    series: str
    analysed: int = 0
    stored: int = 0
    too_early: list[date] = field(default_factory=list)
    errors: dict[str, list[str]] = field(default_factory=dict)
    fatal: BaseException | None = None
    notes: list[str] = field(default_factory=list)

    def fail(self, day: object, cause: str) -> None:
        self.errors.setdefault(cause, []).append(str(day))

    def outcome(self) -> Outcome:
        notes = [f"{self.analysed} analysed, {self.stored} with nothing new.", *self.notes]
        if early := self.too_early:
            notes.append(
                f"Skipped {counted(len(early), 'date')} with too little data, {_span(early)}."
            )
        errors = [
            f"{counted(len(days), 'date')} failed, {_span(days)}: {cause}"
            for cause, days in self.errors.items()
        ]
        if self.fatal:
            done = (*notes, *errors[:5]) if self.analysed or self.stored else ()
            return replace(Outcome.failed(self.series, self.fatal), notes=done)
        if len(errors) > 5:
            errors[5:] = [f"Dates failed for {counted(len(errors) - 5, 'more cause')}."]
        status = "failed" if errors else "analysed" if self.analysed else "unchanged"
        return Outcome(self.series, status, error=" ".join(errors) or None, notes=tuple(notes))


def _span(days: Sequence[object]) -> str:
    return " to ".join(dict.fromkeys(map(str, (days[0], days[-1]))))


def backfill_dates(first: str, last: str, every: str) -> list[date]:
    """No period that is still running: its analysis would change."""
    dates = period_ends(span(first)[0], min(span(last)[1], date.today() - timedelta(days=1)), every)
    if not dates:
        raise InputError(f"No {every} ends from {first} to {last}, before today.")
    return dates


def has_vintages(spec: SeriesSpec) -> bool:
    return any(plugins.source(part.location[0]).has_vintages for part in spec.parts)


def check_vintages(specs: Sequence[SeriesSpec], has_server: bool = False) -> None:
    """A Prefect server may hold the key in a block, which only the flow can tell."""
    if not any(map(has_vintages, specs)):
        raise InputError("None of these sources has vintages; only FRED series do.")
    from_fred = any(part.location[0] == "fred" for spec in specs for part in spec.parts)
    if from_fred and not (has_server or api_key()):
        raise InputError(NEEDS_KEY)


def plan_chunks(
    store: Store,
    spec: SeriesSpec,
    dates: Sequence[date],
    vintages: bool,
    fetch: Callable[[SeriesSpec], tuple[Fetched, ...]],
    tally: Tally,
) -> Iterator[Chunk]:
    """Chunks of the work that is not stored, made one at a time so that memory stays flat."""
    check_name(store, spec)
    (spec,) = as_known_to(store, [spec])
    # Without its end, which could ask for projections.
    raw = fetch(spec.model_copy(update={"end": None}))
    if not is_dated(raw[0].values):
        raise InputError("This series has no dates, so it has no past to backfill.")
    raw = described(spec, raw)
    snapshots = tuple(map(take_snapshot, raw))
    vintages = vintages and has_vintages(spec)
    if not (vintages or spec.vintage):
        tally.notes.append("Revised data were used: today's values, cut at each date.")
    known = set(store.analysis_ids(spec.series))
    known_vintages = _stored_vintages(store, spec.series) if vintages else {}
    found: set[str] = set()
    prices, failures = StoredPrices(store, spec), 0
    covered = _dates_with_vintages(spec, dates, tally) if vintages else dates
    chunk = Chunk(dates=len(dates) - len(covered))
    for day in covered:
        if failures >= FAILURES_BEFORE_CHECK:
            # The work in hand is kept first, since an outage ends the series here.
            yield chunk
            fetch(spec)
            chunk, failures = Chunk(), 0
        chunk.dates += 1
        end = min(day, spec.cut[1] or day).isoformat()
        as_of = spec.model_copy(
            update={"end": end, **({"vintage": day.isoformat()} if vintages else {})}
        )
        if key := known_vintages.get(as_of.model_dump_json()):
            found.add(key)
            tally.stored += 1
            continue
        try:
            if vintages:
                raw, failures = described(as_of, fetch(as_of)), 0
                snapshots = tuple(map(take_snapshot, raw))
            prepared = _prepare_if_enough(as_of, raw)
        except NoObservationsError:
            tally.too_early.append(day)
            continue
        except Exception as error:
            failures += isinstance(error, ServiceError)
            tally.fail(day, explain(error))
            continue
        key = analysis_id(as_of, prepared)
        if key not in known and (restated := prices.restated(as_of, raw, prepared)):
            key = analysis_id(as_of, prepare(as_of, restated))
        if key in known:
            found.add(key)
            tally.stored += 1
            continue
        known.add(key)
        chunk.jobs.append(Job(as_of, prepared, tuple(s.digest for s in snapshots)))
        chunk.snapshots |= {snapshot.digest: snapshot for snapshot in snapshots}
        if chunk.is_full():
            yield chunk
            chunk = Chunk()
    yield chunk
    note_backfilled(store, spec.series, found)


def analyse_chunk(jobs: list[Job]) -> list[Record | str]:
    """Each job's rows, or why it failed."""
    results: list[Record | str] = []
    for job in jobs:
        try:
            results.append(record_of(job.spec, job.prepared, job.digests))
        except Exception as error:
            results.append(explain(error))
    return results


def commit_chunk(store: Store, chunk: Chunk, results: list[Record | str], tally: Tally) -> None:
    records = [result for result in results if not isinstance(result, str)]
    store.commit(tally.series, records, chunk.snapshots.values())
    tally.analysed += len(records)
    for job, result in zip(chunk.jobs, results, strict=True):
        if isinstance(result, str):
            tally.fail(job.spec.end, result)


def _dates_with_vintages(spec: SeriesSpec, dates: Sequence[date], tally: Tally) -> Sequence[date]:
    """FRED's reply is the same for a date before the first vintage and for a series with none."""
    first = date.min
    for part in spec.parts:
        if ask := plugins.source(part.location[0]).first_vintage:
            first = max(first, with_retries(partial(ask, Request(part.location[1]))))
    if dates[-1] < first:
        raise InputError(f"Its first vintage is of {first}, after every date asked for.")
    if early := [day for day in dates if day < first]:
        tally.notes.append(
            f"Skipped {counted(len(early), 'date')} before the first vintage, of {first}."
        )
    return dates[len(early) :]


def _prepare_if_enough(spec: SeriesSpec, raw: tuple[Fetched, ...]) -> Prepared:
    if all(len(cut(part.values, spec)) >= MIN_NOBS for part in raw):
        prepared = prepare(spec, raw)
        if len(prepared.values) >= MIN_NOBS:
            return prepared
    raise NoObservationsError(f"There are under {MIN_NOBS} observations.")


def _stored_vintages(store: Store, series: str) -> dict[str, str]:
    """Ids by spec. A past vintage never changes, so what these versions stored needs no fetch."""
    columns = ["analysis_id", "series", "spec", "versions", "vintage", "created_at"]
    rows = store.rows("analyses", series, columns)
    final = (row for row in rows if row["vintage"] and row["vintage"] < row["created_at"].date())
    return {
        stored_spec(row).model_dump_json(): row["analysis_id"]
        for row in final
        if json.loads(row["versions"]) == versions()
    }
