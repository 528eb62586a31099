"""Taking back the alerts that a correction has disproved, as if the bad data had never come."""

from collections import defaultdict

from fracstat import InputError
from fracstat.series.sample import MIN_NOBS

from .alert import Alert
from .comparison import Comparison
from .kinds import KINDS
from .ledger import Ledger


def withdraw_disproved(found: Comparison, ledger: Ledger) -> None:
    """An episode falls with the alert that opened it, and the values since are judged again.

    What does not hold of a series that the user has redefined is dropped without a word.
    """
    state = ledger.state
    disproved = {a.id for a in state.alerts if found.is_judged and _is_disproved(a, found, ledger)}
    gone = [alert for alert in state.alerts if {alert.id, alert.episode} & disproved]
    state.alerts = [alert for alert in state.alerts if alert not in gone]
    if not gone or found.redefined:
        return
    episodes = defaultdict(list)
    for alert in gone:
        episodes[alert.episode or alert.id].append(alert)
    for alerts in episodes.values():
        ledger.tell(_withdrawal(alerts, found), alerts[0].episode, is_weak=True)
    if moments := [alert.at for alert in gone if KINDS[alert.kind].judges_values]:
        earliest = found.timeline.count_through(max(min(moments), found.reconsidered_from))
        found.first_to_judge = min(found.first_to_judge, earliest)
    _restore_memory(ledger, gone)


def _is_disproved(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    kind = KINDS[alert.kind]
    if not found.timeline.reaches(alert.at):
        return kind.judges_values and bool(found.corrections.replaced_from)
    # The series now begins too late to tell.
    if found.timeline.count_through(alert.at) < MIN_NOBS:
        return kind.judges_values and bool(found.redefined)
    try:
        return _is_in_doubt(alert, found) and not kind.holds(alert, found, ledger)
    except InputError:
        return False


def _is_in_doubt(alert: Alert, found: Comparison) -> bool:
    """A typo that comes, or one far from an alert's data, can spoil the model but not the facts."""
    timeline = found.timeline
    if found.undone and alert.look > found.undone.number:
        return True
    if alert.at < found.reconsidered_from and not alert.is_open:
        return False
    first = timeline.count_through(alert.first or alert.at) - timeline.frequency.window
    last = timeline.count_through(alert.at)
    return bool(found.redefined) or any(first <= n <= last for n in found.corrections.shrunk)


def _withdrawal(alerts: list[Alert], found: Comparison) -> Alert:
    told = alerts[0]
    return Alert(
        told.kind,
        f"Withdrawn, since the data have been corrected. The alert said: {told.message}",
        told.first,
        told.last,
        found.timeline.end,
        stage="withdrawn",
        withdraws=[alert.id for alert in alerts],
    )


def _restore_memory(ledger: Ledger, gone: list[Alert]) -> None:
    """Each kind goes back to before the bad looks, but never to before an alert that stands."""
    state = ledger.state
    for kind in list(state.memory):
        standing = max((alert.look for alert in ledger.of(kind)), default=-1)
        since = [alert for alert in gone if alert.look > standing]
        if before := [n for n in state.memory_before if n in {alert.look for alert in since}]:
            state.memory[kind] = state.memory_before[min(before)].get(kind)
        elif any(alert.kind == kind for alert in since):
            del state.memory[kind]
