"""The whole battery on one series."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .battery.change import dated_joint_breaks
from .battery.estimates import estimate_memory
from .battery.headline import ASKED
from .battery.interface import BatteryTest, Context, Skipped
from .battery.members import AFTER_THE_VERDICT, BEFORE_THE_VERDICT
from .battery.wording import break_counts, headline_table
from .breaks.intervals import break_intervals
from .breaks.search import BreakSearch, find_breaks, fit_levels, search_key
from .checks import InputError
from .estimators.estimate import MemoryEstimate
from .joint.sequential import JointBreaks
from .numerics.arrays import keep_freed_memory
from .result import Result
from .screening.hazards import OVERLAP, hazards, with_warning
from .series.sample import Sample, SeriesLike, as_sample
from .settings import Settings, as_settings
from .verdict.cautions import BREAK_NOTE, cautions
from .verdict.diagnosis import diagnose
from .verdict.dissent import agreement, with_evidence
from .verdict.verdict import Verdict
from .views import View, Viewed, noted


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Viewed):
    """Everything that `analyse` found.

    Attributes
    ----------
    verdict
        What to believe, with the headline tests as its evidence.
    headline
        The test to quote for each question of `headline_test`.
    results, skipped
        Every test that gave a result, and those that did not apply.
    breaks
        The least-squares level breaks, for each number of breaks.
    intervals
        ``intervals[k]`` holds the lowest and highest position for each break of ``breaks.fits[k]``.
    joint_breaks
        None where the joint test does not apply or the variance is unstable.
    estimates
        The semiparametric estimates of d.
    """

    verdict: Verdict
    results: tuple[Result, ...]
    skipped: tuple[Skipped, ...]
    breaks: BreakSearch
    intervals: tuple[tuple[tuple[int, int], ...], ...]
    joint_breaks: JointBreaks | None
    estimates: tuple[MemoryEstimate, ...]
    settings: Settings
    nobs: int
    notes: tuple[str, ...]
    headline: Mapping[str, Result] = field(default_factory=dict)
    sample: Sample | None = None

    def rows(self) -> list[dict[str, Any]]:
        """The tests as plain data.

        Returns
        -------
        list of dict
            One for each test and setting, the skipped ones too.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> rows = fs.analyse(np.random.default_rng(0).standard_normal(120)).rows()
        >>> {row["null"] for row in rows if row["headline"] == "unit_root"}
        {'a unit root'}
        """
        outcomes: list[Result | Skipped] = [*self.results, *self.skipped]
        return [_row(outcome) | self._marks(ASKED.get(outcome.name)) for outcome in outcomes]

    def to_frame(self) -> pd.DataFrame:
        """The tests as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each test and setting. The column `headline` marks those to quote.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> tests = fs.analyse(np.random.default_rng(0).standard_normal(120)).to_frame()
        >>> len(tests.dropna(subset="headline"))
        6
        """
        return pd.DataFrame(self.rows())

    def summary(self) -> str:
        """The answer and the tests to quote, in the words of `fracstat test`.

        Returns
        -------
        str
            The text that ``print(analysis)`` shows.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> analysis = fs.analyse(np.random.default_rng(0).standard_normal(120))
        >>> analysis.summary() == str(analysis)
        True
        """
        return str(self)

    def _view(self) -> View:
        answer = self.verdict._answer
        counts = (self.breaks.select(criterion).n_breaks for criterion in ("bic", "hqic"))
        notes = (f"Note: {note}" for note in self.notes if not note.startswith(BREAK_NOTE))
        return View(
            answer.sentence,
            [*answer.facts, *noted(answer.remarks, "Note")],
            self.sample.span if self.sample else "",
            headline_table(self.rows(), self.settings.level),
            [break_counts(*counts), *notes],
        )

    def _marks(self, question: str | None) -> dict[str, Any]:
        answered = question is not None and question in self.headline
        return {"headline": question, "agrees": self._agrees(str(question)) if answered else None}

    def _agrees(self, question: str) -> bool | None:
        return agreement(self.verdict, question, self.headline[question], self.settings.level)


def analyse(
    y: SeriesLike,
    settings: Settings | Mapping[str, Any] | None = None,
    *,
    undifferenced: "SeriesLike | None" = None,
    breaks: BreakSearch | None = None,
    extra_tests: Iterable[BatteryTest] = (),
) -> Analysis:
    """Search for breaks, estimate d, run every test and reach a verdict.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    settings
        A `Settings`, or a dict of its fields.
    undifferenced
        The series of which y is the first difference, such as log prices for inflation. It is
        tested for d = 1 around a broken trend.
    breaks
        The result of `find_breaks` on y with these settings, to save searching again.
    extra_tests
        Further members of the battery.

    Returns
    -------
    Analysis
        The `verdict`, the `headline` tests to quote, and all other results.

    References
    ----------
    See `diagnose` for the verdict, and `headline_test` for the tests.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> analysis = fs.analyse(y)
    >>> analysis.verdict.label, analysis.headline["joint_break"].rejects()
    ('level_breaks', True)
    """
    sample, settings = as_sample(y), as_settings(settings)
    tested = run_tests(sample, settings, undifferenced, breaks, extra_tests)
    return add_verdict(sample, settings, tested)


@dataclass(frozen=True, repr=False, eq=False)
class Tested:
    """What the battery found, before the verdict. A pipeline may hand it to another process."""

    breaks: BreakSearch
    outcomes: list[Result | Skipped]
    estimated: list[MemoryEstimate | Skipped]
    joint_breaks: JointBreaks | None


def run_tests(
    sample: Sample,
    settings: Settings,
    undifferenced: "SeriesLike | None",
    breaks: BreakSearch | None,
    extra_tests: Iterable[BatteryTest],
) -> Tested:
    """The first half of `analyse`."""
    keep_freed_memory()
    options = settings.max_breaks, settings.trim, settings.spacing
    if breaks is not None:
        last = breaks.fits[-1]
        same_window = breaks.window == sample.window(settings.trim)
        same_depth = last.n_breaks == settings.max_breaks or bool(breaks.notes)
        if not (same_window and same_depth and fit_levels(sample, last.positions) == last):
            raise InputError("breaks comes from another series or other settings; leave it out.")
        sample.once(search_key(*options), lambda: breaks)
    search = find_breaks(sample, max_breaks=options[0], trim=options[1], spacing=options[2])
    levels = None if undifferenced is None else as_sample(undifferenced)
    context = Context(sample, settings, search, levels)

    outcomes = [outcome for test in BEFORE_THE_VERDICT for outcome in test.run(context)]
    outcomes += [
        outcome for test in extra_tests for outcome in test.run(context, contain_faults=True)
    ]
    return Tested(search, outcomes, list(estimate_memory(context)), dated_joint_breaks(context))


def add_verdict(sample: Sample, settings: Settings, tested: Tested) -> Analysis:
    """The second half of `analyse`."""
    search, estimated, verdict = tested.breaks, tested.estimated, diagnose(sample, settings)
    context = Context(sample, settings, search, verdict=verdict)
    outcomes = tested.outcomes + [item for test in AFTER_THE_VERDICT for item in test.run(context)]
    knots = np.transpose(verdict.mean_path)
    mean = np.interp(np.arange(1, len(sample) + 1), *knots) if knots.size else None
    found = list(hazards(sample, mean)) if verdict.overlap == 1 else [OVERLAP]
    results = tuple(with_warning(item, found) for item in outcomes if isinstance(item, Result))
    estimates = tuple(item for item in estimated if isinstance(item, MemoryEstimate))
    headline = {ASKED[result.name]: result for result in results if result.name in ASKED}
    verdict = with_evidence(verdict, headline, settings.level)
    return Analysis(
        verdict=verdict,
        results=results,
        skipped=tuple(item for item in (*outcomes, *estimated) if isinstance(item, Skipped)),
        breaks=search,
        intervals=tuple(
            break_intervals(sample, fit.positions, coverage=1 - settings.level)
            for fit in search.fits
        ),
        joint_breaks=tested.joint_breaks,
        estimates=estimates,
        settings=settings,
        nobs=len(sample),
        notes=(*(hazard.note for hazard in found), *cautions(sample, search, verdict, settings)),
        headline=headline,
        sample=sample,
    )


def _row(outcome: Result | Skipped) -> dict[str, Any]:
    settings = outcome.settings
    count = settings.get("n_breaks", settings.get("breaks"))
    bandwidth = settings.get("bandwidth")
    row = {
        "test": outcome.name,
        **dict.fromkeys(("null", "alternative", "statistic", "pvalue", "pvalue_bound")),
        "d0": settings.get("d0"),
        "bandwidth": bandwidth if isinstance(bandwidth, int) else None,
        "n_breaks": count if isinstance(count, int) else None,
        "settings": dict(settings),
    }
    if isinstance(outcome, Skipped):
        return row | {"details": {}, "status": outcome.status, "note": outcome.reason}
    located = {"break_positions": outcome.break_positions, "break_dates": outcome.break_dates}
    return row | {
        "null": outcome.null,
        "alternative": outcome.alternative,
        "statistic": outcome.statistic,
        "pvalue": outcome.pvalue,
        "pvalue_bound": outcome.pvalue_bound,
        "details": {**outcome.details, **located, "critical_values": outcome.critical_values},
        "status": "ok",
        "note": " ".join(outcome.notes) or None,
    }
