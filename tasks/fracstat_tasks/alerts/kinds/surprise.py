"""The alert `surprise`: the latest values have left the forecast.

Each value is judged by itself, on the values and alerts before it. So it does not matter how the
data are split into looks, and a value can be judged again after a correction.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from fracstat import Result
from fracstat.series.digits import resolving

from ..alert import Alert
from ..comparison import RECONSIDERED, Comparison
from ..evidence import Data, usual_move
from ..kind import Kind
from ..ledger import Ledger
from ..timeline import Timeline

# A sudden departure needs this share of the frequency's level, since real shocks have a few beyond
# any tail.
SUDDEN_SHARE = 0.005
# An episode is over once no stretch has this score in its direction.
LINGERS_ABOVE = 1.0
# A departure that the value before had shown already is news only if the newest adds this score.
ADDS_TO_IT = 1.0
# In years. A surprise this soon after another is its rebound or its relapse. For longer, so is one
# that brings the series back towards where it was.
REBOUND, RECOVERY = 0.8, 1.75
# A little under two, so that noise does not hide a departure that has doubled.
ABOUT_TWICE = 1.8
# Corrected data disprove an alert if they halve its departure, or leave its p-value so many times
# too large. Without that margin, ordinary revisions would withdraw true alerts.
MARGIN = 10
# After a blunder, an alert stands only if this share of its departure is left.
AS_LARGE = 0.8


@dataclass(frozen=True)
class Stretch:
    """The `periods` values up to the number `end`, whose mean is `gap` above their forecast."""

    data: Data
    end: int
    periods: int
    gap: float

    @classmethod
    def of(cls, data: Data, result: Result, periods: int | None = None) -> "Stretch":
        """By default the one that the test found clearest."""
        periods = periods or result.details["periods"]
        return cls(data, result.nobs, periods, float(result.details["gaps"][periods - 1]))

    @property
    def direction(self) -> str:
        return "up" if self.gap > 0 else "down"

    @property
    def observed(self) -> float:
        return float(self.data.values.iloc[self.end - self.periods : self.end].mean())

    def departure(self, longest: float = math.inf) -> float:
        """In usual moves, which the shock has not raised as it has the forecast's variance.

        A stretch weighs as much as a sum of its values does, but only up to the `longest`.
        """
        usual = usual_move(self.data.values.to_numpy()[: self.end])
        return abs(self.gap) * math.sqrt(min(self.periods, longest)) / usual


def detect(found: Comparison, ledger: Ledger) -> None:
    timeline, first = found.timeline, found.first_to_judge
    for alert in ledger.of(KIND.name):
        # The value that ended it is judged again.
        ender = alert.until
        if ender and timeline.reaches(ender) and timeline.count_through(ender) >= first:
            alert.is_open, alert.until = True, None
    for end in range(first, len(timeline) + 1):
        told = [a for a in ledger.of(KIND.name) if _has_begun(a, timeline, end)]
        result = found.data.surprise(end)
        for alert in told:
            is_due = alert.is_open and timeline.count_through(alert.at) < end
            if is_due and not (result and _lingers(result, alert.direction)):
                alert.is_open, alert.until = False, timeline.moment(end)
        if result:
            _judge(result, told, found, ledger)


def holds(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    result = found.data.surprise(found.timeline.count_through(alert.at))
    if not result or alert.departure is None:
        return True
    if found.corrections.was_blunder:
        return _is_raised_again(alert, found, ledger)
    periods = min(alert.details["periods"], len(result.details["gaps"]))
    stretch = Stretch.of(found.data, result, periods)
    return (
        stretch.direction == alert.direction
        and stretch.departure() >= alert.departure / 2
        and result.pvalue <= MARGIN * max(_level(found.data), alert.details["pvalue"])
    )


def latest_episode(alerts: Iterable[Alert]) -> str | None:
    latest = max((told for told in alerts if told.episode), key=lambda a: a.at, default=None)
    return latest.episode if latest else None


def sought(data: Data, timeline: Timeline, ends: range, direction: str | None) -> Alert | None:
    """The first surprise at one of these values, or what revisions have left of one at the last."""
    for result in filter(None, map(data.surprise, ends)):
        is_left = result.nobs == ends[-1] and result.pvalue <= MARGIN * _level(data)
        if (is_left or _is_strong(result, data)) and result.details["direction"] == direction:
            return _alert(Stretch.of(data, result), result, timeline)
    return None


def _is_strong(result: Result, data: Data) -> bool:
    sustained, sudden = result.details["sustained_pvalue"], result.details["sudden_pvalue"]
    return bool(sustained <= _level(data) or sudden <= SUDDEN_SHARE * _level(data))


def _alert(stretch: Stretch, result: Result, timeline: Timeline, lead: str = "Surprise") -> Alert:
    sample, first = stretch.data.sample, stretch.end - stretch.periods + 1
    levels = {"observed": stretch.observed, "expected": stretch.observed - stretch.gap}
    observed, expected = (resolving(level, stretch.gap) for level in levels.values())
    came = f"{sample.describe(stretch.end)} was"
    if stretch.periods > 1:
        came = f"{sample.describe(first)} to {sample.describe(stretch.end)} averaged"
    return Alert(
        KIND.name,
        f"{lead}, {stretch.direction}: {came} {observed}, where {expected} was expected "
        f"({stretch.data.units}).",
        first=timeline.moment(first),
        last=timeline.moment(stretch.end),
        at=timeline.moment(stretch.end),
        direction=stretch.direction,
        is_open=True,
        departure=stretch.departure(),
        details=levels | {"periods": stretch.periods, "pvalue": result.pvalue},
    )


def _is_raised_again(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    """Whether the corrected values would have raised it, had they been the first to come."""
    timeline, trial = found.timeline, Ledger(ledger.state, "")
    first = min(found.first_to_judge, timeline.count_through(alert.at))
    trial.state.alerts = [a for a in trial.state.alerts if a.at < timeline.moment(first)]
    is_first = timeline.moment(first) == trial.state.watched_from
    detect(replace(found, first_to_judge=first, is_first=is_first), trial)
    gist = attrgetter("direction", "stage", "opens_episode")
    last = timeline.moment(timeline.count_through(alert.at))
    same = (again for again in trial.raised if again.at == last and gist(again) == gist(alert))
    return any((again.departure or 0) >= AS_LARGE * (alert.departure or 0) for again in same)


def _judge(result: Result, told: list[Alert], found: Comparison, ledger: Ledger) -> None:
    data, timeline = found.data, found.timeline
    strong = Stretch.of(data, result) if _is_strong(result, data) else None
    doubled = _doubled(result, strong, told, found)
    if doubled and (episode := _episode_of(doubled, told, timeline)):
        alert = _alert(doubled, result, timeline, "Worse surprise")
        alert.stage = "worse"
        ledger.tell(alert, episode)
        return
    ongoing = {alert.direction for alert in told if alert.is_open}
    known = ongoing | {a.direction for a in told if timeline.count_through(a.at) == result.nobs}
    is_news = strong and strong.direction not in known and _is_new(result, found)
    if not (stretch := strong if is_news else doubled):
        return
    alert, episode = _alert(stretch, result, timeline), _episode_of(stretch, told, timeline)
    # A rebound within an open episode does not last, and is recorded once.
    alert.is_open = not ongoing
    if not episode and (later := _told_later(alert, ledger, timeline)):
        alert.is_open = False
        ledger.tell(alert, later.episode)
    elif alert.is_open or all((a.episode, a.direction) != (episode, alert.direction) for a in told):
        ledger.tell(alert, episode)


def _told_later(alert: Alert, ledger: Ledger, timeline: Timeline) -> Alert | None:
    """A revision may show that an event which was told had begun a little earlier."""
    later = (
        told
        for told in ledger.of(KIND.name)
        if told.opens_episode
        and 0 < told.at - alert.at < REBOUND * timeline.year
        and (alert.departure or 0) < ABOUT_TWICE * (told.departure or 0)
    )
    return next(later, None)


def _doubled(
    result: Result, strong: Stretch | None, told: list[Alert], found: Comparison
) -> Stretch | None:
    """The stretch that departs about twice as far as the last one that was sent, if any does.

    A longer stretch gets no weight for its length, or a plain shift would grow worse by lasting.
    """
    sent = [alert for alert in told if alert.opens_episode or alert.stage == "worse"]
    last = max(reversed(sent), key=lambda alert: alert.at, default=None)
    if not last or last.departure is None:
        return None
    age = (found.timeline.moment(result.nobs) - last.at) / found.timeline.year
    if age > RECONSIDERED and not last.is_open:
        return None
    longest = min(last.details["periods"], len(result.details["gaps"]))
    weighted = np.abs(result.details["gaps"][:longest]) * np.sqrt(np.arange(1, longest + 1))
    stretches = filter(None, (strong, Stretch.of(found.data, result, int(weighted.argmax()) + 1)))
    return next(
        (s for s in stretches if s.departure(longest) >= ABOUT_TWICE * last.departure), None
    )


def _episode_of(stretch: Stretch, told: list[Alert], timeline: Timeline) -> str | None:
    """The episode that a surprise belongs to, or None for a new one."""

    def is_recovery(alert: Alert) -> bool:
        start, stop = (timeline.count_through(alert.at - n * timeline.year) for n in (2, 0))
        usual = np.median(stretch.data.values.iloc[max(start - 1, 0) : max(stop - 1, start, 1)])
        return bool(abs(stretch.observed - usual) < abs(stretch.observed - stretch.gap - usual))

    def belongs(alert: Alert) -> bool:
        age = (timeline.moment(stretch.end) - alert.at) / timeline.year
        return alert.opens_episode and (age < REBOUND or (age < RECOVERY and is_recovery(alert)))

    return latest_episode(alert for alert in told if alert.is_open or belongs(alert))


def _is_new(result: Result, found: Comparison) -> bool:
    """False if the departure lies in values that the monitor has passed, or was not there for."""
    if found.is_first and result.nobs == found.first_to_judge:
        return True
    before = found.data.surprise(result.nobs - 1)
    if not before or not _is_strong(before, found.data):
        return True
    if before.details["direction"] != result.details["direction"]:
        return True
    return bool(result.details["scores"][0] * np.sign(result.statistic) > ADDS_TO_IT)


def _has_begun(alert: Alert, timeline: Timeline, end: int) -> bool:
    """When values are judged again, a later alert counts from the first value that it is about."""
    first = alert.first or alert.at
    return timeline.reaches(first) and timeline.count_through(first) <= end


def _lingers(result: Result, direction: str | None) -> bool:
    scores = result.details["scores"] * (1 if direction == "up" else -1)
    return bool(scores.max() > LINGERS_ABOVE)


def _level(data: Data) -> float:
    return data.sample.frequency.alert_level


KIND = Kind("surprise", 10, "other", detect, holds)
