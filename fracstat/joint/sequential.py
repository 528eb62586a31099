"""The number, dates and sources of joint breaks, by the sequential procedure of section 6.2."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from ..checks import InputError, check_between, check_count
from ..estimators.arfi import STATIONARY
from ..estimators.estimate import boundary_notes
from ..result import Result
from ..sample import MIN_NOBS, Sample, SeriesLike, as_sample
from .break_test import joint_break_test
from .model import PARAMETERS, Model, fit_regimes
from .specification import null_fit, stationary_version


@dataclass(frozen=True)
class JointBreak:
    """`sources` are the parameters whose robustified tests reject; it may be empty."""

    position: int
    date: pd.Timestamp | None
    sources: tuple[str, ...]
    statistic: float
    pvalue: float
    pvalue_bound: str | None


@dataclass(frozen=True)
class Regime:
    """It covers ``y[start:stop]``. If the series was differenced, `level` is its slope."""

    start: int
    stop: int
    d: float
    ar: tuple[float, ...]
    level: float


@dataclass(frozen=True)
class JointBreaks:
    breaks: tuple[JointBreak, ...]
    regimes: tuple[Regime, ...]
    differenced: bool
    notes: tuple[str, ...]

    @property
    def positions(self) -> tuple[int, ...]:
        return tuple(found.position for found in self.breaks)

    @property
    def dates(self) -> tuple[pd.Timestamp, ...]:
        return tuple(found.date for found in self.breaks if found.date is not None)


def find_joint_breaks(
    y: SeriesLike,
    *,
    ar: int | str = "bg",
    level: float = 0.05,
    trim: float = 0.15,
    max_breaks: int = 5,
    difference: bool | str = "auto",
) -> JointBreaks:
    """Add breaks while sup-LMW rejects in one of the k + 1 regimes at level/(k + 1).

    The AR order and any differencing are chosen once, on the whole sample.
    """
    original = as_sample(y)
    level, max_breaks = check_between("level", level, 0, 1), check_count("max_breaks", max_breaks)
    whole = joint_break_test(original, ar=ar, trim=trim, difference=difference)
    order, lost = whole.settings["ar"], int(whole.settings["differenced"])
    sample = stationary_version(original, bool(lost))

    accepted: dict[int, Result] = {}
    notes = list(whole.notes)
    tests = {(0, len(sample)): whole}
    while tests and len(accepted) < max_breaks:
        # Bounded p-values tie, and then the statistics decide.
        start, stop = min(tests, key=lambda span: (tests[span].pvalue, -tests[span].statistic))
        best = tests.pop((start, stop))
        if not best.rejects(level / (len(accepted) + 1)):
            if best.pvalue_bound == "<":
                notes.append("There may be more breaks: the level is below the smallest p-value.")
            break
        position = start + best.break_positions[0] - lost * (best is whole)
        accepted[position] = best
        for span in ((start, position), (position, stop)):
            # A regime that is too short to test stays whole.
            with suppress(InputError):
                if span[1] - span[0] >= MIN_NOBS:
                    tests[span] = joint_break_test(
                        sample.between(*span), ar=order, trim=trim, difference=False
                    )

    edges = [0, *sorted(accepted), len(sample)]
    start_model = Model.constant(null_fit(sample, order), edges[1:-1])
    table = fit_regimes(sample.values, start_model, [PARAMETERS] * len(accepted)).table.tolist()
    notes += [
        f"Regime {i}'s d is at the boundary of the range searched, and may lie beyond it."
        for i, row in enumerate(table, 1)
        if accepted and boundary_notes(row[0], STATIONARY)
    ]
    return JointBreaks(
        breaks=tuple(
            JointBreak(
                k + lost,
                next(iter(sample.dates_at([k])), None),
                tuple(_sources(sample.between(before, after), k - before, order, level)),
                accepted[k].statistic,
                accepted[k].pvalue,
                accepted[k].pvalue_bound,
            )
            for before, k, after in zip(edges, edges[1:], edges[2:], strict=False)
        ),
        regimes=tuple(
            Regime(
                a and a + lost,
                b + lost,
                row[0] + lost,
                tuple(row[1:-1]),
                sample.level + sample.scale * row[-1],
            )
            for (a, b), row in zip(pairwise(edges), table, strict=True)
        ),
        differenced=bool(lost),
        notes=tuple(notes),
    )


def _sources(neighbourhood: Sample, position: int, order: int, level: float) -> Iterator[str]:
    """Remark 13: the robustified tests, on the two regimes around a break."""
    for name in PARAMETERS:
        # Too short a regime, or no AR terms, leaves this source unnamed.
        with suppress(InputError):
            test = joint_break_test(
                neighbourhood,
                statistic="lm",
                ar=order,
                parameters=name,
                at=position,
                robust=True,
                difference=False,
            )
            if test.rejects(level):
                yield name
