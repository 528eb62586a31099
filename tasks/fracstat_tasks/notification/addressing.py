"""Who is to hear of each stored alert.

An alert is addressed once, by whichever run first finds it without `recipients`. So it does not
matter which run raised it, or whether that run lived to send it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial

from ..alerts.kinds import failing
from ..errors import StoreError
from ..store.files import fetched_ahead, read_parquet
from ..store.folder import Store, monitor_lock
from ..store.schema import SCHEMAS, Row
from .watches import LAPSE, Watch

# The columns that list the blocks still to be told: of the alert, and that its failure is over.
QUEUES = ("undelivered", "awaiting_recovery")
# Time enough to restore a block that a run cannot load, or to mend one of its recipients.
GRACE = timedelta(days=7)
Revision = Callable[[list[Row]], Iterable[Row]]


@dataclass(frozen=True)
class Losses:
    """The `series` and `blocks` that have just lost their last watch, and `unusable` blocks."""

    series: Collection[str] = ()
    blocks: Collection[str | None] = ()
    unusable: Collection[str] = ()


def settle(store: Store, watches: Sequence[Watch], losses: Losses) -> dict[str, list[Row]]:
    """Address new alerts, withdraw those that can never be sent, and end those nobody watches.

    Call within `with_watches`. Returns the alerts of each series that has unfinished ones.
    """
    by_series, now, settled = _by_series(watches), datetime.now(UTC), {}
    for series, alerts in _unfinished(store):
        own = by_series[series]
        # The series' own look reports a file that is damaged or cannot be written.
        with suppress(StoreError):
            orphan = not own and (series in losses.series or _is_forgotten(store, series, now))
            revision = partial(_settled, watches=own, losses=losses, orphan=orphan, now=now)
            settled[series] = _revise_if_needed(store, series, alerts, revision)
    return settled


def address_leftovers(store: Store, watches: Sequence[Watch]) -> None:
    """Only address. Call within `with_watches`."""
    by_series = _by_series(watches)
    for series, alerts in _unfinished(store):
        with suppress(StoreError):
            _revise_if_needed(store, series, alerts, partial(_addressed, watches=by_series[series]))


def revise(store: Store, series: str, revision: Revision) -> list[Row]:
    """Store what `revision` makes of a series' alerts, while no monitor looks at it."""
    revised: list[Row] = []

    def changes(stored: list[Row]) -> list[Row]:
        revised[:] = revision(stored)
        return _changed(stored, revised)

    with store.lock(monitor_lock(series)):
        store.revise(series, changes)
    return revised


def mark(queue: str, block: str, recipient: str = "") -> str:
    """The entry of `reached` which says that one of a block's recipients has had a queue's news."""
    return f"{queue} {block} {recipient}"


def is_overdue(alert: Row, block: str) -> bool:
    """Whether others of the block's recipients have had it, and it has waited long for the rest."""
    others = tuple(mark(queue, block) for queue in QUEUES)
    since = alert["created_at" if block in alert["undelivered"] else "ended_at"]
    is_partial = any(one.startswith(others) for one in alert["reached"] or ())
    return is_partial and datetime.now(UTC) - since > GRACE


def tidied(alert: Row) -> Row:
    """Who was reached matters only while their block waits."""
    waiting = tuple(mark(queue, block) for queue in QUEUES for block in alert[queue] or ())
    return alert | {"reached": [m for m in alert["reached"] or () if m.startswith(waiting)] or None}


def _revise_if_needed(store: Store, series: str, seen: list[Row], revision: Revision) -> list[Row]:
    return revise(store, series, revision) if _changed(seen, revision(seen)) else seen


def _changed(stored: list[Row], revised: Iterable[Row]) -> list[Row]:
    by_id = {alert["alert_id"]: alert for alert in stored}
    return [alert for alert in revised if alert != by_id[alert["alert_id"]]]


def _by_series(watches: Sequence[Watch]) -> dict[str, list[Watch]]:
    by_series = defaultdict(list)
    for watch in watches:
        by_series[watch.series].append(watch)
    return by_series


def _unfinished(store: Store) -> Iterator[tuple[str, list[Row]]]:
    by_series = defaultdict(list)
    for path in fetched_ahead(store.files("alerts")):
        with suppress(StoreError):
            for alert in read_parquet(path, SCHEMAS["alerts"]).to_pylist():
                by_series[alert["series"]].append(alert)
    for series, alerts in by_series.items():
        if any(_is_new(a) or not a["ended_at"] or any(map(a.get, QUEUES)) for a in alerts):
            yield series, alerts


def _is_new(alert: Row) -> bool:
    return alert["episode"] is not None and alert["recipients"] is None


def _is_forgotten(store: Store, series: str, now: datetime) -> bool:
    """After an upgrade, a series has no watch until its monitor next runs."""
    runs = store.rows("runs", series, ["run_at", "command"])
    return all(now - run["run_at"] > LAPSE for run in runs if run["command"] == "monitor")


def _settled(
    alerts: list[Row], watches: list[Watch], losses: Losses, orphan: bool, now: datetime
) -> Iterator[Row]:
    def waits(block: str, alert: Row, since: datetime) -> bool:
        if block in losses.blocks or (block in losses.unusable and now - since > GRACE):
            return False
        own = [watch for watch in watches if watch.block == block]
        if not own:
            return now - since <= LAPSE
        return bool(alert["withdraws"]) or any(w.sends(alert["kind"], since) for w in own)

    for alert in _addressed(alerts, watches):
        changes: Row = {}
        for queue, since in zip(QUEUES, (alert["created_at"], alert["ended_at"]), strict=True):
            if alert[queue] and since:
                changes[queue] = [b for b in alert[queue] if waits(b, alert, since)]
        if orphan and not alert["ended_at"]:
            changes |= {"ended_at": now, "awaiting_recovery": []}
        yield tidied(alert | changes)


def _addressed(alerts: list[Row], watches: list[Watch]) -> Iterator[Row]:
    earlier: list[Row] = []
    for stored in sorted(alerts, key=_in_order):
        alert = stored
        if _is_new(alert):
            blocks = sorted(_audience(alert, earlier, watches))
            is_failure = alert["kind"] == failing.KIND.name
            lasts = is_failure and alert["ended_at"] != alert["created_at"]
            alert = alert | {
                "recipients": blocks,
                "undelivered": blocks,
                "awaiting_recovery": blocks if lasts else [],
            }
        earlier.append(alert)
        yield alert


def _audience(alert: Row, earlier: list[Row], watches: list[Watch]) -> set[str]:
    """An episode goes to a block as its first alert of a kind that the block's watch admits.

    So does each turn for the worse. A withdrawal goes to those who were told, even if now muted.
    """
    if alert["withdraws"]:
        return _recipients(a for a in earlier if a["alert_id"] in alert["withdraws"])
    episode = [a for a in earlier if a["episode"] == alert["episode"] and alert["stage"] != "worse"]
    hearing = {
        watch.block
        for watch in watches
        if watch.block
        and watch.sends(alert["kind"], alert["created_at"])
        and not any(watch.admits(other["kind"]) for other in episode)
    }
    return hearing - _recipients(episode)


def _recipients(alerts: Iterable[Row]) -> set[str]:
    return {block for alert in alerts for block in alert["recipients"] or ()}


def _in_order(alert: Row) -> tuple[bool, datetime, bool]:
    return _is_new(alert), alert["created_at"], alert["alert_id"] != alert["episode"]
