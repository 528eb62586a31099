"""What the reader of a fit should know."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from ..estimators.estimate import boundary_notes
from ..numerics.arrays import Floats
from ..series.next_dates import next_dates
from ..series.periods import WEEKLY
from ..series.plurals import counted
from ..series.sample import Sample
from .likelihood import Likelihood
from .search import RIVAL_GAP, Peak


def model_notes(likelihood: Likelihood, peaks: Sequence[Peak]) -> Iterator[str]:
    """`peaks` are the fit, then other maxima with their log-likelihoods on the same footing."""
    best = peaks[0]
    d = float(best.point[0])
    if likelihood.differences:
        yield "Fitted to the first differences, with a drift; d is that of the series itself."
        if d < 0.5:
            yield "d is below 0.5: the series may be stationary around a linear trend."
        if d > 1.45:
            yield "d is near 1.5, the most that one difference allows; fit the differences instead."
    yield from boundary_notes(d, likelihood.bounds[0])
    if likelihood.has_unit_root(best.point):
        yield "An AR or MA root is near the unit circle, where d and se are unreliable."
    for rival in peaks:
        if rival.loglik > best.loglik - RIVAL_GAP and abs(rival.point[0] - d) > 0.2:
            terms = "a near-unit root" if likelihood.has_unit_root(rival.point) else "other terms"
            fits = "slightly better" if rival.loglik > best.loglik else "about as well"
            yield f"d = {rival.point[0]:.2f} with {terms} fits {fits}; se does not allow for that."
            break


def residual_notes(residuals: Floats, parameters: int, per_year: int) -> Iterator[str]:
    """Ljung and Box's test, with each lag scaled so that changing variance does not trip it."""
    lags = min(max(parameters + 10, per_year if per_year <= 52 else 0), len(residuals) // 2)
    products = [residuals[lag:] * residuals[:-lag] for lag in range(1, lags + 1)]
    statistic = sum(row.sum() ** 2 / (row @ row + 1e-300) for row in products)
    if lags > parameters and special.chdtrc(lags - parameters, statistic) < 0.01:
        yield "The residuals are autocorrelated (p < 0.01); raise ar or ma, or remove seasons."
    if np.mean(residuals**4) > 6 * np.mean(residuals**2) ** 2:
        yield "The residuals have heavy tails, but the intervals assume normal shocks of one size."


def date_notes(sample: Sample) -> Iterator[str]:
    if sample.dates is None:
        return
    if next_dates(sample.dates, 1) is None:
        yield "The dates follow no calendar, so forecasts are labelled by position."
    elif sample.frequency.months or sample.frequency == WEEKLY:
        gaps = int((np.diff(sample.frequency.ordinals(sample.dates)) > 1).sum())
        if gaps:
            yield f"The dates have {counted(gaps, 'gap')}; observations are taken as consecutive."
