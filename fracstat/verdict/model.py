"""y = mean + u, with φ(L) Δ^d u = (1 + θL) σ s_t ε_t: one explanation at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..filters import difference, step_response
from . import priors
from .kernels import arma_filter, over_short_run
from .scales import Pilot


@dataclass(frozen=True)
class Mean:
    """`kind` is "constant", "trend", "level_breaks" or "trend_breaks"."""

    kind: str
    positions: tuple[int, ...] = ()

    @property
    def has_line(self) -> bool:
        return self.kind.startswith("trend")


class Dynamics(NamedTuple):
    d: float
    theta: float
    phi1: float
    phi2: float

    def whiten(self, x: Floats) -> Floats:
        """The ARMA part only."""
        return arma_filter(x, -self.theta, 0.0, -self.phi1, -self.phi2)

    def response(self, horizon: int) -> Floats:
        fractional = step_response(1 - self.d, horizon + 1)
        return arma_filter(fractional, self.phi1, self.phi2, self.theta, 0.0)


class Model:
    """The filtered series and regressors, kept for each d that has been visited."""

    def __init__(self, x: Floats, pilot: Pilot) -> None:
        self.x, self.nobs, self.weights = x, len(x), 1 / pilot.scales
        # Skewed shocks, once weighted, have a mean of their own, which must not pass for drift.
        self.tilt, self.tilt_sd = pilot.tilt
        self.tilt_matters = self.tilt_sd**2 * float(self.weights @ self.weights) > 0.1
        self.step_sd = float(np.diff(x).std())
        self.start_sd = 3 * float(pilot.local[0])
        self._filtered: dict[float, tuple[Floats, Floats, Floats]] = {}

    def filtered(self, d: float) -> tuple[Floats, Floats, Floats]:
        """Δ^d of the series, of a step and of a ramp that rises by 1 over the sample."""
        if d not in self._filtered:
            step = step_response(d, self.nobs)
            self._filtered[d] = difference(self.x, d), step, np.cumsum(step) / self.nobs
        return self._filtered[d]

    def unfiltered(self, d: float) -> int:
        """Whether the error of the tilt needs a regressor. Near d = 0 the level is one."""
        return int(self.tilt_matters and abs(d) > 0.1)

    def break_sd(self, mean: Mean, d: float) -> float:
        return self.slope_sd(priors.KINK_SD, d) if mean.has_line else priors.STEP_SD

    def slope_sd(self, rises: tuple[float, float], d: float) -> float:
        return float(max(rises[0], rises[1] * self.step_sd * self.nobs ** min(d, 1)))

    def regression(self, mean: Mean, d: float) -> tuple[Floats, Floats]:
        """Rows of regressors and then the series, all filtered by Δ^d; and prior precisions.

        The level, the line and the breaks are the last regressors, in that order.
        """
        series, step, ramp = self.filtered(d)
        terms: list[tuple[Floats, int, float]] = []
        if self.unfiltered(d):
            terms.append((np.ones(self.nobs), 0, self.tilt_sd))
        if d < 0:
            # Below zero the filter sums, so it never forgets the shock before the sample.
            terms.append((np.diff(step, prepend=0.0), 0, self.start_sd))
        terms.append((step, 0, priors.LEVEL_SD))
        if mean.has_line:
            terms.append((ramp, 0, self.slope_sd(priors.LINE_SD, d)))
        break_sd = self.break_sd(mean, d)
        terms += [(ramp if mean.has_line else step, k, break_sd) for k in mean.positions]
        columns = np.zeros((len(terms) + 1, self.nobs))
        for row, (shape, start, _) in zip(columns, terms, strict=False):
            row[start:] = shape[: self.nobs - start]
        columns[-1] = series
        return columns, np.array([sd**-2 for _, _, sd in terms])

    def evidence(self, mean: Mean, d: float, floor: float = -np.inf) -> tuple[float, Dynamics]:
        """log p(y | mean, d), only roughly if far below `floor`; and the likeliest short run."""
        columns, precision = self.regression(mean, d)
        value, *short_run = over_short_run(
            columns,
            self.weights,
            precision,
            self.unfiltered(d),
            self.tilt,
            *priors.ma_prior(d == round(d), self.nobs),
            priors.ar_prior(d, self.nobs),
            floor,
        )
        return value, Dynamics(d, *short_run)

    def whitened(self, mean: Mean, dynamics: Dynamics) -> tuple[Floats, Floats]:
        """The regression with white errors of one variance."""
        columns, precision = self.regression(mean, dynamics.d)
        for row in columns[self.unfiltered(dynamics.d) :]:
            row[:] = dynamics.whiten(row)
        columns[-1] -= self.tilt
        return columns * self.weights, precision

    def path(self, mean: Mean, dynamics: Dynamics) -> Floats:
        """The posterior mean of the mean, at every observation."""
        columns, precision = self.whitened(mean, dynamics)
        gram = columns[:-1] @ columns.T
        coefficients = np.linalg.solve(gram[:, :-1] + np.diag(precision), gram[:, -1])
        plain = self.regression(mean, 0.0)[0][:-1]
        return np.asarray(coefficients[-len(plain) :] @ plain)
