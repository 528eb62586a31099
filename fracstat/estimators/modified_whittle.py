"""The modified local Whittle estimator, robust to level shifts (Hou and Perron 2014)."""

import numpy as np
from scipy import optimize

from ..arrays import Floats
from ..sample import SeriesLike, as_sample
from ..spectrum import centred_logs, choose_bandwidth, periodogram
from .estimate import MemoryEstimate, asymptotic_se, boundary_notes
from .whittle import BOUNDS, whittle_minimum


def modified_local_whittle(y: SeriesLike, *, bandwidth: int | None = None) -> MemoryEstimate:
    """Estimate d with the spectrum λ^(−2d) + θ·λ^(−2)/T, θ ≥ 0, near frequency zero.

    The second term absorbs level shifts, and a random walk too: use it for stationary noise only.
    """
    sample = as_sample(y)
    m = choose_bandwidth(bandwidth, len(sample))
    ordinates, nu = periodogram(sample.values, m), centred_logs(m)

    # The spectrum is written exp(−2dν) + exp(c − 2ν), which only rescales θ.
    def objective(point: Floats) -> tuple[float, Floats]:
        memory, shifts = np.exp(-2 * point[0] * nu), np.exp(point[1] - 2 * nu)
        spectrum = memory + shifts
        ratios = ordinates / spectrum
        slopes = (1 - ratios / ratios.mean()) / (m * spectrum)
        value = np.log(ratios.mean()) + np.log(spectrum).mean()
        return float(value), np.array([-2 * slopes @ (nu * memory), slopes @ shifts])

    # The likelihood has several local optima, one of them often at θ = 0.
    d = whittle_minimum(ordinates, nu, BOUNDS)
    lowest = objective(np.array([d, -np.inf]))[0]
    for crossing in (nu[0], nu[0] / 2, 0.0):
        start = min(d, 0.9) - 0.2
        found = optimize.minimize(
            objective,
            [max(start, BOUNDS[0]), 2 * (1 - start) * crossing],
            jac=True,
            method="L-BFGS-B",
            bounds=[(BOUNDS[0], 1.0), (-60, 20)],
            options={"ftol": 1e-13, "gtol": 1e-9},
        )
        if found.fun < lowest - 1e-10:
            d, lowest = float(found.x[0]), found.fun
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 0.5:
        notes += ("The standard error holds only for −0.5 < d < 0.5.",)
    return MemoryEstimate(d, asymptotic_se(m), m, "modified_local_whittle", notes=notes)
