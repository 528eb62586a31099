"""Which changes in a verdict and its breaks are worth an alert.

What people were last told is worked out afresh from the stored looks, so a killed run loses none
of it, and a slow drift is measured from where it began.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import NAMES, percent

from .alert import Alert
from .reading import Break, Reading

# Another answer is news once it is SURE, or is conclusive after a rise of SHIFT.
SURE, SHIFT = 0.9, 0.6
# Labels and old dates waver. So a change is told once it has held while the sample grew by this
# share, and one that undoes an alert must hold twice as long.
HOLD = 0.03
# A break in this last share of the sample is a new event, and is told at once.
RECENT = 0.15
PLACES = {"level": "the level", "trend": "the trend", "persistence": "the persistence"}
# A look's answer to a question, or None if it has none, and the probability of each answer.
Finding = tuple[str | None, dict[str, float]]


def news(readings: Sequence[Reading], before_upgrade: Sequence[Reading] = ()) -> list[Alert]:
    """The alerts that the last of a series' looks raises.

    `before_upgrade` are the looks by older methods. The first of `readings` is then the last of
    those, analysed again.
    """
    watch, alerts = Watch(readings[0]), []
    if before_upgrade and before_upgrade[-1].probabilities and readings[0].probabilities:
        watch = Watch(before_upgrade[0])
        for reading in before_upgrade[1:]:
            watch.see(reading)
        watch.carry_over(before_upgrade[-1], readings[0])
    for reading in readings[1:]:
        alerts = watch.see(reading)
    return alerts


@dataclass
class Answer:
    """The answer last told, and the lowest probability that each answer has had since."""

    told: str | None
    lowest: dict[str, float]

    def changes_to(self, answer: str | None, probabilities: Mapping[str, float]) -> bool:
        self.lowest = {k: min(p, self.lowest.get(k, 0.0)) for k, p in probabilities.items()}
        if answer is None or answer == self.told:
            return False
        probability = probabilities[answer]
        return probability >= SURE or probability - self.lowest[answer] >= SHIFT

    def carry_over(self, old: Finding, new: Finding) -> None:
        """Take what new methods make of the same data as told, and keep what the data had moved."""
        (was, before), (answer, after) = old, new
        self.lowest = {
            k: max(p - before.get(k, 0.0) + self.lowest.get(k, 0.0), 0.0) for k, p in after.items()
        }
        if answer in (None, was):
            return
        if answer != max(before, key=before.__getitem__) or after[answer] >= SURE:
            self.told, self.lowest = answer, dict(after)


class Wait:
    """How long a change has held, counted from the last look that did not show it."""

    def __init__(self, first: Reading) -> None:
        self.change: object = None
        self.since = self.last_end = first.end

    def is_over(self, change: object, reading: Reading, holds: float) -> bool:
        """`change` is None at a look with none. What a revision alone brings waits for nothing."""
        is_new, has_grown = change != self.change, reading.end > self.last_end
        if is_new:
            self.change, self.since = change, self.last_end
        self.last_end = reading.end
        has_held = reading.end - self.since >= holds * HOLD * reading.span
        return change is not None and (has_held or (is_new and not has_grown))


class Watch:
    """Follows a series from a first look, which is no news."""

    def __init__(self, first: Reading) -> None:
        self.label = Answer(first.label, first.probabilities)
        self.presence = Answer(*_presence(first))
        self.breaks = first.breaks if self.presence.told == "some" else ()
        self.label_wait, self.break_wait = Wait(first), Wait(first)
        # The labels that alerts have left behind, and the breaks that they have named.
        self.left: set[str | None] = set()
        self.named: list[Break] = []

    def see(self, reading: Reading) -> list[Alert]:
        breaks = self._break_news(reading)
        return self._verdict_news(reading, at_once=bool(breaks)) + breaks

    def carry_over(self, old: Reading, new: Reading) -> None:
        """Pass from one look to the same look under new methods, which is no news."""
        self.label.carry_over((old.label, old.probabilities), (new.label, new.probabilities))
        told = self.presence.told
        self.presence.carry_over(_presence(old), _presence(new))
        if self.presence.told != told:
            self.breaks = new.breaks
        elif told == "some" and new.breaks:
            # Changes that wait to be told still wait. Any other break is taken as told.
            lost, untold = _unmatched(self.breaks, old.breaks)
            still_lost = _unmatched(lost, new.breaks)[0]
            self.breaks = (*still_lost, *_unmatched(untold, new.breaks)[1])

    def _verdict_news(self, reading: Reading, at_once: bool) -> list[Alert]:
        label, before = reading.label, self.label
        change = label if before.changes_to(label, reading.probabilities) else None
        holds = 0 if at_once else 1 + (label in self.left)
        if not self.label_wait.is_over(change, reading, holds) or not label:
            return []
        self.label = Answer(label, reading.probabilities)
        self.left.add(before.told)
        message = (
            f"The verdict changed from {NAMES[before.told] if before.told else 'inconclusive'} "
            f"to {NAMES[label]} ({percent(reading.probabilities[label])}); d is now {reading.d}."
        )
        return [Alert("verdict", message)]

    def _break_news(self, reading: Reading) -> list[Alert]:
        answer, probabilities = _presence(reading)
        has_turned = self.presence.changes_to(answer, probabilities)
        is_sure = answer == self.presence.told == "some" and reading.any_break >= SURE
        gone, come = _unmatched(self.breaks, reading.breaks) if has_turned or is_sure else ([], [])
        untold = [one for one in gone + come if not any(map(one.is_same, self.named))]
        is_event = any(
            one in come and one.at > reading.end - RECENT * reading.span for one in untold
        )
        change = (len(gone), len(come)) if gone or come else None
        is_told = self.break_wait.is_over(change, reading, 0 if is_event else 1 + (not untold))
        if has_turned and (is_told or not change):
            self.presence = Answer(answer, probabilities)
        if is_told or (is_sure and not change):
            self.breaks = reading.breaks
        self.named += (gone + come) * is_told
        return list(_alerts(gone, come, reading)) if is_told else []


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


def _alerts(gone: list[Break], come: list[Break], reading: Reading) -> Iterator[Alert]:
    def about(one: Break, text: str) -> Alert:
        odds = f"the probability of any break is {percent(reading.any_break)}"
        return Alert("break", f"{text}; {odds}.", concerns=(one.lower, one.upper))

    while gone and come:
        before, after = min(((a, b) for a in gone for b in come), key=lambda p: p[0].distance(p[1]))
        gone.remove(before)
        come.remove(after)
        yield about(
            after, f"The break at {before.when} left its interval and is now at {after.when}"
        )
    yield from (about(one, f"The break at {one.when} vanished") for one in gone)
    yield from (
        about(one, f"A break appeared at {one.when}, in {PLACES[one.kind]}") for one in come
    )
