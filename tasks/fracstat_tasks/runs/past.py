"""A run that only looks at the past is stored as a backfill is: it changes no current verdict."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from fracstat.series.periods import period_label

from ..errors import StoreError
from ..store.folder import Store
from ..store.schema import Row
from ..store.side_tables import note_backfilled
from ..transform.prepare import cut
from .outcomes import Look, Outcome, log_run, store_results, stored_analysis


def store_run(store: Store, look: Look, options: Mapping[str, Any] | None) -> Outcome:
    """Store a look, and make it current unless the run's own `options` asked for the past.

    A failure is returned and not logged.
    """
    outcome = store_results(store, look)
    if outcome.error:
        return outcome
    asked = {key for key in ("end", "vintage") if (options or {}).get(key) is not None}
    try:
        if asked and (current := _later_analysis(store, look, asked)):
            if not look.record:
                note_backfilled(store, outcome.series, [str(outcome.analysis_id)])
            end = period_label(current["sample_end"], current["frequency"])
            note = f"Stored as a look at the past. The current verdict stays that of {end}."
            return replace(outcome, is_past=True, notes=(*outcome.notes, note))
    except StoreError as error:
        return Outcome.failed(outcome.series, error)
    return log_run(store, outcome, "run")


def _later_analysis(store: Store, look: Look, asked: set[str]) -> Row | None:
    """The analysis that a run made current, if the end or the vintage stops short of it."""
    spec = look.spec
    if not any(run["analysis_id"] for run in store.rows("runs", spec.series, ["analysis_id"])):
        return None
    current = store.current(spec.series)
    ours = stored_analysis(store, spec.series, look.outcome.analysis_id)
    if not (current and current["sample_end"] and ours["sample_end"]):
        return None
    if "vintage" in asked and ours["sample_end"] <= current["sample_end"]:
        known_on = current["vintage"] or current["created_at"].date()
        if (spec.vintage_date or date.max) < known_on:
            return current
    if "end" in asked and ours["sample_end"] < current["sample_end"]:
        # Otherwise it is the source that has become shorter.
        is_cut = any(cut(r.values, spec).index[-1] < r.values.dropna().index[-1] for r in look.raw)
        if is_cut or (spec.cut[1] or date.max) < current["sample_end"]:
            return current
    return None
