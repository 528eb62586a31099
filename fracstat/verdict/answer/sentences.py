"""The answer: a sentence, and a line for each fact that bears on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...series.periods import period_of
from ...views import Fact
from ..wording import LABELS, percent, verdict_text, what_is_known
from .account import SHORT, Account
from .mean import around, mean_facts
from .memory import memory_words, model_free_words, rival_d
from .outlook import Outlook

# A shock of which more is left has grown.
GROWN = 1.05
MUCH_LEFT = 0.3


@dataclass(frozen=True)
class Answer:
    """`around` completes the `title`. `remarks` say why a part of the answer is missing."""

    title: str
    around: str
    facts: list[Fact]
    remarks: Sequence[str]

    @property
    def sentence(self) -> str:
        return ", ".join(filter(None, (self.title, self.around)))


def answer_of(
    account: Account, outlook: Outlook | None, model_free: tuple[float, float] | None
) -> Answer:
    """There are at most 12 facts. `model_free` is d by exact local Whittle, with its s.e."""
    is_open, has_model = account.label == "inconclusive", bool(account.probabilities)
    memory = memory_words(account)
    if account.overlap > 1:
        memory = f"in the one-{period_of(account.frequency)} rates, {memory}"
    # The d of release 0.1 is itself model-free.
    if account.d is not None and not has_model:
        model_free = None
    facts = [
        ("Known", what_is_known(account.probabilities) if is_open and has_model else None),
        *mean_facts(account),
        ("Memory", memory),
        ("Model-free", model_free and model_free_words(account, *model_free)),
        ("A shock", _shock(account) if account.response else None),
        ("Runner-up", _runner_up(account) if has_model and not is_open else None),
        ("Outlook", outlook and outlook.sentence),
    ]
    return Answer(
        verdict_text(account.label, account.probabilities),
        "" if is_open else around(account),
        [(term, text) for term, text in facts if text],
        account.reasons if account.d is None else (),
    )


def _runner_up(account: Account) -> str:
    label = account.ranked[1]
    if account.probabilities[label] < 0.005:
        return "none reaches 1%"
    name = f"{LABELS[label].lower()} ({percent(account.probabilities[label])})"
    return name + rival_d(account, label)


def _shock(account: Account) -> str:
    horizons, shares = np.array(account.response).T
    year = account.per_year
    steps = (year, 5 * year) if year else (horizons[-1] // 5, horizons[-1])
    soon, late = ("a year", "five") if year else (f"{steps[0]:.0f} periods", f"{steps[1]:.0f}")
    left = np.interp(steps, horizons, shares)
    first, last = (_share(float(share)) for share in left)
    then = f"and after {late}" if first == last else f"{last} after {late}"
    opening = f"grows to {first} of its size" if left[0] > GROWN else f"{first} is left"
    since = ", since the change" * bool(account.direction)
    sign = " (a minus: it has reversed)" * ("-" in first + last)
    return f"{opening} after {soon}, {then}{since}{sign}{_then(account, *left)}"


def _then(account: Account, soon: float, late: float) -> str:
    """Where the shares seem to belie the label."""
    if account.label in SHORT and soon > MUCH_LEFT:
        return "; it fades slowly, but geometrically"
    if account.label == "unit_root" and 0 < late < 1 - MUCH_LEFT:
        return "; only a part of it is permanent"
    return ""


def _share(share: float) -> str:
    return "under 1%" if abs(share) < 0.005 else f"{share:,.0%}"
