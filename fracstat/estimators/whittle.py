"""The local Whittle estimator (Künsch 1987; Robinson 1995)."""

import numpy as np

from ..checks import InputError, check_choice
from ..numerics.arrays import Floats, kernel
from ..numerics.spectrum import centred_logs, choose_bandwidth, periodogram
from ..series.sample import SeriesLike, as_sample
from .estimate import MemoryEstimate, boundary_notes, standard_error
from .tapers import TAPERS, Tapered

# Wider than the range in which any estimator here is valid, so that a misfit shows.
BOUNDS = (-1.0, 2.2)


def local_whittle(
    y: SeriesLike, *, bandwidth: int | None = None, taper: str | None = None
) -> MemoryEstimate:
    """Estimate d from the periodogram at low frequencies.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    bandwidth
        The number of low frequencies used; by default ⌊T^0.65⌋.
    taper
        "hurvich_chen" holds for d < 1.5 and ignores a linear trend. Of Velasco's, "cosine" holds
        for d < 1.5, and "kolmogorov" for d < 2.5, ignoring a quadratic trend. A taper raises the
        standard error.

    Returns
    -------
    MemoryEstimate
        `d` and its standard error. Without a taper that is 1/(2√c_m), and holds for
        −0.5 < d < 0.75; above that, use a taper or `exact_local_whittle`.

    References
    ----------
    Robinson (1995). Gaussian semiparametric estimation of long range dependence.

    Velasco (1999). Gaussian semiparametric estimation of non-stationary time series.

    Hurvich and Chen (2000). An efficient taper for potentially overdifferenced long-memory time
    series.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> estimate = fs.local_whittle(y)
    >>> round(estimate.d, 2), round(estimate.se, 2), estimate.bandwidth
    (0.35, 0.08, 56)
    """
    sample = as_sample(y)
    check_choice("taper", taper, (None, *TAPERS))
    m = choose_bandwidth(bandwidth, len(sample))
    ordinates = periodogram(sample.values, m)
    if taper is not None:
        return _with_taper(sample.values, m, taper)
    d = whittle_minimum(ordinates, centred_logs(m), BOUNDS)
    notes = boundary_notes(d, BOUNDS)
    if not -0.5 < d < 0.75:
        notes += ("Local Whittle is unreliable outside −0.5 < d < 0.75.",)
    return MemoryEstimate(d, standard_error(m), m, "local_whittle", notes=notes)


def _with_taper(x: Floats, m: int, taper: str) -> MemoryEstimate:
    apply, valid_below = TAPERS[taper]
    tapered = apply(x, m)
    if not tapered.ordinates.max() > 1e-24 * len(x):
        raise InputError(
            f"The {taper} taper leaves nothing of the series: it is an exact trend or cycle, or "
            "moves only at its ends. Check the column and the transforms."
        )
    bounds = (BOUNDS[0], valid_below + 0.7)
    d = tapered_minimum(tapered, bounds)
    notes = boundary_notes(d, bounds)
    if not -0.5 < d < valid_below:
        notes += (f"The {taper} taper is unreliable outside −0.5 < d < {valid_below:g}.",)
    return MemoryEstimate(d, tapered.se, m, f"local_whittle_{taper}", notes=notes)


def tapered_minimum(tapered: Tapered, bounds: tuple[float, float]) -> float:
    ordinates, nu, _, shift = tapered
    return shift + whittle_minimum(ordinates, nu, (bounds[0] - shift, bounds[1] - shift))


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
