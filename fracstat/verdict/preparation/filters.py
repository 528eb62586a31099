"""Filters that are undone before the verdict, and applied again to a forecast."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats

# A value is taken to lie at least this share of the way from a fall of 100% to the centre.
LOWEST_GROSS_RATE = 1e-4
LARGEST_EXPONENT = 200.0


class Carried(NamedTuple):
    """What the past alone puts into the next values, and the loadings of its errors."""

    values: Floats
    loadings: Floats


class Filter(ABC):
    """The series is a weighted mean of the present and past `inputs`, all in the user's units.

    Estimated inputs are smoother than true ones, whose shocks have `shock_factor` times the
    variance.
    """

    inputs: Floats
    shock_factor: float

    @abstractmethod
    def weights(self, count: int) -> Floats:
        """Of the inputs 0, 1, … periods back. All of them together sum to 1."""

    @abstractmethod
    def carried(self, horizon: int) -> Carried:
        """The next values if every further input were zero."""


@dataclass(frozen=True)
class Compounding:
    """Percent changes compound, and only their logarithms add up.

    log(1 + y/100) is linear in log(1 + curvature·(y − centre)) for one curvature, whatever the
    units and the zero of y. A curvature of 0 leaves the values as they are.
    """

    centre: float = 0.0
    curvature: float = 0.0

    def undo(self, y: Floats) -> Floats:
        if not self.curvature:
            return y
        net = np.maximum(self.curvature * (y - self.centre), LOWEST_GROSS_RATE - 1)
        return np.asarray(self.centre + np.log1p(net) / self.curvature)

    def apply(self, logs: Floats) -> Floats:
        if not self.curvature:
            return logs
        return np.asarray(self.centre + np.expm1(self._exponents(logs)) / self.curvature)

    def slopes(self, logs: Floats) -> Floats:
        """The derivative of `apply`."""
        return np.exp(self._exponents(logs))

    def _exponents(self, logs: Floats) -> Floats:
        return np.minimum(self.curvature * (logs - self.centre), LARGEST_EXPONENT)
