"""The local Whittle estimator (Künsch 1987; Robinson 1995)."""

import numpy as np
from scipy import optimize

from ..arrays import Floats
from ..sample import SeriesLike, as_sample
from ..spectrum import centred_logs, choose_bandwidth, periodogram
from .estimate import MemoryEstimate, asymptotic_se, boundary_notes

# Wider than the range in which any estimator here is valid, so that a misfit shows.
BOUNDS = (-1.0, 2.2)


def local_whittle(y: SeriesLike, *, bandwidth: int | None = None) -> MemoryEstimate:
    """Estimate d from the lowest `bandwidth` frequencies (default ⌊T^0.65⌋).

    The standard error 1/(2√m) holds for −0.5 < d < 0.75; above that use `exact_local_whittle`.
    """
    sample = as_sample(y)
    m = choose_bandwidth(bandwidth, len(sample))
    d = whittle_minimum(periodogram(sample.values, m), centred_logs(m), BOUNDS)
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 0.75:
        notes += ("Local Whittle is unreliable outside −0.5 < d < 0.75.",)
    return MemoryEstimate(d, asymptotic_se(m), m, "local_whittle", notes=notes)


def whittle_minimum(ordinates: Floats, nu: Floats, bounds: tuple[float, float]) -> float:
    """Minimise R(d) = log Σ exp(2dν_j)·I_j. It is convex, so its slope has one root."""

    def slope(d: float) -> float:
        terms = np.exp(2 * d * nu) * ordinates
        return float(nu @ terms / terms.sum())

    low, high = bounds
    if slope(low) >= 0:
        return low
    if slope(high) <= 0:
        return high
    return float(optimize.brentq(slope, low, high, xtol=1e-12))
