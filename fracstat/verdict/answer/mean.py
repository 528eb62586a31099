"""The mean and its breaks in words."""

from collections.abc import Iterator

from ...series.digits import number, resolving
from ...series.periods import period_of
from ...series.plurals import counted
from ...views import Fact
from ..wording import percent
from .account import Account, Row

# A kind of mean with a lower share is shown beside its rival.
SETTLED_MEAN = 0.9
MOST_BREAK_LINES = 5
_CHANGES = {
    "to_i1": "from short memory to a unit root",
    "to_i0": "from a unit root to short memory",
}
_MEANS = {
    "constant": "constant",
    "trend": "linear trend",
    "level_breaks": "level breaks",
    "trend_breaks": "kinked trend",
    "trend_and_level_breaks": "linear trend with level breaks",
    "regimes": "two recurring levels",
}
_DRIFTS = _MEANS | {
    "constant": "no drift",
    "trend": "steady drift",
    "level_breaks": "jumps",
    "trend_breaks": "changing drift",
    "trend_and_level_breaks": "steady drift with jumps",
}
_SHIFTING = ("level_breaks", "trend_and_level_breaks", "regimes")


def around(account: Account) -> str:
    """What completes the label, such as "around a mean that shifts once"."""
    if account.direction:
        return _CHANGES[account.direction]
    if not account.mean:
        return ""
    count = len(account.breaks)
    times = {1: "once", 2: "twice"}.get(count, f"{count} times")
    if account.drift_wanders:
        phrases = {account.mean: "with a drift that wanders"}
    elif account.walks:
        phrases = {
            "constant": "with or without drift" if _may_drift(account) else "without drift",
            "trend": "with drift",
            "level_breaks": f"without drift but with {counted(count, 'jump')}",
            "trend_breaks": f"with a drift that changes {times}",
            "trend_and_level_breaks": f"with drift and {counted(count, 'jump')}",
        }
    else:
        phrases = {
            "constant": "around a constant mean",
            "trend": "around a linear trend",
            "level_breaks": f"around a mean that shifts {times}",
            "trend_breaks": f"around a trend that bends {times}",
            "trend_and_level_breaks": f"around a linear trend whose level shifts {times}",
            "regimes": "around two levels that recur",
        }
    return phrases[account.mean] + ", and with a seasonal pattern" * account.seasonal


def _may_drift(account: Account) -> bool:
    chances = account.mean_probabilities
    return chances.get("trend", 0) > chances.get("constant", 0) / 2


def mean_facts(account: Account) -> Iterator[Fact]:
    if account.drift_wanders:
        return
    if account.mean and not account.direction:
        yield from _kind(account, account.mean)
    if account.mean in ("trend", "trend_and_level_breaks"):
        (start, low), (end, high), *_ = account.mean_path
        term = "Drift" if account.label == "unit_root" else "Trend"
        yield term, _slopes(account, (high - low) / (end - start))
    yield from _regimes(account) if account.regimes else _breaks(account)


def _kind(account: Account, mean: str) -> Iterator[Fact]:
    """Under short memory, a rival that would change the label is left to the runner-up."""
    chances = dict(account.mean_probabilities)
    if account.label in ("short_memory", "level_breaks"):
        chances = {k: p for k, p in chances.items() if (k in _SHIFTING) == (mean in _SHIFTING)}
    kinds, is_open = [mean], account.label == "inconclusive"
    term, names = ("Path", _DRIFTS) if account.walks and not is_open else ("Mean", _MEANS)
    if chances[mean] < SETTLED_MEAN * sum(chances.values()):
        kinds.append(max((kind for kind in chances if kind != mean), key=chances.__getitem__))
    if is_open or len(kinds) > 1:
        text = " or ".join(f"{names[kind]} ({percent(chances[kind])})" for kind in kinds)
        yield term, text + ", with a seasonal pattern" * (is_open and account.seasonal)


def _slopes(account: Account, *slopes: float) -> str:
    year = account.per_year
    values = " to ".join(_rounded(slope * (year or 1)) for slope in slopes)
    return f"{values} {'a year' if year else 'a period'}"


def _rounded(value: float) -> str:
    return number(float(f"{value:.3g}"))


def _regimes(account: Account) -> Iterator[Fact]:
    assert account.regimes
    levels, period = account.regimes["levels"], period_of(account.frequency)
    for i, name in enumerate(("Low level", "High level")):
        lasts = f"lasts {counted(round(account.regimes['durations'][i]), period)} on average"
        today = f"{percent(account.regimes['probabilities'][i])} likely now"
        yield name, f"{resolving(levels[i], levels[1] - levels[0])}, {lasts}; {today}"
    yield "Switches", f"{len(account.breaks)}, the last after {account.when(account.breaks[-1])}"


def _breaks(account: Account) -> Iterator[Fact]:
    rows = account.breaks
    if len(rows) > MOST_BREAK_LINES:
        earlier, rows = rows[: 1 - MOST_BREAK_LINES], rows[1 - MOST_BREAK_LINES :]
        yield "Breaks", f"after {', '.join(map(account.when, earlier))}, and these:"
    for row in rows:
        text = f"after {account.when(row)}"
        if row["lower_position"]:
            text += f" ({account.coverage_text}: {account.date_interval(row)})"
        if row["before"] is not None:
            yield "Break", f"{text}, {_size(account, row)}"
        elif account.label == "inconclusive":
            yield "Change", f"if there was one, {text}, {around(account)}"
        else:
            yield "Change", text


def _size(account: Account, row: Row) -> str:
    before, after = row["before"], row["after"]
    if account.mean == "trend_breaks":
        return f"{'drift' if account.walks else 'slope'} {_slopes(account, before, after)}"
    if account.wanders or account.mean == "trend_and_level_breaks":
        return f"a {'rise' if after > before else 'fall'} of {_rounded(abs(after - before))}"
    return f"mean {resolving(before, after - before)} to {resolving(after, after - before)}"
