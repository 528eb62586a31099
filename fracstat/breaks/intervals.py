"""Confidence intervals for the dates of level breaks, under short memory.

Bai, J. (1997). Estimation of a change point in multiple regression models, appendix B.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise
from numbers import Integral

import numpy as np

from ..checks import InputError, check_between
from ..numerics.arrays import Floats
from ..numerics.long_run import choose_lags, long_run_variance
from ..numerics.spectrum import first_autocorrelation
from ..series.sample import SeriesLike, as_sample


def break_intervals(
    y: SeriesLike, positions: Sequence[int], *, coverage: float = 0.95
) -> tuple[tuple[int, int], ...]:
    """Confidence intervals for the dates of least-squares level breaks, under short memory.

    Each side of a break has its own long-run variance, so an interval may be lopsided.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    positions
        The breaks in rising order, each as the number of observations before it.
    coverage
        The confidence level.

    Returns
    -------
    tuple of (int, int)
        The lowest and highest position for each break, within the sample.

    References
    ----------
    Bai (1997). Estimation of a change point in multiple regression models. Appendix B.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> fs.break_intervals(y, fs.find_breaks(y).select("bic").positions)
    ((112, 120),)
    """
    sample = as_sample(y)
    tail = (1 - check_between("coverage", coverage, 0, 1)) / 2
    if (
        not (np.ndim(positions) == 1 and all(isinstance(k, Integral) for k in positions))
        or min(np.diff([0, *positions, len(sample)])) < 1
    ):
        raise InputError(f"positions must be rising whole numbers from 1 to {len(sample) - 1}.")
    # Fits with different numbers of breaks have many regimes in common.
    regimes = [
        sample.once(("regime", a, b), partial(_mean_and_variance, sample.values[a:b]))
        for a, b in pairwise([0, *positions, len(sample)] if len(positions) else [])
    ]
    intervals = []
    for i, position in enumerate(positions):
        (old_mean, before), (new_mean, after) = regimes[i : i + 2]
        shift2 = (new_mean - old_mean) ** 2 + 1e-30
        # Noise after the break makes the estimate late, so it sets the lower end.
        late = argmax_quantile(tail, before / after) * after / shift2
        early = argmax_quantile(tail, after / before) * before / shift2
        intervals.append(
            (max(position - int(late) - 1, 1), min(position + int(early) + 1, len(sample) - 1))
        )
    return tuple(intervals)


@lru_cache(maxsize=64)
def argmax_quantile(tail: float, ratio: float) -> float:
    """x such that the scaled error exceeds x on one side with probability `tail`.

    `ratio` is the long-run variance on the other side over that on this side.
    """
    phi = min(max(ratio, 1e-4), 1e4)
    a, b = (1 + 1 / phi) / (2 * phi), 0.5 + 1 / phi
    c, d = phi * (phi + 2) / (phi + 1), (phi + 2) ** 2 / (phi + 1)
    # The log of the tail is convex, so Newton's method rises from 0 to the root.
    x = 0.0
    for _ in range(100):
        decay = math.exp(-x / 8)
        this_side = math.erfc(math.sqrt(x / 8)) / 2
        other_side = c * decay * _scaled_erfc(b * math.sqrt(x / 2)) / 2
        beyond = (d - 2 + x / 2) * this_side - other_side - math.sqrt(x / (2 * math.pi)) * decay
        step = math.log(beyond / tail) * beyond / (a * other_side - this_side / 2)
        if step <= 1e-12 * x:
            break
        x += step
    return x


def _scaled_erfc(z: float) -> float:
    """exp(z²)·erfc(z), by its asymptotic series where the factors would leave the range."""
    if z < 25:
        return math.exp(z * z) * math.erfc(z)
    series = 1.0
    for odd in (11, 9, 7, 5, 3, 1):
        series = 1 - odd * series / (2 * z * z)
    return series / (z * math.sqrt(math.pi))


def _mean_and_variance(regime: Floats) -> tuple[float, float]:
    mean = float(regime.mean())
    return mean, _prewhitened_variance(regime - mean)


def _prewhitened_variance(residuals: Floats) -> float:
    """Andrews and Monahan: Bartlett's estimate alone is too small under positive correlation."""
    if len(residuals) < 8 or residuals.var() < 1e-20:
        return float(residuals.var()) + 1e-20
    phi = min(first_autocorrelation(residuals), 0.97)
    v = residuals[1:] - phi * residuals[:-1]
    return float(long_run_variance(v, choose_lags("auto", v, len(v) // 2))) / (1 - phi) ** 2
