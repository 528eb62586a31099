"""How shocks pass into a series: φ(L) Δ^d u = (1 + θL) ε."""

from typing import NamedTuple

from ..numerics.arma import arma_filter
from ..numerics.arrays import Floats
from ..numerics.filters import step_response


class Dynamics(NamedTuple):
    d: float
    theta: float
    phi1: float
    phi2: float

    @property
    def ar_sum(self) -> float:
        return self.phi1 + self.phi2

    def whiten(self, x: Floats) -> Floats:
        """The ARMA part only."""
        return arma_filter(x, -self.theta, 0.0, -self.phi1, -self.phi2)

    def response(self, horizon: int) -> Floats:
        """What is left of a shock after 0 … `horizon` periods."""
        fractional = step_response(1 - self.d, horizon + 1)
        return arma_filter(fractional, self.phi1, self.phi2, self.theta, 0.0)
