"""The alert `break`: one of the verdict's breaks has appeared, vanished or moved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import percent

from ..alert import Alert
from ..comparison import Comparison
from ..kind import Kind
from ..ledger import Ledger, adapter, as_json
from ..reading import Break, Reading
from ..settling import SURE, Answer, Finding, Wait, recalled
from . import end_of_sample, surprise

# A break in this last share of the sample is a new event, and is told at once.
RECENT = 0.15
# In years. A break belongs to a surprise if it may lie from so long before it to so long after.
BEFORE, AFTER = 1.5, 1.0
# The verdict takes about this many years to settle after an event.
SETTLING = 3.0
PLACES = {"level": "the level", "trend": "the trend", "persistence": "the persistence"}


class Change(NamedTuple):
    """A break has appeared if there `was` none, and vanished if there is none `now`."""

    was: Break | None
    now: Break | None


@dataclass
class Memory:
    """Whether there are breaks and which, as last told, and all that alerts have `named`."""

    presence: Answer
    breaks: tuple[Break, ...]
    wait: Wait
    named: list[Break] = field(default_factory=list)

    @classmethod
    def of(cls, first: Reading) -> "Memory":
        presence = Answer(*_presence(first))
        breaks = first.breaks if presence.told == "some" else ()
        return cls(presence, breaks, Wait(first.end, first.end))

    def carry_over(self, old: Reading, new: Reading) -> None:
        told = self.presence.told
        self.presence.carry_over(_presence(old), _presence(new))
        if self.presence.told != told:
            self.breaks = new.breaks
        elif told == "some" and new.breaks:
            # Changes that wait to be told still wait. Any other break is taken as told.
            lost, untold = _unmatched(self.breaks, old.breaks)
            still_lost = _unmatched(lost, new.breaks)[0]
            self.breaks = (*still_lost, *_unmatched(untold, new.breaks)[1])

    def see(self, reading: Reading) -> list[Change]:
        """The breaks count only when their presence has turned, or while it is sure."""
        answer, probabilities = _presence(reading)
        has_turned = self.presence.changes_to(answer, probabilities)
        counts = has_turned or (
            answer == self.presence.told == "some" and reading.any_break >= SURE
        )
        gone, come = _unmatched(self.breaks, reading.breaks) if counts else ([], [])
        change = f"{len(gone)} gone, {len(come)} come" if gone or come else None
        has_held = self.wait.is_over(change, reading, self._holds_needed(gone, come, reading))
        if not counts or (change and not has_held):
            return []
        if has_turned:
            self.presence = Answer(answer, probabilities)
        self.breaks = reading.breaks
        self.named += gone + come
        return list(_changes(gone, come))

    def _holds_needed(self, gone: list[Break], come: list[Break], reading: Reading) -> int:
        """None for a recent event, and two for what only undoes earlier alerts."""
        untold = [one for one in gone + come if not any(map(one.is_same, self.named))]
        if any(one in come and one.at > reading.end - RECENT * reading.span for one in untold):
            return 0
        return 1 if untold else 2


def detect(found: Comparison, ledger: Ledger) -> None:
    memory, changes = news(found, ledger)
    for change in changes:
        ledger.tell(_alert(change, found), episode_of(changes, found, ledger))
    ledger.remember(KIND.name, memory)


def news(found: Comparison, ledger: Ledger) -> tuple[Memory, list[Change]]:
    """What this look would change. The ledger is left as it is."""
    memory = recalled(found, ledger, KIND.name, Memory)
    return memory, memory.see(found.reading)


def holds(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    if not alert.details:
        return True
    was, now = (adapter(Break | None).validate_python(alert.details[key]) for key in Change._fields)
    is_there = any(map((now or was).is_same, found.reading_at(alert.at).breaks))
    return is_there == bool(now)


def episode_of(changes: Sequence[Change], found: Comparison, ledger: Ledger) -> str | None:
    """That of a look's news of the verdict and its breaks, which is all one event."""
    story, year = ledger.of("verdict", KIND.name), found.timeline.year
    if begun := [told for told in story if told in ledger.raised]:
        return begun[0].episode
    # What a revision alone does to the verdict is no part of an earlier event.
    if not found.has_grown:
        return None
    events = ledger.of(surprise.KIND.name, end_of_sample.KIND.name)
    dated = (
        told
        for told in events
        for one in map(_subject, changes)
        if one.lower - AFTER * year <= told.at <= one.upper + BEFORE * year
    )
    settling = (
        told
        for told in events + [told for told in story if told.opens_episode]
        if told.is_open or found.timeline.end - told.at < SETTLING * year
    )
    return surprise.latest_episode(dated) or surprise.latest_episode(settling)


def _presence(reading: Reading) -> Finding:
    """Whether there are breaks at all; None unless the verdict shows the conclusive answer."""
    if not reading.probabilities:
        return None, {}
    probabilities = {"some": reading.any_break, "none": 1 - reading.any_break}
    shown = "some" if reading.breaks else "none"
    return shown if probabilities[shown] >= CONCLUSIVE else None, probabilities


def _unmatched(old: Sequence[Break], new: Sequence[Break]) -> tuple[list[Break], list[Break]]:
    gone, come = [], list(new)
    for before in old:
        if same := [after for after in come if before.is_same(after)]:
            come.remove(min(same, key=before.distance))
        else:
            gone.append(before)
    return gone, come


def _changes(gone: list[Break], come: list[Break]) -> Iterator[Change]:
    while gone and come:
        was, now = min(((a, b) for a in gone for b in come), key=lambda p: p[0].distance(p[1]))
        gone.remove(was)
        come.remove(now)
        yield Change(was, now)
    yield from (Change(one, None) for one in gone)
    yield from (Change(None, one) for one in come)


def _subject(change: Change) -> Break:
    return next(filter(None, reversed(change)))


def _alert(change: Change, found: Comparison) -> Alert:
    one, timeline = _subject(change), found.timeline
    if change.was and change.now:
        text = f"The break at {change.was.when} left its interval and is now at {one.when}"
    elif change.was:
        text = f"The break at {one.when} vanished"
    else:
        text = f"A break appeared at {one.when}, in {PLACES[one.kind]}"
    message = f"{text}; the probability of any break is {percent(found.reading.any_break)}."
    first, last = (timeline.moment(timeline.count_through(m) or 1) for m in (one.lower, one.upper))
    details = {key: each and as_json(each) for key, each in change._asdict().items()}
    return Alert(KIND.name, message, first, last, timeline.end, details=details)


KIND = Kind("break", 30, "other", detect, holds)
