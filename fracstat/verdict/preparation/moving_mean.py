"""The inputs of a moving mean, recovered from it.

y_t = (x_t + … + x_{t−n+1})/n + e_t, where x is an autoregression and e is white noise. The mean
hides any pattern of period n in x, so dividing by the filter would let every rounding error echo
for ever. The conditional mean of x does not, and its precision matrix is banded.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from ...numerics.arrays import Floats
from ...numerics.filters import ar_filter
from .scales import fit_pilot

# The precision of the first inputs, which have no past, for a series with a variance of 1.
VAGUE = 1e-6


class InputModel(NamedTuple):
    """φ(L) x_t = drift_t + σ scales_t ε_t. The drifts and scales start after len(ar) inputs."""

    ar: Floats
    drifts: Floats
    scales: Floats

    @classmethod
    def of(cls, x: Floats) -> "InputModel":
        pilot = fit_pilot(x)
        order = len(pilot.ar)
        return cls(pilot.ar, (ar_filter(x, pilot.ar) - pilot.shocks)[order:], pilot.scales[order:])

    def shocks(self, x: Floats) -> Floats:
        """In units of σ."""
        return (ar_filter(x, self.ar)[len(self.ar) :] - self.drifts) / self.scales


@dataclass(frozen=True, eq=False)
class MovingMean:
    """A mean of `periods` inputs, whose noise e has a standard deviation of σ·`noise`."""

    periods: int
    model: InputModel
    noise: float

    def inputs(self, y: Floats) -> Floats:
        """Their conditional mean. It starts `periods` − 1 steps before y."""
        model = self.model
        pulls = np.convolve(y, self._window) / self.noise**2
        pulls += np.convolve(model.drifts / model.scales**2, self._polynomial[::-1])
        return np.asarray(cho_solve_banded((self._root, True), pulls, check_finite=False))

    def log_likelihood(self, y: Floats) -> float:
        """Of y given its first len(ar) values, at the likeliest σ and less a constant."""
        order, start = len(self.model.ar), self._start
        rss, count = self._rss(y) - start._rss(y[:order]), len(y) - order
        return (
            start._log_spread - self._log_spread - count / 2 * float(np.log(rss / count + 1e-300))
        )

    def variance(self, y: Floats) -> float:
        """The estimate of σ²."""
        return self._rss(y) / (len(y) - len(self.model.ar))

    def last_errors(self) -> Floats:
        """The loadings of the errors in the last `periods` − 1 inputs, in units of σ."""
        count = self.periods - 1
        corner, (rows, columns) = np.zeros((count, count)), np.tril_indices(count)
        corner[rows, columns] = self._root[rows - columns, columns - count]
        return np.asarray(np.linalg.inv(corner))

    def _rss(self, y: Floats) -> float:
        x = self.inputs(y)
        errors = (y - np.convolve(x, self._window, "valid")) / self.noise
        shocks, first = self.model.shocks(x), x[: len(self.model.ar)]
        return float(errors @ errors + shocks @ shocks + VAGUE * first @ first)

    @property
    def _nobs(self) -> int:
        return len(self.model.scales) + len(self.model.ar) - self.periods + 1

    @property
    def _window(self) -> Floats:
        return np.full(self.periods, 1 / self.periods)

    @property
    def _polynomial(self) -> Floats:
        return np.append(1, -self.model.ar)

    @cached_property
    def _start(self) -> "MovingMean":
        ar, drifts, scales = self.model
        kept = slice(self.periods - 1)
        return MovingMean(self.periods, InputModel(ar, drifts[kept], scales[kept]), self.noise)

    @cached_property
    def _log_spread(self) -> float:
        """Half the log determinant of the covariance of y."""
        spreads = np.log(self.model.scales).sum() + self._nobs * np.log(self.noise)
        return float(spreads + np.log(self._root[0]).sum())

    @cached_property
    def _root(self) -> Floats:
        order, length = len(self.model.ar), self._nobs + self.periods - 1
        bands = np.zeros((max(self.periods, order + 1), length))
        bands[0, :order] = VAGUE
        equations = (
            (self._window, np.full(self._nobs, self.noise**-2)),
            (self._polynomial[::-1], self.model.scales**-2),
        )
        for terms, precisions in equations:
            for lag in range(len(terms)):
                products = terms[lag:] * terms[: len(terms) - lag]
                bands[lag, : length - lag] += np.convolve(precisions, products)
        return np.asarray(cholesky_banded(bands, lower=True, check_finite=False))
