"""The monitor's step: compare a look with the last, and store each alert once."""

from dataclasses import replace
from datetime import UTC, date, datetime

from fracstat.surprise.latest_values import Surprises

from ..errors import EXPECTED
from ..runs.outcomes import Look, Outcome, gone, log_run, store_results
from ..store.disk import slug_of
from ..store.folder import Store
from ..store.schema import Row
from ..transform.prepare import prepare
from ..transform.units import units_in_words
from .alert import Alert
from .comparison import Comparison, compare
from .conditions import Condition, staleness
from .history import analyses_of, earlier_looks, is_pruned, runs_of
from .judging import Evidence, judge, opened
from .ledger import Ledger

KEYS = ("analysis_id", "sample_end", "vintage", "title", "units")


def monitor_look(
    store: Store, look: Look, blocks: list[str], today: date | None = None
) -> tuple[Outcome, list[Row]]:
    """Store a look and its new alerts, each marked as undelivered to `blocks`.

    The run is logged last. Until then the old analysis stays the baseline, so a killed run's
    alerts are found again, and their ids keep them from being stored twice.
    """
    series = look.spec.series
    try:
        with store.lock(f"monitor-{slug_of(series)}"):
            outcome = store_results(store, look)
            if outcome.name_taken:
                return outcome, []
            ledger, notes = _raise_alerts(store, look, outcome, blocks, today or date.today())
            store.log("alerts", series, ledger.changed)
            outcome = log_run(store, outcome, "monitor")
    except EXPECTED as error:
        return Outcome.failed(series, error), []
    messages = tuple(alert["message"] for alert in ledger.new)
    return replace(outcome, alerts=messages, notes=(*outcome.notes, *notes)), ledger.new


def _raise_alerts(
    store: Store, look: Look, outcome: Outcome, blocks: list[str], today: date
) -> tuple[Ledger, list[str]]:
    series, notes = outcome.series, list[str]()
    runs = runs_of(store, series)
    analyses = {} if outcome.error else analyses_of(store, series, runs)
    current = None if outcome.error else analyses.get(str(outcome.analysis_id))
    if not outcome.error and (not current or is_pruned(current)):
        raise gone(series)
    about = {"series": series, "undelivered": blocks} | {k: current[k] for k in KEYS if current}
    lengths = {key: row["nobs"] for key, row in analyses.items()}
    stored, now = store.rows("alerts", series), datetime.now(UTC)
    ledger = Ledger(stored, about, len(runs), now, lengths, look.spec.id_name)
    conditions = [Condition("failing", outcome.error and f"The series is failing: {outcome.error}")]
    if current:
        notes = _judge_data(store, look, current, runs, analyses, ledger)
        stale = [staleness(look.spec, raw.values, today) for raw in look.raw]
        conditions.append(max(stale, key=lambda condition: bool(condition.message)))
    for condition in conditions:
        if alert := opened(condition, ledger):
            ledger.add(alert)
    return ledger, notes


def _judge_data(
    store: Store,
    look: Look,
    current: Row,
    runs: list[Row],
    analyses: dict[str, Row],
    ledger: Ledger,
) -> list[str]:
    """It returns the notes for the run."""
    earlier = earlier_looks(runs, analyses)
    if not earlier or earlier[-1]["analysis_id"] != current["analysis_id"]:
        found = compare(store, look, current, earlier) if earlier else Comparison()
    elif any(run["command"] == "monitor" and run["analysis_id"] for run in runs):
        return []
    else:
        # A manual run raises nothing, so the monitor's first look still has the end to judge.
        found = Comparison()
    for message in found.revisions:
        ledger.add(Alert("revision", message))
    if found.unchecked:
        ledger.add(Alert("failing", found.unchecked))
    prepared = prepare(look.spec, look.raw)
    evidence = Evidence(
        values=prepared.values,
        units=current["units"] or units_in_words(look.spec, look.raw),
        analysis=current,
        tests=store.results("tests", current).to_pylist(),
        seen=found.seen,
        revised=bool(found.revisions),
        story=found.story,
    )
    judge(evidence, ledger, Surprises(prepared.settings(look.spec)))
    return found.notes
