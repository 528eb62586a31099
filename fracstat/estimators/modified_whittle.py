"""The modified local Whittle estimator, robust to level shifts (Hou and Perron 2014)."""

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.spectrum import centred_logs, choose_bandwidth, periodogram
from ..series.sample import SeriesLike, as_sample
from .estimate import MemoryEstimate, boundary_notes, standard_error
from .whittle import BOUNDS, whittle_minimum


def modified_local_whittle(y: SeriesLike, *, bandwidth: int | None = None) -> MemoryEstimate:
    """Estimate d despite level shifts, with the spectrum λ^(−2d) + θ·λ^(−2)/T near frequency zero.

    The second term, with θ ≥ 0, absorbs level shifts, and a random walk too: use it for
    stationary noise only.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    bandwidth
        The number of low frequencies used; by default ⌊T^0.65⌋.

    Returns
    -------
    MemoryEstimate
        `d` and its standard error, which ignores that θ is estimated and so is too small in short
        samples.

    References
    ----------
    Hou and Perron (2014). Modified local Whittle estimator for long memory processes in the
    presence of low frequency (and other) contaminations.

    Examples
    --------
    White noise with one shift has d = 0, but looks like long memory to the plain estimator.

    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(2000) + np.repeat([0, 1], 1000)
    >>> round(fs.local_whittle(y).d, 1), round(fs.modified_local_whittle(y).d, 1)
    (0.4, -0.1)
    """
    sample = as_sample(y)
    m = choose_bandwidth(bandwidth, len(sample))
    ordinates, nu = periodogram(sample.values, m), centred_logs(m)
    # The likelihood has several local optima, one of them often at θ = 0. The others are sought
    # from spectra whose two terms cross at the first frequency, in the middle, and between.
    d = whittle_minimum(ordinates, nu, BOUNDS)
    lowest = float(np.log(np.mean(np.exp(2 * d * nu) * ordinates)))
    start = max(min(d, 0.9) - 0.2, BOUNDS[0])
    for crossing in (nu[0], nu[0] / 2, 0.0):
        value, found = _descend(ordinates, nu, start, 2 * (1 - start) * crossing, BOUNDS[0])
        if value < lowest - 1e-10:
            d, lowest = found, value
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 0.5:
        notes += ("The standard error holds only for −0.5 < d < 0.5.",)
    return MemoryEstimate(d, standard_error(m), m, "modified_local_whittle", notes=notes)


@kernel
def _descend(
    ordinates: Floats, nu: Floats, d: float, c: float, least_d: float
) -> tuple[float, float]:
    """Fisher scoring with step halving, for the spectrum exp(−2dν) + exp(c − 2ν)."""
    m, lowest = len(nu), np.inf
    step_d = step_c = 0.0
    for _ in range(500):
        trial_d, trial_c = min(max(d + step_d, least_d), 1.0), c + step_c
        # a and b are the slopes of the log spectrum in d and c; r is the ordinate over it.
        logs = r = a = b = aa = ab = bb = ra = rb = 0.0
        for j in range(m):
            memory, shifts = np.exp(-2 * trial_d * nu[j]), np.exp(trial_c - 2 * nu[j])
            total = memory + shifts
            rj, aj, bj = ordinates[j] / total, -2 * nu[j] * memory / total, shifts / total
            logs, r, a, b = logs + np.log(total), r + rj, a + aj, b + bj
            aa, ab, bb, ra, rb = (
                aa + aj * aj,
                ab + aj * bj,
                bb + bj * bj,
                ra + rj * aj,
                rb + rj * bj,
            )
        value = np.log(r / m) + logs / m
        if value < lowest:
            d, c, lowest = trial_d, trial_c, value
            aa, ab, bb = aa - a * a / m, ab - a * b / m, bb - b * b / m
            ra, rb, determinant = m * ra / r - a, m * rb / r - b, aa * bb - ab * ab
            if not determinant > 1e-14:
                break
            step_d, step_c = (bb * ra - ab * rb) / determinant, (aa * rb - ab * ra) / determinant
            if d == least_d and step_d < 0:
                step_d, step_c = 0.0, rb / bb
            if abs(step_c) > 2:
                step_c = 2.0 if step_c > 0 else -2.0
                step_d = (ra - ab * step_c) / aa
        else:
            step_d, step_c = step_d / 2, step_c / 2
        if abs(step_d) + abs(step_c) < 1e-7:
            break
    return lowest, d
