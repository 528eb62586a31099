"""When a wavering answer has really changed. The alerts `verdict` and `break` share these rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

from .comparison import Comparison
from .ledger import Ledger
from .reading import Reading

# Another answer is news once it is SURE, or is conclusive after a rise of SHIFT.
SURE, SHIFT = 0.9, 0.6
# A change is told once it has held while the sample grew by this share.
HOLD = 0.03
# A look's answer to a question, or None if it has none, and the probability of each answer.
Finding = tuple[str | None, dict[str, float]]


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


@dataclass
class Wait:
    """How long a `change` has held: `since` the end of the last look that did not show it."""

    since: float
    last_end: float
    change: str | None = None

    def is_over(self, change: str | None, reading: Reading, holds: float) -> bool:
        """`change` is None at a look with none. What a revision alone brings waits for nothing."""
        is_new, has_grown = change != self.change, reading.end > self.last_end
        if is_new:
            self.change, self.since = change, self.last_end
        self.last_end = reading.end
        has_held = reading.end - self.since >= holds * HOLD * reading.span
        return change is not None and (has_held or (is_new and not has_grown))


class Follower(Protocol):
    """What a kind remembers of a series' verdicts."""

    @classmethod
    def of(cls, first: Reading) -> Self:
        """At a first look, which is no news."""

    def carry_over(self, old: Reading, new: Reading) -> None:
        """Pass from one look to the same look under new methods, which is no news either."""


F = TypeVar("F", bound=Follower)


def recalled(found: Comparison, ledger: Ledger, kind: str, shape: type[F]) -> F:
    """As it was before this look, under today's methods."""
    memory = ledger.recall(kind, shape)
    if memory is None:
        return shape.of(found.reading)
    return upgraded(memory, *found.upgrade) if found.upgrade else memory


def upgraded(memory: F, old: Reading, new: Reading) -> F:
    """Release 0.1 gave no probabilities, so it leaves nothing to carry over."""
    if not (old.probabilities and new.probabilities):
        return memory.of(new)
    memory.carry_over(old, new)
    return memory
