"""The periodogram at the lowest Fourier frequencies, and the bandwidth that counts them."""

from functools import lru_cache

import numpy as np

from ..checks import InputError, check_count, floor
from .arrays import Floats

MIN_BANDWIDTH = 3
# The fixed bandwidths ⌊T^a⌋ of Iacone, Nielsen and Taylor.
BANDWIDTH_POWERS = (0.5, 0.55, 0.6, 0.65)


def max_bandwidth(nobs: int) -> int:
    return (nobs - 1) // 2


def power_bandwidth(nobs: int, power: float) -> int:
    return min(floor(nobs**power), max_bandwidth(nobs))


def choose_bandwidth(bandwidth: object, nobs: int) -> int:
    """The bandwidth given, checked; ⌊T^0.65⌋ for None."""
    if bandwidth is None:
        return power_bandwidth(nobs, 0.65)
    return check_count("bandwidth", bandwidth, MIN_BANDWIDTH, max_bandwidth(nobs))


def frequencies(nobs: int, m: int) -> Floats:
    return 2 * np.pi * np.arange(1.0, m + 1) / nobs


def periodogram(x: Floats, m: int) -> Floats:
    """I(λ_j) for j = 1 … m."""
    return ordinates_of(np.fft.rfft(x), x, m)


def ordinates_of(transform: np.ndarray, x: Floats, m: int) -> Floats:
    """The periodogram of x, from its Fourier transform."""
    transform = transform[1 : m + 1]
    ordinates: Floats = (transform.real**2 + transform.imag**2) / (2 * np.pi * len(x))
    if not ordinates.sum() > 1e-22 * (x @ x) / len(x):
        raise InputError(
            f"The series has no variation at its lowest {m} frequencies: it is constant or "
            "exactly periodic. Check the column and the transforms."
        )
    return ordinates


def centred_logs(m: int) -> Floats:
    """ν_j = log j minus its mean."""
    return _centred_logs(m).copy()


@lru_cache(maxsize=64)
def _centred_logs(m: int) -> Floats:
    logs = np.log(np.arange(1.0, m + 1))
    return np.asarray(logs - logs.sum() / m)


def first_autocorrelation(x: Floats) -> float:
    centred = x - x.sum() / len(x)
    return float(centred[1:] @ centred[:-1] / (centred @ centred))
