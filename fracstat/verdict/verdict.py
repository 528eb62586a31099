"""What `diagnose` returns."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..checks import InputError, check_between, check_count
from ..estimators.exact_whittle import exact_local_whittle
from ..numerics.arrays import Floats
from ..numerics.filters import convolve
from ..plots import plot_series
from ..result import FrozenDict, Result
from ..series.periods import UNDATED, frequency_named
from ..series.sample import Sample
from ..views import View, Viewed, noted
from .answer.account import Account, break_rows, response_horizons
from .answer.outlook import COVERAGE, QUANTILES, Outlook, forecast_rows
from .answer.sentences import Answer, answer_of
from .dynamics import Dynamics
from .explanations.interface import Regimes
from .forecasting.predictive import Future, Predictive
from .wording import verdict_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_HORIZON = 2000
MOST_LINES = 15
_AS_IN_ACCOUNT = {one.name for one in fields(Account)} - {
    "frequency",
    "breaks",
    "regimes",
    "response",
}


@dataclass(frozen=True)
class Rival:
    """A label with its likeliest explanation. `score` is −2 log of its probability."""

    label: str
    score: float
    description: str
    positions: tuple[int, ...] = ()
    direction: str | None = None


@dataclass(frozen=True, repr=False)
class Verdict(Viewed):
    """A summary of the posterior over explanations. Printed, it gives the answer in words.

    Attributes
    ----------
    label
        The most probable of `probabilities`, or "inconclusive" if that has under 0.6.
    d, interval
        The posterior median and central interval over all explanations; after a change in
        persistence, of the last regime. Where one value holds the whole interval, `d_mass` is
        its probability. `coverage` is that of every interval.
    d_by_label
        For each label with a probability of 1% or more, the median of d and the ends of its
        interval if that label is true. The answer in words quotes these.
    mean, mean_path
        "constant", "trend", "level_breaks", "trend_breaks", "trend_and_level_breaks" or "regimes";
        and the fitted mean's corners as (observation number, value), without the means of the
        seasons if it is `seasonal`.
    regimes
        Under the mean "regimes": the two `levels`, their mean `durations`, and the
        `probabilities` of each at the last observation. The breaks are the likeliest switches.
    break_positions, break_dates, break_intervals
        The breaks of the mean, or the change in persistence, which has a `direction`. An
        interval holds the lowest and highest position.
    evidence, dissent
        The headline tests, and those of them that contradict the label.
    prior_probabilities
        Of each label. For another prior, multiply each of `probabilities` by the ratio of your
        prior to this one, and scale them to sum to 1.
    overlap
        The number of periods that each value sums, such as 12 for monthly year-on-year rates.
        Above 1, the label, d, the breaks and the mean are those of the one-period rates, with the
        mean in the units of the series. Forecasts and the response are those of the series.
    """

    label: str
    d: float | None
    interval: tuple[float, float] | None
    break_positions: tuple[int, ...]
    break_dates: tuple[pd.Timestamp, ...]
    reasons: tuple[str, ...]
    rivals: tuple[Rival, ...] = ()
    evidence: tuple[Result, ...] = ()
    probabilities: Mapping[str, float] = field(default_factory=dict, hash=False)
    mean: str | None = None
    mean_probabilities: Mapping[str, float] = field(default_factory=dict, hash=False)
    break_intervals: tuple[tuple[int, int], ...] = ()
    direction: str | None = None
    d_mass: float | None = None
    seasonal: bool = False
    mean_path: tuple[tuple[int, float], ...] = ()
    dissent: tuple[Result, ...] = ()
    notes: tuple[str, ...] = ()
    draws: tuple[Dynamics, ...] = ()
    prior_probabilities: Mapping[str, float] = field(default_factory=dict, hash=False)
    regimes: Regimes | None = None
    overlap: int = 1
    d_by_label: Mapping[str, tuple[float, float, float]] = field(default_factory=dict, hash=False)
    coverage: float = 0.95
    _sample: Sample | None = field(default=None, compare=False)
    _predictive: Predictive | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("probabilities", "mean_probabilities", "prior_probabilities", "d_by_label"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    def forecast(
        self, horizon: int, *, coverage: float = 0.95, quantiles: Iterable[float] = ()
    ) -> pd.DataFrame:
        """The same as `fracstat.forecast`, without fitting again.

        Parameters
        ----------
        horizon
            The number of periods ahead, from 1 to 2,000.
        coverage
            The probability that an outcome lies between `lower` and `upper`.
        quantiles
            Probabilities between 0 and 1. Each adds a column whose name is that number.

        Returns
        -------
        pandas.DataFrame
            A row for each period, with the median as `forecast`, and `lower`, `upper` and `se`.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> verdict = fs.diagnose(np.random.default_rng(0).standard_normal(200))
        >>> list(verdict.forecast(4, quantiles=[0.1]))
        ['forecast', 'lower', 'upper', 'se', 0.1]
        """
        horizon = check_count("horizon", horizon, 1, MAX_HORIZON)
        tail = (1 - check_between("coverage", coverage, 0, 1)) / 2
        if isinstance(quantiles, str) or not isinstance(quantiles, Iterable):
            raise InputError(f"quantiles must be a list such as [0.1, 0.9], not {quantiles!r}.")
        levels = [check_between("each of quantiles", level, 0, 1) for level in quantiles]
        if self._predictive is None:
            raise InputError(f"The series has no verdict, and so no forecast. {self.reasons[0]}")
        series, mixture = self._predictive.series, Future(self._predictive, horizon).each_value()
        points = mixture.quantiles([0.5, tail, 1 - tail, *levels])
        ends, se = series.in_units(points), series.unit_sizes(points[0]) * mixture.sd
        names = ["forecast", "lower", "upper", "se", *levels]
        columns = dict(zip(names, [*ends[:3], se, *ends[3:]], strict=True))
        return pd.DataFrame(columns, index=series.next_labels(horizon))

    def response(self, horizon: int) -> Floats:
        """The share of a shock that is left in each later period: its posterior median.

        Parameters
        ----------
        horizon
            The last period.

        Returns
        -------
        numpy.ndarray
            The shares after 0 … `horizon` periods. The first is 1.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, ar=[0.5])
        >>> np.allclose(fs.diagnose(y).response(3), [1, 0.5, 0.25, 0.125], atol=0.1)
        True
        """
        horizon = check_count("horizon", horizon)
        if not self.draws:
            raise InputError(f"No model was fitted, so there is no response. {self.reasons[0]}")
        paths = {draw: draw.response(horizon) for draw in set(self.draws)}
        if self._predictive and (applied := self._predictive.series.filter):
            weights = applied.weights(horizon + 1)
            paths = {draw: convolve(path, weights / weights[0]) for draw, path in paths.items()}
        return np.asarray(np.median([paths[draw] for draw in self.draws], axis=0).round(12))

    def plot(self, ax: "Axes | None" = None, horizon: int | None = None) -> "Axes":
        """Draw the series with the verdict's mean and dates. It needs the extra `plot`.

        No mean is drawn where d is 0.5 or more, since the series then strays too far from it.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        horizon
            If given, the forecast for this many periods is added, with its 80% and 95% intervals.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import numpy as np
        >>> import fracstat as fs
        >>> walk = np.random.default_rng(0).standard_normal(300).cumsum()
        >>> fs.diagnose(walk).plot(horizon=24).get_xlabel()
        'observation'
        """
        forecast = () if horizon is None else outlook_of(self, horizon).rows
        title = verdict_text(self.label, self.probabilities)
        return plot_series(ax, self._sample, title, self._account.marks, forecast)

    @cached_property
    def _account(self) -> Account:
        sample = self._sample
        frequency = sample.frequency if sample else UNDATED
        horizons = response_horizons(frequency.per_year) if self.draws else []
        response = self.response(horizons[-1]).tolist() if horizons else []
        located = list(zip(self.break_positions, self.break_intervals, strict=False))
        about = self.mean, self.mean_path, self.direction
        shared = {name: getattr(self, name) for name in _AS_IN_ACCOUNT}
        return Account(
            frequency=frequency.name,
            breaks=list(break_rows(sample, located, *about)) if sample else (),
            regimes=self.regimes._asdict() if self.regimes else None,
            response=[(horizon, response[horizon]) for horizon in horizons],
            **shared,
        )

    @cached_property
    def _answer(self) -> Answer:
        model_free = None
        if self._sample:
            with suppress(InputError):
                estimate = exact_local_whittle(self._sample)
                model_free = estimate.d, estimate.se
        return answer_of(self._account, outlook_of(self) if self._predictive else None, model_free)

    def _view(self) -> View:
        answer, lead = self._answer, self._sample.span if self._sample else ""
        dissent = self.reasons[len(self.reasons) - len(self.dissent) :]
        notes = [*answer.remarks, *self.notes, *dissent]
        # The lead and the sentence take a line each.
        if 2 + len(answer.facts) + len(notes) > MOST_LINES:
            notes = [" ".join(notes)]
        return View(answer.sentence, [*answer.facts, *noted(notes, "Note")], lead)


def account_of(verdict: Verdict) -> Account:
    """The verdict as the reports word and store it."""
    return verdict._account


def outlook_of(verdict: Verdict, horizon: int | None = None) -> Outlook:
    """Its forecast likewise, by default as far as a stored one goes."""
    frequency = verdict._account.frequency
    horizon = frequency_named(frequency).horizon if horizon is None else horizon
    forecast = verdict.forecast(horizon, coverage=COVERAGE, quantiles=QUANTILES)
    return Outlook(forecast_rows(forecast), frequency, len(verdict._sample or ()))
