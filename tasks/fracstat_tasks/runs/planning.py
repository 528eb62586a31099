"""What a series needs in a run: nothing, or one analysis that any worker can do."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..battery.records import record_of
from ..battery.steps import analysis_id
from ..interfaces import Fetched
from ..spec import SeriesSpec
from ..store.folder import Record, Store
from ..store.snapshots import take_snapshot
from ..transform.prepare import prepare
from .describing import describe
from .outcomes import Look, Outcome, check_name
from .reuse import StoredPrices

# It carries its data, so a worker reads no file and no source.
Work = Callable[[], Record]


def plan(
    store: Store, spec: SeriesSpec, fetch: Callable[[SeriesSpec], tuple[Fetched, ...]]
) -> tuple[Look, Work | None]:
    """The look without its record, and the work that makes the record unless it is stored."""
    check_name(store, spec)
    stored = store.analysis_ids(spec.series)
    raw = fetch(spec)
    prepared = prepare(spec, raw)
    if restated := StoredPrices(store, spec).restated(spec, raw, prepared):
        raw, prepared = restated, prepare(spec, restated)
    outcome = Outcome(spec.series, "unchanged", analysis_id(spec, prepared))
    if outcome.analysis_id in stored:
        return Look(spec, outcome, raw), None
    raw, prepared = describe(spec, raw, prepared, store)
    snapshots = tuple(map(take_snapshot, raw))
    work = partial(record_of, spec, prepared, [snapshot.digest for snapshot in snapshots])
    return Look(spec, replace(outcome, status="analysed"), raw, snapshots), work
