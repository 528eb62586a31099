"""The soak's undisturbed run: the monitor's steps in this process, without Prefect or reports."""

from pathlib import Path

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.battery.records import record_of
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.runs.describing import describe
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.runs.planning import stored_look
from fracstat_tasks.sources.fetch import fetch_with_retries
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.snapshots import take_snapshot
from fracstat_tasks.transform.prepare import prepare


def monitor_undisturbed(watchlist: Path, store: Store) -> None:
    for spec in load_specs([str(watchlist)], None):
        monitor_look(store, _look_at(spec, store))


def _look_at(spec: SeriesSpec, store: Store) -> Look:
    try:
        raw = fetch_with_retries(spec)
    except ServiceError as error:
        return Look(spec, Outcome.failed(spec.series, error))
    if look := stored_look(store, spec, raw):
        return look
    raw = describe(spec, raw, store)
    snapshots = tuple(map(take_snapshot, raw))
    record = record_of(spec, prepare(spec, raw), [snapshot.digest for snapshot in snapshots])
    return Look.analysed(spec, raw, snapshots, record)
