"""The scenarios' futures put together, with the volatility, the tails and the seasons."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.filters import convolve
from ..preparation.filters import Filter
from ..preparation.series import PreparedSeries
from ..prior import PRIOR
from .mixture import Mixture
from .scenario import Scenario
from .volatility import Volatility

# The first shocks are mostly the filter's start.
UNRELIABLE_SHOCKS = 2
# Below this, Student's t has hardly a variance.
FEWEST_DF = 3.0


@dataclass(frozen=True, eq=False)
class Predictive:
    """`scenarios` gives the probability of each."""

    series: PreparedSeries
    scenarios: Mapping[Scenario, float]


class Future:
    """The next values, on the prepared series' scale but with its seasons, cycles and overlap.

    Arrays have a row for each scenario. The variance of a new shock is that of `volatility` times
    its entry in `shock_factors`.
    """

    def __init__(self, predictive: Predictive, horizon: int) -> None:
        series, self.horizon = predictive.series, horizon
        self.shares = np.array(list(predictive.scenarios.values()))
        self.projections = [scenario.project(horizon) for scenario in predictive.scenarios]
        self.free = float(self.shares @ [one.free for one in self.projections])
        centres = np.array([one.centre for one in self.projections])
        patterns = series.patterns_ahead(self.shares @ centres)
        self.centres, self.pattern_variances = centres + patterns.values, patterns.variances
        self.responses = np.array([one.response for one in self.projections]) + patterns.response
        shocks = self.shares @ np.array([one.shocks for one in self.projections])
        self.volatility, sizes = _volatility(series, shocks, self.shares @ self.centres)
        self.shock_factors = sizes**2 * series.nobs / self.free
        self.filter_loadings: Floats = np.zeros((0, horizon))
        if series.filter:
            self._apply(series.filter, series)

    def _apply(self, applied: Filter, series: PreparedSeries) -> None:
        """From the future of the filter's inputs to that of the series."""
        weights, carried = applied.weights(self.horizon), applied.carried(self.horizon)
        step = weights.cumsum()
        known = (carried.values - series.level * (1 - step)) / series.scale
        self.centres = known + convolve(self.centres, weights)
        self.responses = convolve(self.responses, weights)
        self.pattern_variances = np.maximum(convolve(self.pattern_variances, weights**2), 0)
        self.filter_loadings = carried.loadings / series.scale
        self.shock_factors = self.shock_factors * applied.shock_factor
        # A new break is as likely to come in one period as in another.
        felt = np.cumsum(step**2) / np.arange(1, self.horizon + 1)
        self.projections = [
            one._replace(
                loadings=convolve(one.loadings, weights), break_variance=felt * one.break_variance
            )
            for one in self.projections
        ]

    def each_value(self) -> Mixture:
        """Each scenario has two parts: without a new break by then, and with one."""
        shares, projections = self.shares[:, None], self.projections
        shock_variances = self.volatility.variances(self.horizon) * self.shock_factors
        unbroken = convolve(self.responses**2, shock_variances) + self.pattern_variances
        unbroken += [(one.loadings**2).sum(axis=0) for one in projections]
        unbroken += (self.filter_loadings**2).sum(axis=0)
        chances = np.array([one.break_chance for one in projections])
        response = self.shares @ self.responses
        return Mixture(
            shares=np.vstack([shares * (1 - chances), shares * chances]),
            centres=np.vstack(
                [self.centres, self.centres + [one.break_shift for one in projections]]
            ),
            variances=np.vstack([unbroken, unbroken + [one.break_variance for one in projections]]),
            df=self.degrees_of_freedom(np.cumsum(response**4) / np.cumsum(response**2) ** 2),
        )

    def covariance(self) -> Floats:
        """Of the values with each other, if there is no new break."""
        steps = np.arange(self.horizon)
        shock_variances = self.volatility.variances(self.horizon) * self.shock_factors
        total = np.diag(self.pattern_variances) + self.filter_loadings.T @ self.filter_loadings
        apart = self.centres - self.shares @ self.centres
        for i, projection in enumerate(self.projections):
            effects = np.tril(self.responses[i][steps[:, None] - steps])
            own = (
                effects * shock_variances @ effects.T + projection.loadings.T @ projection.loadings
            )
            total += self.shares[i] * (own + np.outer(apart[i], apart[i]))
        return total

    def degrees_of_freedom(self, concentration: Floats) -> Floats:
        """Of a sum of shocks, where `concentration` is one over their effective number.

        Tails thin as more shocks are summed, and thicken with the doubt about their scale.
        """
        lasting = PRIOR.volatility.lasting_share_of_tails
        fatness = (lasting + (1 - lasting) * concentration) / self.volatility.df + 1 / self.free
        return np.asarray(np.maximum(1 / fatness, FEWEST_DF))


def _volatility(series: PreparedSeries, shocks: Floats, path: Floats) -> tuple[Volatility, Floats]:
    """Of the shocks relative to the sizes that the seasons give them; and those along `path`."""
    past, by_seasons = slice(UNRELIABLE_SHOCKS, series.nobs), series.shock_sizes(path)
    # The sizes are raised to the power under which the shocks so far are likeliest.
    sizes = min(
        (by_seasons**power for power in PRIOR.volatility.powers_of_level),
        key=lambda s: np.log(np.abs(shocks[past] / s[past]).mean() * s[past]).sum(),
    )
    relative = Volatility.of(shocks[past] / sizes[past], series.pilot.local[past] / sizes[past])
    return relative, sizes[series.nobs :]
