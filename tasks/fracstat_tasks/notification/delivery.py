"""Sending each recipient its one message of a run, and recording that it arrived."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path

from ..errors import StoreError, explain
from ..runs.outcomes import Outcome
from ..store.disk import slug_of
from ..store.folder import Store
from ..store.schema import Row
from .addressing import QUEUES, Losses, is_overdue, mark, revise, settle, tidied
from .blocks import Blocks, Recipient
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
        Problem(f"Could not notify {one.name} ({failure}).")
        for one in chain(*blocks.loaded.values())
        if (message := compose(one.block, troubles, (), one.dialect))
        and (failure := one.send(message))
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
        for one in blocks.loaded[block]:
            yield from _send(store, one, blocks.loaded[block], due, troubles)


def _send(
    store: Store,
    one: Recipient,
    everyone: list[Recipient],
    due: dict[str, list[Row]],
    troubles: Sequence[str],
) -> Iterator[Problem]:
    own = [_without(alert, one.block, [one]) for alert in chain(*due.values())]
    message = compose(one.block, troubles, own, one.dialect)
    if message and (failure := one.send(message)):
        text = f"Could not notify {one.name} ({failure}); the next run tries again."
        yield Problem(text, list(due))
        due = {name: [a for a in due[name] if is_overdue(a, one.block)] for name in due}
    for series in filter(due.get, due):
        try:
            revise(store, series, partial(_as_told, one, everyone, due[series]))
        except StoreError as error:
            yield Problem(f"{one.name} may be sent these alerts again: {error}", [series])


def _as_told(
    one: Recipient, everyone: list[Recipient], sent: list[Row], stored: list[Row]
) -> Iterator[Row]:
    """A failure that ended while its message was on the way still has its recovery to be told."""
    told = {alert["alert_id"]: has_recovered(alert, one.block) for alert in sent}
    for alert in stored:
        if alert["alert_id"] in told:
            queues = QUEUES[: 1 + told[alert["alert_id"]]]
            marks = {*(alert["reached"] or ()), *(mark(q, one.block, one.key) for q in queues)}
            yield tidied(_without(alert | {"reached": sorted(marks)}, one.block, everyone))


def _without(alert: Row, block: str, recipients: list[Recipient]) -> Row:
    """With the block taken from each queue whose news all these recipients have had."""
    return alert | {
        queue: [other for other in alert[queue] if other != block]
        for queue in QUEUES
        if alert[queue]
        and all(mark(queue, block, one.key) in (alert["reached"] or ()) for one in recipients)
    }
