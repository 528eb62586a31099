"""The number, dates and sources of joint breaks, by the sequential procedure of section 6.2."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import pandas as pd

from ..checks import InputError, check_between, check_count
from ..estimators.estimate import boundary_notes
from ..result import Result, format_pvalue
from ..series.digits import number
from ..series.periods import describe_observation
from ..series.plurals import counted
from ..series.sample import MIN_NOBS, Sample, SeriesLike, as_sample
from ..views import View, Viewed, noted
from .arfi import STATIONARY
from .model import PARAMETERS, Model, fit_regimes
from .sources import component_tests, parameter_tests
from .specification import null_fit, stationary_version
from .sup_tests import joint_break_test


@dataclass(frozen=True)
class JointBreak:
    """`components` names what broke as the paper does: "dynamics", "level", both or neither.

    They are those whose robustified LMW rejects; `component_pvalues` has each one that could be
    tested. `sources` are the single parameters whose robustified LM rejects. That is finer, but
    can miss a break that d and the AR terms share.
    """

    position: int
    date: pd.Timestamp | None
    sources: tuple[str, ...]
    statistic: float
    pvalue: float
    pvalue_bound: str | None
    components: tuple[str, ...] = ()
    component_pvalues: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Regime:
    """It covers ``y[start:stop]``. If the series was differenced, `level` is its slope."""

    start: int
    stop: int
    d: float
    ar: tuple[float, ...]
    level: float


@dataclass(frozen=True)
class JointBreaks(Viewed):
    """What `find_joint_breaks` found.

    Attributes
    ----------
    breaks
        Each has its `position`, `date` and `pvalue`, and names what broke in `components`
        ("dynamics", "level") and more finely in `sources` ("memory", "ar", "level").
    regimes
        Each covers ``y[start:stop]``, and has its own `d`, `ar` and `level`.
    differenced
        Whether the first difference was tested. A regime's `level` is then its slope.
    """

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

    def _view(self) -> View:
        header = ["After", "What broke", "d", "Slope" if self.differenced else "Level", "p-value"]
        rows = [
            [
                describe_observation(found.position, found.date),
                ", ".join(found.components) or "unclear",
                f"{before.d:z.2f} to {after.d:z.2f}",
                f"{number(before.level)} to {number(after.level)}",
                format_pvalue(found.pvalue, found.pvalue_bound),
            ]
            for found, before, after in zip(
                self.breaks, self.regimes, self.regimes[1:], strict=False
            )
        ]
        title = f"{counted(len(rows), 'break')} in memory, dynamics or level"
        return View(title, noted(self.notes), table=(header, rows))


def find_joint_breaks(
    y: SeriesLike,
    *,
    ar: int | str = "bg",
    level: float = 0.05,
    trim: float = 0.15,
    max_breaks: int = 5,
    difference: bool | str = "auto",
) -> JointBreaks:
    """Count and date the breaks in memory, dynamics and level, and say what broke at each.

    Breaks are added while sup-LMW rejects in one of the k + 1 regimes at level/(k + 1). The AR
    order and any differencing are chosen once, on the whole sample.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    ar
        The AR order, or "bg" for the Breusch-Godfrey procedure.
    level
        The significance level.
    trim
        The share of a regime at each end in which no further break is sought.
    max_breaks
        The most breaks.
    difference
        Whether to test the first difference; "auto" does when d > 0.5.

    Returns
    -------
    JointBreaks
        The `breaks`, their `positions` and `dates`, and the model of each of the `regimes`.

    References
    ----------
    Dolado, Rachinger and Velasco (2020). LM tests for joint breaks in the dynamics and level of a
    long-memory time series. Section 6.2.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> found = fs.find_joint_breaks(y, max_breaks=1)
    >>> found.positions, found.breaks[0].components
    ((116,), ('level',))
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
            _described(sample, edges[i : i + 3], lost, accepted[k], order, level)
            for i, k in enumerate(edges[1:-1])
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


def _described(
    sample: Sample, edges: Sequence[int], lost: int, test: Result, order: int, level: float
) -> JointBreak:
    """Remark 13: the robustified tests run on the two regimes around the middle edge."""
    before, k, after = edges
    # The sample itself keeps the fits that the battery's rows have made.
    around = sample if after - before == len(sample) else sample.between(before, after)
    alone = parameter_tests(around, k - before, order)
    grouped = component_tests(around, k - before, order)
    return JointBreak(
        position=k + lost,
        date=next(iter(sample.dates_at([k])), None),
        sources=tuple(name for name in alone if alone[name].rejects(level)),
        statistic=test.statistic,
        pvalue=test.pvalue,
        pvalue_bound=test.pvalue_bound,
        components=tuple(name for name in grouped if grouped[name].rejects(level)),
        component_pvalues={name: result.pvalue for name, result in grouped.items()},
    )
