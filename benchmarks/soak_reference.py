"""The soak's undisturbed run: the monitor's steps in this process, without Prefect or reports."""

from pathlib import Path

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.battery.records import record_of
from fracstat_tasks.battery.steps import analysis_id
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.runs.reuse import settled, stored_prices
from fracstat_tasks.sources.fetch import fetch_with_retries
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.spec import SeriesSpec
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.snapshots import take_snapshot
from fracstat_tasks.transform.prepare import prepare


def monitor_undisturbed(watchlist: Path, store: Store) -> None:
    for spec in load_specs([str(watchlist)], None):
        monitor_look(store, _look_at(spec, store), [])


def _look_at(spec: SeriesSpec, store: Store) -> Look:
    try:
        raw = settled(spec, fetch_with_retries(spec), stored_prices(store, spec))
    except ServiceError as error:
        return Look(spec, Outcome.failed(spec.series, error))
    prepared, snapshots = prepare(spec, raw), tuple(map(take_snapshot, raw))
    key = analysis_id(spec, prepared)
    if key in store.analysis_ids(spec.series):
        return Look(spec, Outcome(spec.series, "unchanged", key), raw)
    record = record_of(spec, prepared, [s.digest for s in snapshots])
    return Look(spec, Outcome(spec.series, "analysed", key), raw, snapshots, record)
