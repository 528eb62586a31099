"""The monitor's step: compare a look with the last, and store each alert once."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from hashlib import sha256

from ..errors import EXPECTED, StoreError
from ..runs.outcomes import Look, Outcome, log_run, store_results
from ..store.disk import slug_of
from ..store.folder import Store
from ..store.schema import Row
from .changes import revisions
from .conditions import Condition, recent_misfit, staleness
from .history import analysed_again, earlier_looks, last_of_same_methods, readings
from .news import news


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
            new = _raise_alerts(store, look, outcome, blocks, today or date.today())
            outcome = log_run(store, outcome, "monitor")
    except EXPECTED as error:
        return Outcome.failed(series, error), []
    return replace(outcome, alerts=tuple(alert["message"] for alert in new)), new


def _raise_alerts(
    store: Store, look: Look, outcome: Outcome, blocks: list[str], today: date
) -> list[Row]:
    series, now = outcome.series, datetime.now(UTC)
    runs = sorted(store.rows("runs", series), key=lambda run: run["run_at"])
    conditions = [Condition("failing", outcome.error and f"The series is failing: {outcome.error}")]
    events: list[tuple[str, str]] = []
    about: Row = {"series": series}
    if not outcome.error:
        analyses = {row["analysis_id"]: row for row in store.rows("analyses", series)}
        current = analyses[str(outcome.analysis_id)]
        about = {key: current[key] for key in ("analysis_id", "series", "sample_end", "vintage")}
        misfit = recent_misfit(current, store.results("tests", current).to_pylist())
        stale = [staleness(look.spec, raw.values, today) for raw in look.raw]
        conditions += [misfit, max(stale, key=lambda c: bool(c.message))]
        events = list(_events(store, look, current, earlier_looks(runs, analyses)))

    stored = store.rows("alerts", series)
    episodes = {alert["kind"]: alert for alert in stored if alert["ended_at"] is None}
    over = [c.kind for c in conditions if not c.message and not c.lingering]
    ended = [episodes[kind] | {"ended_at": now} for kind in over if kind in episodes]
    opened = [(c.kind, c.message) for c in conditions if c.message and c.kind not in episodes]
    new = []
    for kind, message in (*events, *opened):
        alert_id = sha256(repr((series, len(runs), kind, message)).encode()).hexdigest()[:20]
        if all(alert["alert_id"] != alert_id for alert in stored):
            times = {"created_at": now, "ended_at": None if (kind, message) in opened else now}
            new.append(
                about
                | times
                | {"alert_id": alert_id, "kind": kind, "message": message, "undelivered": blocks}
                | {"episode": alert_id}
            )
    store.log("alerts", series, ended + new)
    return new


def _events(
    store: Store, look: Look, current: Row, earlier: list[Row]
) -> Iterator[tuple[str, str]]:
    if not earlier or earlier[-1]["analysis_id"] == current["analysis_id"]:
        return
    unchecked = None
    try:
        yield from (("revision", message) for message in revisions(store, look, earlier[-1]))
    except StoreError as error:
        unchecked = f"Revisions could not be checked: {error}"
    since_upgrade = last_of_same_methods([*earlier, current])[:-1]
    baseline, before_upgrade = [], []
    if older := earlier[: len(earlier) - len(since_upgrade)]:
        try:
            baseline = [analysed_again(store, older[-1])]
            before_upgrade = readings(store, last_of_same_methods(older))
        except EXPECTED as error:
            if not since_upgrade:
                unchecked = f"The look before the upgrade could not be analysed again: {error}"
    if unchecked:
        yield "failing", unchecked
    yield from news(readings(store, [*baseline, *since_upgrade, current]), before_upgrade)
