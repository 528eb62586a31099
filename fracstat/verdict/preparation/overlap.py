"""Overlapping rates, such as year-on-year inflation: each value sums the last n one-period rates.

Neighbours share n − 1 of those rates, which passes for a unit root. So the verdict and the tests
to quote are for the one-period rates, which are recovered here.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...checks import InputError
from ...numerics.arrays import Floats, lagged
from ...numerics.filters import ar_filter, correlate
from ...series.sample import Sample, as_sample
from ..prior import PRIOR
from .calendar import Calendar
from .decomposition import without_cycles, without_seasons
from .filters import Carried, Compounding, Filter
from .moving_mean import InputModel, MovingMean
from .scales import weighted_fit

# The range of overlaps that are looked for.
SHORTEST, LONGEST = 3, 66
# A rate that enters the sum leaves it n periods later, so the steps have a correlation of −0.5 at
# that lag. Only a series with this much of it, and so many standard errors, is examined further.
LEAST_ECHO, ECHO_ERRORS = 0.22, 2.0
# Steps beyond this quantile of their sizes are clipped for that.
CLIPPED = 0.9
# The fit starts from this AR term and noise, and is repeated so many times.
FIRST_AR, FIRST_NOISE, ROUNDS = 0.4, 0.15, 3
# Trial values of the log of the highest gross rate over the lowest, and steps that refine one.
LOG_RANGES, FINER = np.geomspace(0.04, 8, 11), np.geomspace(0.75, 1 / 0.75, 9)


@dataclass(frozen=True, eq=False)
class Overlap(Filter):
    """`inputs` are the one-period rates, times `periods`, at the dates of the sample.

    `last_errors` are the loadings of the errors in the last `periods` − 1 of them, and `noise` is
    the standard deviation of what is no part of the sum, such as rounding.
    """

    periods: int
    inputs: Floats
    compounding: Compounding
    last_errors: Floats
    noise: float
    shock_factor: float
    log_likelihood: float

    def weights(self, count: int) -> Floats:
        return (np.arange(count) < self.periods) / self.periods

    def carried(self, horizon: int) -> Carried:
        """The rates that have yet to leave the sum: the base effect."""
        staying = np.tri(self.periods - 1, horizon) / self.periods
        loadings = np.vstack([self.last_errors @ staying, self.noise * np.eye(horizon)])
        return Carried(self.inputs[1 - self.periods :] @ staying, loadings)

    def spans_years(self, sample: Sample) -> bool:
        year = sample.frequency.per_year
        return year > 0 and self.periods % year == 0

    def rates(self, sample: Sample) -> Sample:
        """The one-period rates as a sample of their own."""
        return sample.once(
            self, lambda: replace(as_sample(self.inputs), dates=sample.dates, labels=sample.labels)
        )


def find_overlap(sample: Sample, setting: int | str) -> Overlap | None:
    """`setting` is that of `Settings`. Raises InputError if the sample is too short for it."""
    if isinstance(setting, str):
        return sample.once("overlap", lambda: _recognised(sample))
    periods = setting
    if periods > len(sample) / 2:
        raise InputError(
            f"Rates that overlap by {periods} periods need {2 * periods} observations, and the "
            f"sample has {len(sample)}; use the one-period rates."
        )
    return sample.once(("overlap", periods), lambda: _fit(sample, periods)) if periods > 1 else None


def _recognised(sample: Sample) -> Overlap | None:
    year, prior = sample.frequency.per_year, PRIOR.overlap
    usual = {n: odds for n, odds in prior.log_odds_by_periods_in_a_year.items() if year in (n, 0)}
    found, best = None, 0.0
    for periods in _suspects(sample.values, list(usual)):
        try:
            overlap = _fit(sample, periods)
            odds = overlap.log_likelihood - _log_likelihood_without(sample, periods)
        except InputError:
            # The series has no shocks, as the verdict will say.
            continue
        odds -= usual.get(periods, prior.log_odds_for_another_span)
        if odds > best:
            found, best = overlap, odds
    return found


def _suspects(y: Floats, usual: list[int]) -> list[int]:
    """The usual lags at which the steps are undone, and the lag at which they are most."""
    lags = np.arange(SHORTEST, min(LONGEST, len(y) // 3) + 1)
    correlations, n = _correlations(np.diff(y), 2), len(y) - 1
    # Two AR terms leave an echo of their own at lag 3.
    if correlations[3] < -LEAST_ECHO:
        correlations[3] = _correlations(np.diff(y), 1)[3]
    echoes, repeats = -correlations[lags], correlations[2 * lags]
    # A cycle undoes its steps too, but then repeats them.
    clear = (echoes > max(LEAST_ECHO, ECHO_ERRORS / math.sqrt(n))) & (repeats < 0.6 * echoes)
    strongest = lags[echoes.argmax()] if echoes.max() > 2 * ECHO_ERRORS / math.sqrt(n) else None
    return [int(lag) for lag in lags[clear] if lag in usual or lag == strongest]


def _correlations(steps: Floats, order: int) -> Floats:
    """Of the shocks of an autoregression, from lag 0 on."""
    clipped = _clipped(steps)
    ar = np.linalg.lstsq(lagged(clipped, range(1, order + 1)), clipped)[0]
    shocks = _clipped(ar_filter(steps, ar))
    return correlate(shocks, shocks) / (shocks @ shocks + 1e-18)


def _clipped(x: Floats) -> Floats:
    x = x - np.median(x)
    limit = np.quantile(np.abs(x), CLIPPED)
    x = np.clip(x, -limit, limit)
    return np.asarray(x - x.mean())


def _log_likelihood_without(sample: Sample, lag: int) -> float:
    """Of an autoregression with seasons, or with the mild echo that their adjustment leaves."""
    pilot = without_cycles(without_seasons(sample.values, Calendar.of(sample))).pilot
    shocks, scales = pilot.shocks[len(pilot.ar) :], pilot.scales[len(pilot.ar) :]
    earlier = lagged(shocks, range(lag, lag + 1))
    rest = (shocks - earlier @ weighted_fit(earlier, shocks, 1 / scales)) / scales
    return float(-np.log(scales).sum() - len(rest) / 2 * np.log(np.mean(rest**2)))


def _fit(sample: Sample, periods: int) -> Overlap:
    """Compounding also shrinks an outlier, so it must beat a whole fit without it."""
    found = _iterate(sample, periods, may_compound=True)
    if not found.compounding.curvature:
        return found
    plain = _iterate(sample, periods, may_compound=False)
    odds = found.log_likelihood - plain.log_likelihood
    return found if odds > PRIOR.overlap.log_odds_for_compounding else plain


def _iterate(sample: Sample, periods: int, may_compound: bool) -> Overlap:
    """The rates give their model, and the model better rates."""
    y, count = sample.values, len(sample) + periods - 2
    size = periods * float(np.diff(y).std()) + 1e-6
    model = InputModel(np.array([FIRST_AR]), np.zeros(count), np.full(count, size))
    mean, compounding = MovingMean(periods, model, FIRST_NOISE * size / periods), Compounding()
    for _ in range(ROUNDS):
        compounding = _likeliest_compounding(mean, y) if may_compound else compounding
        logs = compounding.undo(y)
        model = InputModel.of(mean.inputs(logs))
        shock = float(np.median(model.scales)) / periods
        trials = [MovingMean(periods, model, share * shock) for share in PRIOR.overlap.noises]
        mean = trials[int(np.argmax([trial.log_likelihood(logs) for trial in trials]))]
    x, variance = mean.inputs(logs), mean.variance(logs)
    sd = sample.scale * math.sqrt(variance)
    return Overlap(
        periods=periods,
        inputs=sample.level + sample.scale * x[periods - 1 :],
        compounding=Compounding(sample.level, compounding.curvature / sample.scale),
        last_errors=sd * mean.last_errors(),
        noise=sd * mean.noise,
        shock_factor=variance / float(np.mean(model.shocks(x) ** 2) + 1e-300),
        log_likelihood=_log_likelihood(mean, y, compounding),
    )


def _likeliest_compounding(mean: MovingMean, y: Floats) -> Compounding:
    def of(log_range: float) -> Compounding:
        curvature = math.expm1(log_range) / (y.max() - math.exp(log_range) * y.min())
        return Compounding(0.0, float(curvature))

    def score(log_range: float) -> float:
        return _log_likelihood(mean, y, of(log_range))

    # Both signs are tried, so that turning a series over changes nothing.
    best = max(max([*LOG_RANGES, *-LOG_RANGES], key=score) * FINER, key=score)
    return of(best if score(best) > score(0) + PRIOR.overlap.log_odds_for_compounding else 0)


def _log_likelihood(mean: MovingMean, y: Floats, compounding: Compounding) -> float:
    logs = compounding.undo(y)
    jacobian = -np.log(compounding.slopes(logs[len(mean.model.ar) :])).sum()
    return mean.log_likelihood(logs) + float(jacobian)
