"""The alert `verdict`: the label has changed."""

from dataclasses import dataclass, field

from fracstat.verdict.diagnosis import CONCLUSIVE
from fracstat.verdict.wording import NAMES, percent

from ..alert import Alert
from ..comparison import Comparison
from ..kind import Kind
from ..ledger import Ledger
from ..reading import Reading
from ..settling import Answer, Wait, recalled
from . import breaks

# An alert is disproved if corrected data give its label less than this.
STANDS_FROM = 0.3


@dataclass
class Memory:
    """`left` has the labels that alerts have left behind. A return must hold twice as long."""

    label: Answer
    wait: Wait
    left: list[str | None] = field(default_factory=list)

    @classmethod
    def of(cls, first: Reading) -> "Memory":
        return cls(Answer(first.label, first.probabilities), Wait(first.end, first.end))

    def carry_over(self, old: Reading, new: Reading) -> None:
        self.label.carry_over((old.label, old.probabilities), (new.label, new.probabilities))

    def see(self, reading: Reading, at_once: bool) -> str | None:
        """The news, if there is any."""
        label, before = reading.label, self.label
        change = label if before.changes_to(label, reading.probabilities) else None
        holds = 0 if at_once else 1 + (label in self.left)
        if not self.wait.is_over(change, reading, holds) or not label:
            return None
        self.label = Answer(label, reading.probabilities)
        self.left.append(before.told)
        return (
            f"The verdict changed from {NAMES[before.told] if before.told else 'inconclusive'} "
            f"to {NAMES[label]} ({percent(reading.probabilities[label])}); d is now {reading.d}."
        )


def detect(found: Comparison, ledger: Ledger) -> None:
    """News of the breaks is the same event, and makes a new label news at once."""
    memory, timeline = recalled(found, ledger, KIND.name, Memory), found.timeline
    of_breaks = breaks.news(found, ledger)[1]
    if message := memory.see(found.reading, at_once=bool(of_breaks)):
        span, details = (timeline.moment(1), timeline.end), {"label": found.reading.label}
        alert = Alert(KIND.name, message, *span, timeline.end, details=details)
        ledger.tell(alert, breaks.episode_of(of_breaks, found, ledger))
    ledger.remember(KIND.name, memory)


def holds(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    if not (label := alert.details.get("label")):
        return True
    needed = CONCLUSIVE if found.corrections.was_blunder else STANDS_FROM
    return found.reading_at(alert.at).probabilities.get(label, 0) >= needed


KIND = Kind("verdict", 20, "other", detect, holds)
