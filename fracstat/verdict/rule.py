"""The verdict: the best explanation stands if it wins clearly and the papers' tests agree."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ..breaks.search import BreakSearch, level_residuals
from ..checks import InputError
from ..estimators.exact_whittle import exact_local_whittle
from ..memory.level_breaks import memory_test
from ..memory.qu import advised_trim, qu_test
from ..memory.unit_root import unit_root_test
from ..persistence.change_test import persistence_test
from ..result import Result, format_pvalue
from ..sample import Sample
from ..settings import Settings
from ..spectrum import power_bandwidth
from .rivals import Rival, compare_rivals

MIN_NOBS = 100
# BIC points by which the best explanation must lead; 2 is odds of e to 1.
CLEAR_LEAD = 2.0
NO_LABEL = {
    "trend": "No label covers a trend: remove it from the series and analyse again.",
    "outer_breaks": "Lower trim, so that the break search can reach it.",
}


@dataclass(frozen=True)
class Verdict:
    """`d` is the exact local Whittle estimate, after removing the breaks of "level_breaks".

    The breaks are those that the label rests on. `evidence` holds the tests that were consulted.
    """

    label: str
    d: float | None
    interval: tuple[float, float] | None
    break_positions: tuple[int, ...]
    break_dates: tuple[pd.Timestamp, ...]
    reasons: tuple[str, ...]
    rivals: tuple[Rival, ...] = ()
    evidence: tuple[Result, ...] = ()


@dataclass(frozen=True)
class _Check:
    result: Result
    agrees: bool
    sentence: str


def decide(sample: Sample, search: BreakSearch, settings: Settings) -> Verdict:
    if len(sample) < MIN_NOBS:
        reason = f"The sample has {len(sample)} observations; a verdict needs {MIN_NOBS}."
        return _verdict(sample, settings, None, [reason])
    rivals = _in_contention(compare_rivals(sample, search))
    if len(rivals) < 2:
        return _verdict(sample, settings, None, ["The model comparison found nothing that fits."])
    best, second = rivals[:2]
    lead = second.score - best.score
    margin = f"{lead:.1f} BIC points ahead of {second.description}"
    reasons = [f"The model comparison favours {best.description}, {margin}."]
    if lead < CLEAR_LEAD:
        reasons.append(f"The model comparison needs a lead of {CLEAR_LEAD:g} to tell them apart.")
    if best.label in NO_LABEL:
        reasons.append(NO_LABEL[best.label])
    try:
        checks = list(_checks(sample, best, settings))
    except InputError as error:
        return _verdict(
            sample, settings, None, [*reasons, f"No test can confirm it. {error}"], rivals
        )
    stands = (
        lead >= CLEAR_LEAD and best.label not in NO_LABEL and all(check.agrees for check in checks)
    )
    reasons += [check.sentence for check in checks]
    evidence = tuple(check.result for check in checks)
    return _verdict(sample, settings, best if stands else None, reasons, rivals, evidence)


def _in_contention(rivals: tuple[Rival, ...]) -> tuple[Rival, ...]:
    """Breaks outside the window count only if they win, and against another kind of explanation."""
    inside = tuple(rival for rival in rivals if rival.label != "outer_breaks")
    overruled = inside and inside[0] is not rivals[0] and inside[0].label != "level_breaks"
    return rivals if overruled else inside


def _checks(sample: Sample, best: Rival, settings: Settings) -> Iterator[_Check]:
    """The battery's tests that must agree with each label.

    A label needs its rejections at `level`, and only a rejection at a fifth of it can veto.
    """

    def check(result: Result, title: str, must_reject: bool, sign: int = 0) -> _Check:
        rejects = result.rejects(settings.level if must_reject else settings.level / 5)
        agrees = rejects == must_reject and (not sign or sign * result.statistic > 0)
        pvalue = format_pvalue(result.pvalue, result.pvalue_bound)
        pvalue = f"p {pvalue}" if pvalue[0] in "<>" else f"p = {pvalue}"
        verb = "rejects" if rejects else "does not reject"
        strict = "" if must_reject else f" at {settings.level / 5:.2g}"
        remark = "" if agrees else " That conflicts with the model comparison."
        return _Check(result, agrees, f"{title} {verb} “{result.null}”{strict} ({pvalue}).{remark}")

    def memory(power: float, must_reject: bool, sign: int = 0) -> _Check:
        m = power_bandwidth(len(sample), power)
        result = memory_test(
            sample,
            breaks=len(best.positions),
            bandwidth=m,
            max_breaks=settings.max_breaks,
            trim=settings.trim,
            spacing=settings.spacing,
        )
        return check(result, f"The memory test with m = {m}", must_reject, sign)

    # Fixed bandwidths: m_LR loses its power under high persistence. The smallest is the least
    # disturbed by short-run dynamics, and the largest has the most power.
    match best.label:
        case "short_memory" | "level_breaks":
            yield memory(0.5, must_reject=False)
        case "antipersistent":
            yield memory(0.65, must_reject=True, sign=-1)
        case "long_memory":
            yield memory(0.65, must_reject=True, sign=1)
            yield check(qu_test(sample, trim=advised_trim(len(sample))), "Qu's test", False)
        case "unit_root":
            yield check(unit_root_test(sample, statistic="adf"), "The ADF test", False)
            yield check(unit_root_test(sample, statistic="kpss"), "The KPSS test", True)
        case "persistence_change":
            ratio = persistence_test(
                sample,
                statistic="ratio",
                direction=str(best.direction),
                bootstrap=settings.bootstrap,
                seed=settings.seed,
            )
            yield check(ratio, f"The ratio test for {ratio.alternative}", True)


def _verdict(
    sample: Sample,
    settings: Settings,
    winner: Rival | None,
    reasons: list[str],
    rivals: tuple[Rival, ...] = (),
    evidence: tuple[Result, ...] = (),
) -> Verdict:
    label, positions = (winner.label, winner.positions) if winner else ("inconclusive", ())
    try:
        estimate = exact_local_whittle(
            level_residuals(sample, positions * (label == "level_breaks"))
        )
        d, interval = estimate.d, estimate.interval(1 - settings.level)
    except InputError:
        d, interval = None, None
    if label == "unit_root" and interval and interval[0] > 1:
        reasons.append("Exact local Whittle puts d above 1: the differences are persistent too.")
    if label == "persistence_change":
        date = sample.describe(positions[0])
        reasons.append(f"Least squares dates the change at {date}; d mixes the two regimes.")
    return Verdict(
        label, d, interval, positions, sample.dates_at(positions), tuple(reasons), rivals, evidence
    )
