"""Gaussian likelihoods of an ARFIMA model, with the innovation variance concentrated out.

A point is d, then the partial autocorrelations of the AR and of the MA polynomial: the box
[−1, 1] for those holds exactly the stationary and invertible models.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..numerics.arma import LARGEST_ROOT, from_partials, largest_root
from ..numerics.arrays import Floats
from .kernels import autocovariances, innovations

# The variance of the series is infinite at d = 0.5, and that of its differences at 1.5.
LEVELS_RANGE, DIFFERENCES_RANGE, WHOLE_RANGE = (-1.0, 0.499), (-0.5, 1.499), (-1.0, 1.499)
# Stands for −∞, which an optimiser's differences cannot take.
IMPOSSIBLE = -1e9
NEAR_UNIT_ROOT = 0.98


class Evaluation(NamedTuple):
    loglik: float
    mean: float
    variance: float
    residuals: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Of y or of its differences. d always refers to y.

    Their mean is "zero", the "sample" mean, "fitted" by generalised least squares, or "integrated"
    out, which gives the restricted likelihood.
    """

    y: Floats
    p: int
    q: int
    differences: int
    mean: Literal["zero", "sample", "fitted", "integrated"]

    @property
    def x(self) -> Floats:
        return self.y[1:] - self.y[:-1] if self.differences else self.y

    @property
    def bounds(self) -> list[tuple[float, float]]:
        with_mean = DIFFERENCES_RANGE if self.differences else LEVELS_RANGE
        return [WHOLE_RANGE if self.mean == "zero" else with_mean, *[(-1, 1)] * (self.p + self.q)]

    def polynomials(self, point: Floats) -> tuple[Floats, Floats]:
        # T values cannot tell a root within 1/(2T) of the circle from one on it, which d covers,
        # and the autocovariances cost more the closer it is.
        ar_radius = 1 - 0.5 / len(self.y)
        ar = from_partials(point[1 : 1 + self.p], min(ar_radius, LARGEST_ROOT))
        return ar, -from_partials(point[1 + self.p :], LARGEST_ROOT)

    def has_unit_root(self, point: Floats) -> bool:
        ar, ma = self.polynomials(point)
        return max(largest_root(ar), largest_root(-ma)) > NEAR_UNIT_ROOT

    def autocovariances(self, point: Floats, n: int) -> Floats:
        return autocovariances(float(point[0]) - self.differences, *self.polynomials(point), n)

    def __call__(self, point: Floats, lags: int | None = None) -> float:
        return self.evaluate(point, lags).loglik

    def evaluate(self, point: Floats, lags: int | None = None) -> Evaluation:
        """Exact, unless each observation is conditioned on the last `lags` only."""
        if self.mean == "zero" and self.differences and point[0] < 0 and lags is None:
            # The same number, without the near-singular matrix of an overdifferenced series.
            return Likelihood(self.y, self.p, self.q, 0, "integrated").evaluate(point)
        x, n = self.x, len(self.y) - self.differences
        gamma = self.autocovariances(point, n if lags is None else min(n, lags + 1))
        errors, of_ones, variances, _ = innovations(gamma, x, 0)
        if not variances.min() > 0:
            return Evaluation(IMPOSSIBLE, math.nan, math.nan, errors)
        scales, log_det = np.sqrt(variances), float(np.log(variances).sum())
        errors, of_ones = errors / scales, of_ones / scales
        mean = float(x.mean()) if self.mean == "sample" else 0.0
        if self.mean in ("fitted", "integrated"):
            mean = float(errors @ of_ones / (of_ones @ of_ones))
        if self.mean == "integrated":
            n, log_det = n - 1, log_det + math.log(of_ones @ of_ones)
        residuals = errors - mean * of_ones
        variance = float(residuals @ residuals) / n
        loglik = -(n * (1 + math.log(2 * math.pi * variance)) + log_det) / 2
        return Evaluation(loglik, mean, variance, residuals)
