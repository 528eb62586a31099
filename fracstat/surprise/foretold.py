"""A verdict's forecast, followed through the values that came after it."""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..verdict.forecasting.predictive import Future, Predictive
from ..verdict.forecasting.volatility import mean_size


class Stretches(NamedTuple):
    """The last 1, 2, … values, each stretch as it was forecast just before it began.

    `errors` are the one-step errors, newest first. Row k − 1 of `variances` has theirs as foretold
    before the last k values, and zeros beyond those. `gaps` is by how much each stretch's mean
    exceeded its forecast, in the user's units.
    """

    errors: Floats
    variances: Floats
    gaps: Floats


class Foretold:
    """The next `horizon` values are jointly Gaussian, so each one updates the forecast of the rest.

    With covariance A·D·Aᵀ and A unit lower triangular, A⁻¹ turns them into one-step errors, and
    column t of A is how error t moves the later forecasts.
    """

    def __init__(self, predictive: Predictive, horizon: int) -> None:
        self.future, self._series = Future(predictive, horizon), predictive.series
        root = np.linalg.cholesky(self.future.covariance())
        self._effects = root / root.diagonal()
        # A one-step error is larger than a shock, for the doubt about the model.
        self._inflation = root.diagonal() ** 2 / self.future.volatility.variances(horizon)

    @property
    def bulk_share(self) -> float:
        """The variance of a Gaussian with the mean size of a shock, as a share of the shock's."""
        df = self.future.volatility.df
        return (df - 2) / df * mean_size(df) ** 2 * math.pi / 2

    def stretches(self, outcomes: Floats, window: int) -> Stretches:
        """`outcomes` are all the values since the verdict's sample, at least `window` of them."""
        count, future, series = len(outcomes), self.future, self._series
        effects, inflation = self._effects[:count, :count], self._inflation[:count]
        expected = future.shares @ future.centres[:, :count]
        observed = series.on_scale(outcomes)
        errors = np.linalg.solve(effects, observed - expected)
        foretold = future.volatility.variances_along(errors / np.sqrt(inflation), window)
        back = np.arange(window)
        times, steps = count - 1 - back, back[:, None] - back
        variances = np.tril(foretold[times[:, None], steps] * inflation[times])
        # Row k − 1 is the forecast of every value from before the last k.
        forecasts = observed - np.cumsum((effects * errors).T[times], axis=0)
        gaps = (series.in_units(observed) - series.in_units(forecasts)).sum(axis=1) / (back + 1)
        return Stretches(errors[times], variances, gaps)
