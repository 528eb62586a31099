"""Bartlett's estimate of the long-run variance, and its number of lags."""

import numpy as np

from ..checks import check_count, floor
from .arrays import Floats
from .spectrum import first_autocorrelation


def long_run_variance(residuals: Floats, lags: int) -> Floats:
    """Along the last axis, in O(T): it is the mean square of moving sums of lags + 1 values."""
    n = residuals.shape[-1]
    sums = np.zeros((*residuals.shape[:-1], n + 2 * lags + 1))
    sums[..., lags + 1 : lags + 1 + n] = residuals
    np.cumsum(sums, axis=-1, out=sums)
    moving = sums[..., lags + 1 :] - sums[..., : -lags - 1]
    return np.asarray(np.einsum("...t,...t", moving, moving) / ((lags + 1) * n))


def choose_lags(lags: int | str, residuals: Floats, most: int) -> int:
    """A number of lags, checked; or for "auto" M_LR of Iacone, Nielsen and Taylor (section S.1).

    That is Andrews' AR(1) rule, with a cap that keeps the tests' power against a unit root.
    """
    if lags != "auto":
        return check_count('lags (when not "auto")', lags, 0, most)
    n, phi = len(residuals), first_autocorrelation(residuals)
    andrews = 1.1447 * (4 * phi**2 * n / (1 - phi**2) ** 2) ** (1 / 3)
    return min(floor(andrews), most_lags(n), most)


def most_lags(nobs: int) -> int:
    return floor(12 * (nobs / 100) ** 0.2)
