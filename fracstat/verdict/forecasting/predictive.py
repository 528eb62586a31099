"""The scenarios' futures put together, with the volatility, the tails and the seasons."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.filters import convolve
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

    def distribution(self, horizon: int) -> Mixture:
        """Of the next values, on the prepared series' scale but with its seasons and cycles.

        Each scenario has two parts: with a new break by then, and without.
        """
        series, shares = self.series, np.array(list(self.scenarios.values()))
        projections = [scenario.project(horizon) for scenario in self.scenarios]
        free = float(shares @ [one.free for one in projections])
        centres = np.array([one.centre for one in projections])
        patterns = series.patterns_ahead(shares @ centres)
        shocks = shares @ np.array([one.shocks for one in projections])
        variances, df = self._next_shocks(shocks, shares @ centres + patterns.values)
        responses = np.array([one.response for one in projections]) + patterns.response
        unbroken = convolve(responses**2, variances * series.nobs / free)
        unbroken += patterns.variances + [(one.loadings**2).sum(axis=0) for one in projections]
        chances = np.array([one.break_chance for one in projections])
        return Mixture(
            shares=np.vstack([shares[:, None] * (1 - chances), shares[:, None] * chances]),
            centres=np.vstack([centres, centres]) + patterns.values,
            variances=np.vstack([unbroken, unbroken + [one.break_variance for one in projections]]),
            df=_degrees_of_freedom(df, shares @ responses, free),
        )

    def _next_shocks(self, shocks: Floats, path: Floats) -> tuple[Floats, float]:
        """The variances of the shocks along the forecast `path`, and their degrees of freedom."""
        n, sizes = self.series.nobs, self.series.shock_sizes(path)
        past = slice(UNRELIABLE_SHOCKS, n)
        # The sizes are raised to the power under which the shocks so far are likeliest.
        sizes = min(
            (sizes**power for power in PRIOR.volatility.powers_of_level),
            key=lambda s: np.log(np.abs(shocks[past] / s[past]).mean() * s[past]).sum(),
        )
        local = self.series.pilot.local[past]
        volatility = Volatility.of(shocks[past] / sizes[past], local / sizes[past])
        return volatility.variances(len(path)) * sizes[n:] ** 2, volatility.df


def _degrees_of_freedom(of_shocks: float, response: Floats, free: float) -> Floats:
    """Tails thin as more shocks are summed, and thicken with the doubt about their scale."""
    lasting = PRIOR.volatility.lasting_share_of_tails
    concentration = np.cumsum(response**4) / np.cumsum(response**2) ** 2
    fatness = (lasting + (1 - lasting) * concentration) / of_shocks + 1 / free
    return np.asarray(np.maximum(1 / fatness, FEWEST_DF))
