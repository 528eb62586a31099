"""Whether the headline tests agree with the verdict. They never change it."""

from collections.abc import Mapping
from dataclasses import replace

from ..result import Result, format_pvalue
from .means import TRENDING
from .verdict import Verdict


def agreement(verdict: Verdict, question: str, result: Result, level: float) -> bool | None:
    """False for dissent: the test rejects what the verdict holds.

    None if the test has no bearing on the verdict, or merely fails to reject what the verdict
    denies, which a test with little power often does.
    """
    holds = _null_holds(verdict, question) if verdict.label != "inconclusive" else None
    if holds is None or not result.rejects(level):
        return holds or None
    if question in ("memory", "trend_memory") and verdict.d is not None and not holds:
        # Both statistics have the sign of d − d0.
        return bool(result.statistic * (verdict.d - result.settings["d0"]) > 0)
    return not holds


def with_evidence(verdict: Verdict, headline: Mapping[str, Result], level: float) -> Verdict:
    dissent = tuple(
        result
        for question, result in headline.items()
        if agreement(verdict, question, result, level) is False
    )
    sentences = (
        f"Dissent: {result.settings['test']} rejects “{result.null}” "
        f"(p-value {format_pvalue(result.pvalue, result.pvalue_bound)})."
        for result in dissent
    )
    return replace(
        verdict,
        evidence=tuple(headline.values()),
        dissent=dissent,
        reasons=(*verdict.reasons, *sentences),
    )


def _null_holds(verdict: Verdict, question: str) -> bool | None:
    """Whether the question's null is true if the verdict is; None if the test cannot say."""
    label, mean = verdict.label, verdict.mean
    if label == "persistence_change":
        return False if question in ("true_memory", "joint_break", "persistence") else None
    short, walks = label in ("short_memory", "level_breaks"), label == "unit_root"
    lower, upper = verdict.interval or (0.0, 0.0)
    # A test that fits no trend can reject for the trend alone.
    trending = mean in TRENDING
    unbroken = mean == "constant" or (walks and mean == "trend")
    match question:
        case "memory" if verdict.regimes:
            # The test removes a few breaks, and the other switches pass for memory.
            return None
        case "memory":
            return None if trending and (short or label == "antipersistent") else short
        case "trend_memory" if walks:
            return True if verdict.d == 1 else None if lower <= 1 <= upper else False
        case "trend_memory":
            return False
        case "unit_root":
            return walks
        case "true_memory" | "joint_break":
            return False if verdict.break_positions else unbroken or None
        case _:
            return ((short and unbroken) or (verdict.d == 1 and mean == "constant")) or None
