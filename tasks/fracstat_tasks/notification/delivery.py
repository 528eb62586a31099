"""Sending each block its one message of a run, and recording that it arrived."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from ..errors import StoreError, explain
from ..runs.outcomes import Outcome
from ..store.disk import slug_of
from ..store.folder import Store
from ..store.schema import Row
from .addressing import Losses, revise, settle
from .blocks import Blocks
from .message import compose, has_recovered, some_of
from .watches import is_watchlist, target_name, with_watches


@dataclass(frozen=True)
class Problem:
    """What went wrong in sending, and the series whose alerts it concerns."""

    text: str
    series: Sequence[str] = ()


def deliver(
    store: Store, targets: Sequence[str], blocks: Blocks, troubles: Sequence[str] = ()
) -> list[Problem]:
    """Send the monitor's own `troubles` and what waits for `blocks`. What fails waits on."""
    troubles = [*troubles, *map(str, blocks.unusable.values())]
    losses = Losses(unusable=blocks.unusable)
    watches, unfinished = with_watches(store, lambda found: (found, settle(store, found, losses)))
    ours = set(map(target_name, targets))
    watched = {watch.series for watch in watches if watch.target in ours}
    problems: list[Problem] = []
    for name in blocks.loaded:
        # Another monitor of this block sends its own series. Those that none has are sent here.
        theirs = {watch.series for watch in watches if watch.block == name} - watched
        waiting = [s for s in unfinished if s not in theirs and _for(name, unfinished[s])]
        problems += _deliver_to(store, blocks, name, waiting, troubles)
    return problems


def tell(blocks: Blocks, troubles: Sequence[str]) -> list[Problem]:
    """Send only the monitor's own troubles, which needs no store."""
    troubles = list(dict.fromkeys([*troubles, *map(str, blocks.unusable.values())]))
    return [
        Problem(f"Could not notify {name} ({failure}).")
        for name in blocks.loaded
        if (message := compose(name, troubles)) and (failure := blocks.send(name, message))
    ]


def failure_of(targets: Sequence[str], cause: BaseException | str) -> str:
    names = [Path(target).name if is_watchlist(target) else target for target in targets]
    reason = cause if isinstance(cause, str) else explain(cause)
    return f"The monitor of {some_of(names)} failed: {reason}"


def unrecorded(store: Store, outcomes: Sequence[Outcome], since: datetime) -> list[str]:
    """A line about the failures that could not be stored, and so raised no alert."""
    lost = [o for o in outcomes if o.error and not _is_logged(store, o, since)]
    if not lost:
        return []
    names = some_of(sorted(outcome.series for outcome in lost))
    return [f"The monitor could not store {len(lost)} series ({names}): {lost[0].error}"]


def _is_logged(store: Store, outcome: Outcome, since: datetime) -> bool:
    try:
        runs = store.rows("runs", outcome.series, ["run_at", "error"])
    except StoreError:
        return False
    return any(run["run_at"] >= since and run["error"] == outcome.error for run in runs)


def _for(block: str, alerts: list[Row]) -> list[Row]:
    return [a for a in alerts if block in a["undelivered"] or has_recovered(a, block)]


def _deliver_to(
    store: Store, blocks: Blocks, block: str, waiting: list[str], troubles: Sequence[str]
) -> Iterator[Problem]:
    with ExitStack() as stack:
        due: dict[str, list[Row]] = {}
        try:
            # Read again under the block's lock: another run may just have sent them.
            stack.enter_context(store.lock(f"notify-{slug_of(block)}"))
        except StoreError as error:
            troubles, waiting = [*troubles, str(error)], []
            yield Problem(str(error))
        for series in waiting:
            try:
                due[series] = _for(block, store.rows("alerts", series))
            except StoreError as error:
                yield Problem(str(error), [series])
        message = compose(block, troubles, [alert for alerts in due.values() for alert in alerts])
        if message and (failure := blocks.send(block, message)):
            text = f"Could not notify {block} ({failure}); the next run tries again."
            yield Problem(text, list(due))
            return
        for series, sent in due.items():
            try:
                revise(store, series, partial(_as_told, block, sent))
            except StoreError as error:
                yield Problem(f"{block} may be sent these alerts again: {error}", [series])


def _as_told(block: str, sent: list[Row], stored: list[Row]) -> Iterator[Row]:
    """A failure that ended while its message was on the way still has its recovery to be told."""
    told = {alert["alert_id"]: has_recovered(alert, block) for alert in sent}
    for alert in stored:
        if alert["alert_id"] in told:
            queues = ["undelivered"] + ["awaiting_recovery"] * told[alert["alert_id"]]
            yield alert | {queue: [b for b in alert[queue] if b != block] for queue in queues}
