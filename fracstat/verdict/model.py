"""y = mean + u, with φ(L) Δ^d u = (1 + θL) σ s_t ε_t: one explanation at a time."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..checks import InputError
from ..numerics.arrays import Floats
from ..numerics.filters import difference, fast_length, step_response, weights
from . import priors
from .kernels import IMPULSE, ONES, RAMP, SERIES, STEP, ZEROS, over_short_run
from .recursions import arma_filter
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
        self.squared_weights, self._room = self.weights**2, np.zeros((ZEROS + 1, self.nobs + 2))
        self._spectra: dict[int, np.ndarray] = {}
        self._known: dict[tuple[Mean, float], Floats] = {}
        self._shared: dict[float, Floats] = {}
        self._shapes: dict[float, Floats] = {}

    def shapes(self, d: float) -> Floats:
        """Ones; and Δ^d of an impulse, a step, a ramp that rises by 1 and the series."""
        if d not in self._shapes:
            shapes, step = np.empty((SERIES + 1, self.nobs)), step_response(d, self.nobs)
            shapes[ONES], shapes[IMPULSE], shapes[STEP] = 1, difference(step, 1), step
            shapes[RAMP], shapes[SERIES] = step.cumsum() / self.nobs, self._difference(d)
            self._shapes[d] = shapes
        return self._shapes[d]

    def _difference(self, d: float) -> Floats:
        """As `difference`, but the series is transformed once for each whole order."""
        whole, size = round(d), fast_length(self.nobs)
        if d == whole:
            return difference(self.x, d)
        if whole not in self._spectra:
            self._spectra[whole] = np.fft.rfft(difference(self.x, max(whole, 0)), size)
        product = self._spectra[whole] * _filter_spectrum(d - whole, self.nobs)
        return difference(np.fft.irfft(product, size)[: self.nobs], min(whole, 0))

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
        layout, precision = self._layout(mean, d)
        shapes, columns = self.shapes(d), np.zeros((len(layout), self.nobs))
        for row, (shape, start) in enumerate(layout):
            columns[row, start:] = shapes[shape, : self.nobs - start]
        return columns, precision

    def _layout(self, mean: Mean, d: float) -> tuple[list[tuple[int, int]], Floats]:
        """Each row's shape and delay; and prior precisions."""
        terms = [(ONES, 0, self.tilt_sd)] * self.unfiltered(d)
        if d < 0:
            # Below zero the filter sums, so it never forgets the shock before the sample.
            terms.append((IMPULSE, 0, self.start_sd))
        terms.append((STEP, 0, priors.LEVEL_SD))
        if mean.has_line:
            terms.append((RAMP, 0, self.slope_sd(priors.LINE_SD, d)))
        shape, break_sd = RAMP if mean.has_line else STEP, self.break_sd(mean, d)
        terms += [(shape, k, break_sd) for k in mean.positions]
        layout = [*(term[:2] for term in terms), (SERIES, 0)]
        return layout, np.array([sd**-2 for _, _, sd in terms])

    def evidence(self, mean: Mean, d: float, floor: float = -np.inf) -> tuple[float, Dynamics]:
        """log p(y | mean, d), only roughly if far below `floor`; and the likeliest short run."""
        layout, precision = self._layout(mean, d)
        theta, log_theta = priors.ma_prior(d == round(d), self.nobs)
        if d not in self._shared:
            self._shared[d] = np.full((len(theta), SERIES + 1, SERIES + 1, 6), np.nan)
        if (known := self._known.get((mean, d))) is None:
            known = self._known[mean, d] = np.full((len(theta), 3), np.nan)
        value, *short_run = over_short_run(
            self.shapes(d),
            np.array(layout, np.int64),
            self.squared_weights,
            precision,
            self.tilt,
            theta,
            log_theta,
            priors.ar_prior(d, self.nobs),
            floor,
            known,
            self._shared[d],
            self._room,
        )
        if not math.isfinite(value):
            raise InputError(
                "The series follows a fixed path, with shocks too small to be modelled."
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


@lru_cache(maxsize=64)
def _filter_spectrum(d: float, nobs: int) -> np.ndarray:
    """Every series of one length visits the same grid of d."""
    return np.fft.rfft(weights(d, nobs), fast_length(nobs))
