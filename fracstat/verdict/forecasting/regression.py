"""The future of a regression with ARFIMA errors.

Filtered to its shocks, the series is a plain regression whose regressors are known beyond the
sample too. Their fit there, passed back through the filter, is the forecast.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics.arma import arma_filter
from ...numerics.arrays import Floats, delayed, lagged
from ...numerics.filters import convolve, difference, step_response
from ..dynamics import Dynamics
from ..kernels.short_run import IMPULSE, ONES, RAMP, STEP
from ..means import Term
from ..preparation.scales import LARGEST_SHOCK
from ..preparation.series import PreparedSeries
from ..prior import PRIOR
from .new_breaks import BreaksSoFar, NewBreaks
from .ridge import Ridge
from .scenario import Projection, Scenario


@dataclass(frozen=True, eq=False)
class RegressionScenario(Scenario):
    """The series follows these terms and dynamics, after its first `since` observations.

    The terms of the mean's breaks come last. Without `breaks`, no further one is expected.
    """

    series: PreparedSeries
    dynamics: Dynamics
    terms: tuple[Term, ...]
    breaks: BreaksSoFar | None = None
    since: int = 0

    def project(self, horizon: int) -> Projection:
        series, n, dynamics = self.series, self.series.nobs, self.dynamics
        shapes, response = self._whitened_shapes(n + horizon), dynamics.response(horizon - 1)
        # Beyond the sample this is what the past alone contributes.
        white = dynamics.whiten(difference(np.append(series.values, np.zeros(horizon)), dynamics.d))
        fit = self._fit(shapes, white[:n] - series.pilot.skew_offset)
        sizes, kinds = fit.coefficients[: len(self.terms)], np.array([t.shape for t in self.terms])
        slope = float(sizes[kinds == RAMP].sum())
        ahead, loadings = fit.ahead - white[n:], fit.loadings
        chance: Floats = np.zeros(horizon)
        variance = chance
        if self.breaks:
            breaks = NewBreaks.like(self.breaks, sizes, slope, series.pilot.local)
            move, more = breaks.late(fit, shapes[self.breaks.shape])
            ahead, loadings = ahead + move, np.vstack([loadings, more])
            chance, variance = breaks.to_come(horizon)
        skew = series.pilot.skew_offset + float(sizes[kinds == ONES].sum())
        centre = convolve(ahead, response) + self._skew_effect(skew, response)
        shocks = np.where(np.arange(n) < self.since, series.pilot.shocks, fit.residuals)
        return Projection(
            centre=self._with_growth_fading(centre, slope / n),
            loadings=convolve(loadings, response),
            response=response,
            shocks=shocks,
            free=n - len(self.terms) - sum(map(bool, dynamics[1:])) - 1,
            break_chance=chance,
            break_shift=np.zeros(horizon),
            break_variance=variance,
        )

    def _whitened_shapes(self, length: int) -> dict[int, Floats]:
        n, step = self.series.nobs, self.dynamics.whiten(step_response(self.dynamics.d, length))
        ones = np.append(np.ones(n), np.zeros(length - n))
        return {ONES: ones, IMPULSE: difference(step, 1), STEP: step, RAMP: step.cumsum() / n}

    def _fit(self, shapes: dict[int, Floats], target: Floats) -> Ridge:
        """On the terms, and on the directions in which errors of the short run move the shocks."""
        series, n, prior = self.series, len(target), PRIOR.future
        rows = np.array([delayed(shapes[term.shape], term.start) for term in self.terms])
        sds = [term.sd for term in self.terms]
        weights = np.where(np.arange(n) < self.since, 0.0, series.weights)
        shocks, limit = np.zeros(rows.shape[1]), LARGEST_SHOCK * series.pilot.local
        shocks[:n] = np.clip(Ridge(rows, target, weights, np.array(sds)).residuals, -limit, limit)
        shocks[: self.since + 1] = 0
        ar_part = arma_filter(shocks, self.dynamics.phi1, self.dynamics.phi2, 0.0, 0.0)
        earlier = lagged(shocks, range(1, len(prior.further_ma_sds) + 1)).T
        rows = np.vstack([rows, delayed(ar_part, 1), earlier])
        return Ridge(
            rows, target, weights, np.array([*sds, prior.ar_error_sd, *prior.further_ma_sds])
        )

    def _skew_effect(self, skew: float, response: Floats) -> Floats:
        spread = self.series.pilot.local.mean() * np.sqrt(np.cumsum(response**2))
        limit = PRIOR.future.largest_skew_effect * spread
        return np.asarray(np.clip(skew * response.cumsum(), -limit, limit))

    def _with_growth_fading(self, centre: Floats, drift: float) -> Floats:
        if self.dynamics.d <= 1:
            return centre
        last, steps = self.series.values[-1], np.arange(1, len(centre) + 1)
        kept = np.exp(-PRIOR.future.growth_fading * (self.dynamics.d - 1) * steps)
        return np.asarray(last + np.cumsum(drift + kept * (np.diff(centre, prepend=last) - drift)))
