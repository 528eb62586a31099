"""Which changes in a verdict and its breaks are worth an alert.

What people were last told is worked out afresh from the stored looks, so a killed run loses none
of it, and a slow drift is measured from where it began.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import NAMES, percent

from .reading import Break, Reading

# Another answer is news once it is SURE, or is conclusive after a rise of SHIFT.
SURE, SHIFT = 0.9, 0.6
# The number and dates of breaks have no probability to judge by. A change in them that undoes an
# alert has to hold for this many looks.
SETTLED = 6
PLACES = {"level": "the level", "trend": "the trend", "persistence": "the persistence"}
# A look's answer to a question, or None if it has none, and the probability of each answer.
Finding = tuple[str | None, dict[str, float]]


def news(
    readings: Sequence[Reading], before_upgrade: Sequence[Reading] = ()
) -> list[tuple[str, str]]:
    """The kind and message of each alert that the last of a series' looks raises.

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


class Watch:
    """Follows a series from a first look, which is no news."""

    def __init__(self, first: Reading) -> None:
        self.label = Answer(first.label, first.probabilities)
        self.presence = Answer(*_presence(first))
        self.breaks = first.breaks if self.presence.told == "some" else ()
        # The breaks that alerts have named, and how long a change that undoes one has waited.
        self.named: list[Break] = []
        self.waited = 0

    def see(self, reading: Reading) -> list[tuple[str, str]]:
        verdict = [("verdict", message) for message in self._verdict_news(reading)]
        return verdict + [("break", message) for message in self._break_news(reading)]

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

    def _verdict_news(self, reading: Reading) -> Iterator[str]:
        label, before = reading.label, self.label
        if before.changes_to(label, reading.probabilities) and label:
            self.label = Answer(label, reading.probabilities)
            yield (
                f"The verdict changed from {NAMES[before.told] if before.told else 'inconclusive'} "
                f"to {NAMES[label]} ({percent(reading.probabilities[label])}); "
                f"d is now {reading.d}."
            )

    def _break_news(self, reading: Reading) -> Iterator[str]:
        answer, probabilities = _presence(reading)
        if self.presence.changes_to(answer, probabilities):
            self.presence = Answer(answer, probabilities)
        elif not (answer == self.presence.told == "some" and reading.any_break >= SURE):
            self.waited = 0
            return
        elif self._waits(reading):
            return
        gone, come = _unmatched(self.breaks, reading.breaks)
        self.breaks, self.waited = reading.breaks, 0
        self.named += gone + come
        yield from _messages(gone, come, reading)

    def _waits(self, reading: Reading) -> bool:
        gone, come = _unmatched(self.breaks, reading.breaks)
        changed = gone + come
        undoes = changed and all(any(map(one.is_same, self.named)) for one in changed)
        self.waited += 1
        return bool(undoes) and self.waited < SETTLED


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


def _messages(gone: list[Break], come: list[Break], reading: Reading) -> Iterator[str]:
    odds = f"the probability of any break is {percent(reading.any_break)}"
    while gone and come:
        before, after = min(((a, b) for a in gone for b in come), key=lambda p: p[0].distance(p[1]))
        gone.remove(before)
        come.remove(after)
        yield f"The break at {before.when} left its interval and is now at {after.when}; {odds}."
    yield from (f"The break at {one.when} vanished; {odds}." for one in gone)
    yield from (f"A break appeared at {one.when}, in {PLACES[one.kind]}; {odds}." for one in come)
