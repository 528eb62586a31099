"""d in words.

An interval over every explanation, such as 0.00 to 0.72 beside "Long memory (96%)", seems to
contradict the label. So d is given under the label, and the other labels' share is told apart.
"""

from collections import defaultdict

from ..means import TRENDING
from ..wording import NAMES, percent
from .account import SHORT, Account

# What each label says of d.
_RANGES = {
    **dict.fromkeys(SHORT, "is 0"),
    "long_memory": "is between 0 and 1",
    "antipersistent": "is negative",
    "unit_root": "is 1 or more",
    "persistence_change": "has changed",
}
# The least probability at which a first and a second other range of d is worth naming.
WORTH_NAMING = 0.005, 0.05
# Where the band of a single unit root ends.
ABOVE_ONE = 1.1


def memory_words(account: Account) -> str:
    if account.d is None:
        return ""
    if not account.probabilities:
        without = " without the breaks" * (account.label == "level_breaks")
        return f"d = {_overall(account)}, by exact local Whittle{without}"
    if account.label == "inconclusive":
        return _contenders(account)
    rest = _other_ranges(account)
    if not (under := _under(account, account.label)):
        text = f"{_overall(account)} over all explanations"
    elif account.label == "unit_root" and (account.leading_d or 0) > ABOVE_ONE:
        text = f"{under}, so the changes are persistent too"
    else:
        text = under + " under this verdict" * bool(rest and not account.direction)
    return f"d = {text}" + f"; {rest}" * bool(rest)


def brief_d(account: Account) -> str:
    """For a table's cell."""
    if account.d is None:
        return "–"
    if not account.probabilities:
        return _overall(account, named=False)
    if account.label == "inconclusive":
        values = [_median(account, label) for label in account.ranked[:2]]
        return " or ".join(dict.fromkeys(values)) if all(values) else f"{account.d:z.2f}"
    if account.direction:
        return "0, then 1" if account.direction == "to_i1" else "1, then 0"
    return _under(account, account.label, named=False) or f"{account.d:z.2f}"


def rival_d(account: Account, label: str) -> str:
    """Only where the label leaves d open."""
    is_open = label in ("long_memory", "antipersistent") and label in account.d_by_label
    return f", with d about {_median(account, label)}" if is_open else ""


def model_free_words(account: Account, d: float, se: float) -> str:
    """An estimate far from the verdict's d comes with its likely cause."""
    text, ours = f"d = {d:z.2f} (s.e. {se:.2f}) by exact local Whittle", account.leading_d
    if ours is None:
        return text
    if account.direction:
        return f"{text}, over both regimes"
    if account.overlap > 1:
        return f"{text}, which takes the overlap for memory"
    _, lower, upper = account.d_by_label.get(account.leader, (ours, ours, ours))
    if account.label == "inconclusive" and account.interval:
        lower, upper = account.interval
    if d < lower and d + 2 * se < ours:
        cause = "seasons" if account.seasonal else "noise or short-run swings"
        return f"{text}, which {cause} can lower"
    if d <= upper or d - 2 * se <= ours:
        return text
    if account.breaks:
        return f"{text}, which takes the {'switches' if account.regimes else 'breaks'} for memory"
    if account.mean in TRENDING and not account.walks:
        return f"{text}, which takes the trend for memory"
    return f"{text}, which short-run dynamics can raise"


def _under(account: Account, label: str, named: bool = True) -> str:
    """d if this label is true; empty if that was not stored."""
    if label == "persistence_change":
        order = {"to_i1": (0, 1), "to_i0": (1, 0)}.get(str(account.direction))
        return "{} before the change and {} since".format(*order) if order else "0 or 1 in turn"
    if label in account.d_by_label:
        d, lower, upper = account.d_by_label[label]
        # The few fractional values beside a whole d would show as "0.00 (0.00 to 0.03)".
        if lower == upper or label in SHORT or (d == 1 and upper <= ABOVE_ONE):
            return f"{round(d):d}"
        return _with_interval(account, d, lower, upper, named)
    if account.d_mass and account.d is not None and label == account.leader:
        return f"{round(account.d):d}"
    return "0" if label in SHORT else ""


def _median(account: Account, label: str) -> str:
    if label == "persistence_change":
        return "changing"
    if label in SHORT:
        return "0"
    if label not in account.d_by_label:
        return ""
    d = account.d_by_label[label][0]
    return f"{round(d):d}" if d == round(d) else f"{d:z.2f}"


def _overall(account: Account, named: bool = True) -> str:
    assert account.d is not None and account.interval
    return _with_interval(account, account.d, *account.interval, named)


def _with_interval(account: Account, d: float, lower: float, upper: float, named: bool) -> str:
    return f"{d:z.2f} ({f'{account.coverage_text}: ' * named}{lower:z.2f} to {upper:z.2f})"


def _contenders(account: Account) -> str:
    labels = account.ranked[:2]
    first, second = values = [_under(account, label) for label in labels]
    if not all(values):
        return f"d = {_overall(account)} over all explanations"
    if first == second:
        rest = _other_ranges(account)
        return f"d = {first} under either" + f"; {rest}" * bool(rest)
    names = [NAMES["short_memory" if label in SHORT else label] for label in labels]
    return f"d = {first} under {names[0]}, or {second} under {names[1]}"


def _other_ranges(account: Account) -> str:
    chances = defaultdict[str, float](float)
    for label, probability in account.probabilities.items():
        chances[_RANGES[label]] += probability
    del chances[_RANGES[account.leader]]
    ranked = sorted(chances.items(), key=lambda item: -item[1])
    throughout = " throughout" * (account.leader == "persistence_change")
    named = [
        f"{percent(chance)} that {subject} {words}{throughout}"
        for (words, chance), least, subject in zip(ranked, WORTH_NAMING, ("d", "it"), strict=False)
        if chance > least
    ]
    return f"the chance is {', and '.join(named)}" if named else ""
