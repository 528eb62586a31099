"""The prior of the breaks: their number, their dates and the size of a level shift."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..numerics.arrays import Floats
from .dates import Window
from .priors import STEP_SD, Band

# Each further break multiplies the prior by FURTHER. Under short memory the first three level
# breaks are equally likely instead, with SHIFT each, and then the prior halves.
FURTHER, SHIFT = 0.27, 0.27
# Under short memory the size of a level break, of either sign, is a mixture of STEP_SD's Gaussian
# and these: rows of a share, a centre and a spread. The first two say that a tiny shift is no
# break, and together have no dip, which would split one shift in two. The last serves a shift near
# an end, which can be many times the series' standard deviation.
BELLS = np.array([(0.55, 0.8, 0.25), (0.25, 1.7, 0.6), (0.04, 0.0, 6.0)])
# The first two fade between these sums of the AR terms, since such noise wanders as far alone.
WANDERING = 0.6, 0.85


def log_count(band: Band, kind: str, count: int) -> float:
    if (band.label, kind) == ("short_memory", "level_breaks"):
        return math.log(SHIFT if count <= 3 else (1 - 3 * SHIFT) / 2 ** (count - 3))
    return math.log((1 - FURTHER) * FURTHER ** (count - 1))


def log_dates(positions: tuple[int, ...], nobs: int, window: Window) -> float:
    """In proportion to the product of the regimes' lengths.

    Evenly drawn dates would often cut out a short regime, which any swing of the noise can fill.
    """
    lengths = np.diff([0, *positions, nobs]) / nobs
    return float(np.log(lengths).sum()) - _log_total(len(positions), nobs, window)


@lru_cache(maxsize=256)
def _log_total(count: int, nobs: int, window: Window) -> float:
    """The log sum of that product over all admissible dates, built up a regime at a time."""
    shares, gap = np.arange(window.first, window.last + 1) / nobs, window.gap
    ending, log_scale = shares, 0.0
    for _ in range(count - 1):
        earlier = ending[:-gap] / ending.sum()
        log_scale += math.log(ending.sum())
        sums = shares[gap:] * earlier.cumsum() - (earlier * shares[:-gap]).cumsum()
        ending = np.append(np.zeros(gap), sums)
    return log_scale + math.log(ending @ (1 - shares))


def date_given(others: tuple[int, ...], nobs: int, window: Window) -> Floats:
    """The prior of one more date over the window, up to a constant: it splits a regime in two."""
    weights = np.empty(nobs)
    for start, stop in pairwise([0, *others, nobs]):
        before = np.arange(stop - start)
        weights[start:stop] = before * (1 - before / (stop - start))
    return weights[window.first : window.last + 1]


def log_sizes(sizes: Floats, variances: Floats, noise: float, ar_sum: float) -> float:
    """What BELLS add to the log evidence, for steps with this posterior under STEP_SD alone.

    `noise` is σ². The steps count as independent, which they nearly are beside a bell's width.
    """
    shares, centres, spreads = BELLS.T[:, :, None]
    shares = np.where(centres > 0, np.interp(ar_sum, WANDERING, (1, 0)), 1) * shares
    plain = STEP_SD**2 * noise
    # Each step's own likelihood, with that prior divided out.
    variance = 1 / np.maximum(1 / variances - 1 / plain, 1e-9 / plain)
    size = sizes * variance / variances

    def log_density(mean: Floats | float, prior: Floats | float) -> Floats:
        return -((size - mean) ** 2 / (variance + prior) + np.log(variance + prior)) / 2

    either = np.logaddexp(log_density(centres, spreads**2), log_density(-centres, spreads**2))
    ratios = np.exp(np.minimum(either - log_density(0.0, plain), 500)) / 2
    return float(np.log(1 - shares.sum() + (shares * ratios).sum(axis=0)).sum())
