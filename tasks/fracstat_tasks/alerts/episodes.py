"""Which alerts are about the same event. One event is one episode, and gets one message."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .alert import Alert

# In years. A surprise this soon after another is its rebound or its relapse.
REBOUND = 0.8
# For this long, so is one that brings the series back towards where it was before.
RECOVERY = 1.75
# The end-of-sample test looks a year back, and needs most of a year to notice a change.
MISFIT_LAG = 1.5
# A break belongs to a surprise if it may lie from so long before it to so long after.
BREAK_BEFORE, BREAK_AFTER = 1.5, 1.0
# The verdict takes about this long to settle after an event.
SETTLING = 3.0
STORY = ("verdict", "break")


class Told(NamedTuple):
    """An earlier alert. `opens` marks the first of its episode."""

    kind: str
    episode: str
    at: float
    is_open: bool
    opens: bool
    direction: str | None = None


def surprise_joins(
    alert: Alert, told: Sequence[Told], year: float, median: Callable[[float, float], float]
) -> str | None:
    """The episode that a surprise belongs to, or None for a new one.

    `median` gives that of the series between two moments.
    """

    def is_recovery(one: Told) -> bool:
        if not alert.levels:
            return False
        (observed, expected), usual = alert.levels, median(one.at - 2 * year, one.at)
        return abs(observed - usual) < abs(expected - usual)

    def belongs(one: Told) -> bool:
        age = (alert.at - one.at) / year
        return one.opens and (age < REBOUND or (age < RECOVERY and is_recovery(one)))

    return _latest(one for one in told if one.kind == "surprise" and (one.is_open or belongs(one)))


def misfit_joins(alert: Alert, told: Sequence[Told], year: float) -> str | None:
    recent = (one for one in told if one.is_open or alert.at - one.at < MISFIT_LAG * year)
    return _latest(one for one in recent if one.kind == "surprise")


def story_joins(alerts: Sequence[Alert], told: Sequence[Told], year: float) -> str | None:
    """The episode of one look's news about the verdict and its breaks, which is all one event."""
    now, stretches = alerts[0].at, [alert.concerns for alert in alerts if alert.concerns]
    events = [one for one in told if one.kind in ("surprise", "end_of_sample")]
    dated = (
        one
        for one in events
        for first, last in stretches
        if first - BREAK_AFTER * year <= one.at <= last + BREAK_BEFORE * year
    )
    settling = (
        one
        for one in told
        if (one in events or (one.kind in STORY and one.opens))
        and (one.is_open or now - one.at < SETTLING * year)
    )
    return _latest(dated) or _latest(settling)


def _latest(told: Iterable[Told]) -> str | None:
    found = max(told, key=lambda one: one.at, default=None)
    return found.episode if found else None
