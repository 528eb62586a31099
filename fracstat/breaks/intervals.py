"""Confidence intervals for the dates of level breaks, under short memory.

Bai, J. (1997). Estimation of a change point in multiple regression models, appendix B.
"""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from scipy import optimize, special

from ..arrays import Floats
from ..checks import InputError, check_between
from ..long_run import choose_lags, long_run_variance
from ..sample import SeriesLike, as_sample
from ..spectrum import first_autocorrelation


def break_intervals(
    y: SeriesLike, positions: Sequence[int], *, coverage: float = 0.95
) -> tuple[tuple[int, int], ...]:
    """The lowest and highest position for each least-squares break, within the sample.

    Each side of a break has its own long-run variance, so an interval may be lopsided.
    """
    sample = as_sample(y)
    tail = (1 - check_between("coverage", coverage, 0, 1)) / 2
    if (
        not (np.ndim(positions) == 1 and all(isinstance(k, Integral) for k in positions))
        or min(np.diff([0, *positions, len(sample)])) < 1
    ):
        raise InputError(f"positions must be rising whole numbers from 1 to {len(sample) - 1}.")
    regimes = np.split(sample.values, positions)
    variances = [_prewhitened_variance(regime - regime.mean()) for regime in regimes]
    intervals = []
    for i, position in enumerate(positions):
        shift2 = (regimes[i + 1].mean() - regimes[i].mean()) ** 2 + 1e-30
        before, after = variances[i : i + 2]
        # Noise after the break makes the estimate late, so it sets the lower end.
        late = argmax_quantile(tail, before / after) * after / shift2
        early = argmax_quantile(tail, after / before) * before / shift2
        intervals.append(
            (max(position - int(late) - 1, 1), min(position + int(early) + 1, len(sample) - 1))
        )
    return tuple(intervals)


def argmax_quantile(tail: float, ratio: float) -> float:
    """x such that the scaled error exceeds x on one side with probability `tail`.

    `ratio` is the long-run variance on the other side over that on this side.
    """
    phi = min(max(ratio, 1e-4), 1e4)
    a, b = (1 + 1 / phi) / (2 * phi), 0.5 + 1 / phi
    c, d = phi * (phi + 2) / (phi + 1), (phi + 2) ** 2 / (phi + 1)

    def excess(x: float) -> float:
        return float(
            -math.sqrt(x / (2 * math.pi)) * math.exp(-x / 8)
            - c * math.exp(a * x + special.log_ndtr(-b * math.sqrt(x)))
            + (d - 2 + x / 2) * special.ndtr(-math.sqrt(x) / 2)
            - tail
        )

    return float(optimize.brentq(excess, 0, 500)) if excess(0) > 0 else 0.0


def _prewhitened_variance(residuals: Floats) -> float:
    """Andrews and Monahan: Bartlett's estimate alone is too small under positive correlation."""
    if len(residuals) < 8 or residuals.var() < 1e-20:
        return float(residuals.var()) + 1e-20
    phi = min(first_autocorrelation(residuals), 0.97)
    v = residuals[1:] - phi * residuals[:-1]
    return float(long_run_variance(v, choose_lags("auto", v, len(v) // 2))) / (1 - phi) ** 2
