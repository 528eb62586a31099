"""The short answer, in the words that the terminal, the Markdown and the page all use."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fracstat.checks import floor
from fracstat.series.digits import resolving
from fracstat.series.plurals import counted
from fracstat.verdict.wording import percent, what_is_known

from ...store.schema import Row
from .findings import LABELS, Findings, decoded, number, predates_probabilities
from .outlook import Outlook, period_of

# A term, and what there is to say about it.
Fact = tuple[str, str]

# A kind of mean with a lower probability is shown beside its rivals.
SETTLED_MEAN = 0.9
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


@dataclass(frozen=True)
class Answer:
    """`around` completes the `title`. `remarks` say why a part of the answer is missing."""

    title: str
    around: str
    facts: list[Fact]
    remarks: list[str]

    @property
    def sentence(self) -> str:
        return ", ".join(filter(None, (self.title, self.around)))


def answer_of(findings: Findings) -> Answer:
    around = _around(findings)
    facts = [*_mean(findings), *_breaks(findings), *_memory(findings), *_shock(findings)]
    if findings.head["verdict"] == "inconclusive":
        # The title is already long, and the mean is only that of the leading contender.
        leader = LABELS[next(iter(findings.probabilities), "inconclusive")].lower()
        facts = [("Likeliest", f"{leader}, {around}"), *facts] if around else facts
        if known := what_is_known(findings.probabilities):
            facts.insert(0, ("Known", known))
        around = ""
    elif findings.probabilities:
        label, probability = list(findings.probabilities.items())[1]
        facts.append(("Runner-up", f"{LABELS[label].lower()} ({percent(probability)})"))
    if outlook := Outlook.of(findings):
        facts.append(("Outlook", outlook.sentence))
    return Answer(findings.verdict, around, facts, _remarks(findings))


def _remarks(findings: Findings) -> list[str]:
    made = "fracstat {fracstat} made this analysis".format(**decoded(findings.head, "versions"))
    if predates_probabilities(findings.head):
        return [f"{made}, and gave no probabilities or forecast. Run the series again to get them."]
    if not findings.probabilities:
        return list(findings.head["reasons"])
    if not len(findings.record["forecasts"]):
        return [f"{made}, and gave no forecast. Run the series again to get one."]
    return []


def _around(findings: Findings) -> str:
    breaks, mean = findings.breaks("verdict"), findings.head["mean"]
    if breaks and (direction := decoded(breaks[0], "details").get("direction")):
        return _CHANGES[direction]
    if not mean:
        return ""
    times = {1: "once", 2: "twice"}.get(len(breaks), f"{len(breaks)} times")
    if findings.has_unit_root:
        phrases = {
            "constant": "without drift",
            "trend": "with drift",
            "level_breaks": f"without drift but with {counted(len(breaks), 'jump')}",
            "trend_breaks": f"with a drift that changes {times}",
            "trend_and_level_breaks": f"with drift and {counted(len(breaks), 'jump')}",
            "regimes": "around two levels that recur",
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
    return phrases[mean] + ", with a seasonal pattern" * bool(findings.posterior["seasonal"])


def _mean(findings: Findings) -> Iterator[Fact]:
    mean, posterior = findings.head["mean"], findings.posterior
    if not mean or posterior["direction"]:
        return
    if mean in ("trend", "trend_and_level_breaks"):
        (start, low), (end, high), *_ = posterior["mean_path"]
        term = "Drift" if findings.has_unit_root else "Trend"
        yield term, _slopes(findings, (high - low) / (end - start))
    chances = posterior["mean_probabilities"]
    if chances[mean] < SETTLED_MEAN:
        names = _DRIFTS if findings.has_unit_root else _MEANS
        rival = max((kind for kind in chances if kind != mean), key=lambda kind: chances[kind])
        yield "Mean", " or ".join(f"{names[k]} ({percent(chances[k])})" for k in (mean, rival))


def _slopes(findings: Findings, *slopes: float) -> str:
    year = findings.per_year
    values = " to ".join(_rounded(slope * (year or 1)) for slope in slopes)
    return f"{values} {'a year' if year else 'a period'}"


def _rounded(value: float) -> str:
    return number(float(f"{value:.3g}"))


def _regimes(findings: Findings) -> Iterator[Fact]:
    regimes, switches = findings.posterior["regimes"], findings.breaks("verdict")
    (low, high), period = regimes["levels"], period_of(findings.head["frequency"])
    for name, level, duration, today in zip(("Low", "High"), *regimes.values(), strict=True):
        lasts = f"lasts {counted(round(duration), period)} on average"
        yield (
            f"{name} level",
            f"{resolving(level, high - low)}, {lasts}; {percent(today)} likely now",
        )
    yield "Switches", f"{len(switches)}, the last after {findings.when(switches[-1])}"


def _breaks(findings: Findings) -> Iterator[Fact]:
    if findings.posterior.get("regimes"):
        yield from _regimes(findings)
        return
    for row in findings.breaks("verdict"):
        text = f"after {findings.when(row)}"
        if row["lower_position"]:
            text += f" ({findings.coverage}: {findings.date_interval(row)})"
        if row["before"] is None:
            yield "Change", text
        else:
            yield "Break", f"{text}, {_size(findings, row)}"


def _size(findings: Findings, row: Row) -> str:
    before, after = row["before"], row["after"]
    if decoded(row, "details").get("kind") == "trend":
        slope = "drift" if findings.has_unit_root else "slope"
        return f"{slope} {_slopes(findings, before, after)}"
    if findings.has_unit_root:
        return f"a jump of {_rounded(after - before)}"
    return f"mean {resolving(before, after - before)} to {resolving(after, after - before)}"


def _memory(findings: Findings) -> Iterator[Fact]:
    head = findings.head
    if head["d"] is not None:
        text = findings.d
        if not findings.posterior.get("d_mass"):
            text = text.replace("(", f"({findings.coverage} interval ")
        if predates_probabilities(head):
            without = " without the breaks" * (head["verdict"] == "level_breaks")
            yield "Memory", f"d = {text}, by exact local Whittle{without}"
            return
        yield "Memory", f"d = {text}{_since_change(findings)}"
    wanted = "exact_local_whittle", 0, floor(head["nobs"] ** 0.65)
    for row in findings.rows("estimates"):
        if (row["estimator"], row["n_breaks"], row["bandwidth"]) == wanted:
            ignored = ", ignoring the breaks" * bool(findings.breaks("verdict"))
            estimate = "d = {d:z.2f} (s.e. {se:.2f})".format(**row)
            yield "Model-free", f"{estimate} by exact local Whittle{ignored}"


def _since_change(findings: Findings) -> str:
    return ", since the change" * bool(findings.posterior.get("direction"))


def _shock(findings: Findings) -> Iterator[Fact]:
    if not findings.posterior.get("response"):
        return
    horizons, shares = np.array(findings.posterior["response"]).T
    year = findings.per_year
    steps = (year, 5 * year) if year else (horizons[-1] // 5, horizons[-1])
    soon, late = ("a year", "five") if year else (f"{steps[0]:.0f} periods", f"{steps[1]:.0f}")
    first, last = (_share(float(share)) for share in np.interp(steps, horizons, shares))
    then = f"and after {late}" if first == last else f"{last} after {late}"
    sign = " (a minus: it has reversed)" * ("-" in first + last)
    yield "A shock", f"{first} is left after {soon}, {then}{_since_change(findings)}{sign}"


def _share(share: float) -> str:
    return "under 1%" if abs(share) < 0.005 else f"{share:,.0%}"
