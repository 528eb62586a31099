"""The local Whittle estimator (Künsch 1987; Robinson 1995)."""

import numpy as np

from ..arrays import Floats, kernel
from ..sample import SeriesLike, as_sample
from ..spectrum import centred_logs, choose_bandwidth, periodogram
from .estimate import MemoryEstimate, boundary_notes, standard_error

# Wider than the range in which any estimator here is valid, so that a misfit shows.
BOUNDS = (-1.0, 2.2)


def local_whittle(y: SeriesLike, *, bandwidth: int | None = None) -> MemoryEstimate:
    """Estimate d from the lowest `bandwidth` frequencies (default ⌊T^0.65⌋).

    The standard error 1/(2√c_m) holds for −0.5 < d < 0.75; above that use `exact_local_whittle`.
    """
    sample = as_sample(y)
    m = choose_bandwidth(bandwidth, len(sample))
    d = whittle_minimum(periodogram(sample.values, m), centred_logs(m), BOUNDS)
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 0.75:
        notes += ("Local Whittle is unreliable outside −0.5 < d < 0.75.",)
    return MemoryEstimate(d, standard_error(m), m, "local_whittle", notes=notes)


@kernel
def whittle_minimum(ordinates: Floats, nu: Floats, bounds: tuple[float, float]) -> float:
    """Minimise R(d) = log Σ exp(2dν_j)·I_j. It is convex: Newton's method, kept in a bracket."""
    low, high = bounds
    d = min(max(0.0, low), high)
    for _ in range(100):
        total = first = second = 0.0
        for j in range(len(nu)):
            term = np.exp(2 * d * nu[j]) * ordinates[j]
            total, first, second = total + term, first + term * nu[j], second + term * nu[j] ** 2
        slope = first / total
        low, high = (low, d) if slope > 0 else (d, high)
        ahead = min(max(d - slope / (2 * (second / total - slope**2)), bounds[0]), bounds[1])
        if abs(ahead - d) < 1e-12:
            return float(ahead)
        d = (
            ahead
            if low <= ahead <= high and abs(ahead - d) < 0.9 * (high - low)
            else (low + high) / 2
        )
        if high - low < 1e-12:
            return float(low if low == bounds[0] else high)
    return float(d)
