"""The few functions of scipy.special that an analysis needs, under scipy's names.

Importing scipy.special takes longer than analysing a monthly series.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats


def logit(p: ArrayLike) -> Floats:
    p = np.asarray(p)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(p / (1 - p)))


def expit(x: float) -> float:
    small = math.exp(-abs(x))
    return (1 if x >= 0 else small) / (1 + small)


def ndtr(x: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-x / math.sqrt(2)) / 2


def ndtri(p: float) -> float:
    """The inverse of `ndtr`."""
    return math.copysign(math.inf, p - 0.5) if p in (0, 1) else NormalDist().inv_cdf(p)


def chdtrc(df: int, x: float) -> float:
    """The upper tail of χ², which is a finite sum for whole degrees of freedom."""
    if x <= 0 or x == math.inf:
        return float(x <= 0)
    odd = math.erfc(math.sqrt(x / 2)) if df % 2 else 0.0
    return min(odd + sum(_poisson(k / 2, x / 2) for k in range(df % 2, df, 2)), 1.0)


@lru_cache(maxsize=4096)
def chdtri(df: int, p: float) -> float:
    """The x at which `chdtrc` is p, for 0 < p < 1.

    The log of the tail is concave in log x, so Newton's method falls to the root from the upper
    bound of Laurent and Massart (2000).
    """
    depth = -math.log(p)
    x = df + 2 * math.sqrt(df * depth) + 2 * depth
    for _ in range(100):
        tail = chdtrc(df, x)
        step = math.log(p / tail) * tail / (df / 2 * _poisson(df / 2, x / 2))
        x *= math.exp(-step)
        if step < 1e-9:
            break
    return x


def fdtrc(numerator_df: float, denominator_df: float, f: float) -> float:
    """The upper tail of F."""
    odds = float(f) * numerator_df / denominator_df
    if odds <= 0 or odds == math.inf:
        return float(odds <= 0)
    a, b = denominator_df / 2, numerator_df / 2
    if odds > (b + 1) / (a + 1):
        return _incomplete_beta(a, b, odds)
    return 1 - _incomplete_beta(b, a, 1 / odds)


def _poisson(count: float, mean: float) -> float:
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


def _incomplete_beta(a: float, b: float, odds: float) -> float:
    """I_x(a, b) at x = 1/(1 + odds), by the continued fraction that converges below the mean."""
    x, fraction = 1 / (1 + odds), 1.0
    for k in range(40 + 2 * math.ceil(math.sqrt(max(a, b))), -1, -1):
        even = (k + 1) * (b - k - 1) * x / ((a + 2 * k + 1) * (a + 2 * k + 2))
        odd = -(a + k) * (a + b + k) * x / ((a + 2 * k) * (a + 2 * k + 1))
        fraction = 1 + odd / (1 + even / fraction)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return math.exp(-a * math.log1p(odds) - b * math.log1p(1 / odds) - log_beta) / (a * fraction)
