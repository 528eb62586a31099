"""The prior masses of the breaks: of their number, their dates and a level shift's size."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...numerics.arrays import Floats
from ..prior import PRIOR
from ..window import Window


def log_count(count: int, replace_memory: bool) -> float:
    """Level shifts under short memory `replace_memory`, and have a prior of their own."""
    prior = PRIOR.breaks
    if not replace_memory:
        return math.log((1 - prior.further_break) * prior.further_break ** (count - 1))
    beyond = count - prior.equally_likely_shifts
    rest = 1 - prior.equally_likely_shifts * prior.each_of_those
    return math.log(prior.each_of_those if beyond <= 0 else rest / 2**beyond)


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


def log_size_factors(sizes: Floats, variances: Floats, noise: float, ar_sum: float) -> Floats:
    """What the mixture of sizes adds to each shift's log evidence, given its posterior without.

    `noise` is σ². The steps count as independent, which they nearly are beside a part's width.
    """
    shares, centres, spreads = np.array(PRIOR.breaks.shift_sizes).T[:, :, None]
    shares = np.where(centres > 0, PRIOR.breaks.size_preference_by_ar_sum(ar_sum), 1) * shares
    plain = PRIOR.mean.shift_sd**2 * noise
    # Each step's own likelihood, with that prior divided out.
    variance = 1 / np.maximum(1 / variances - 1 / plain, 1e-9 / plain)
    size = sizes * variance / variances

    # Each part's density of the size over the plain prior's, with the part on either side of zero.
    wide, narrow = variance + plain, variance + spreads**2
    base, pull = size**2 / (2 * wide), -0.5 / narrow
    sides = (np.minimum(base + pull * (size - centre) ** 2, 500) for centre in (centres, -centres))
    ratios = np.sqrt(wide / narrow) * sum(map(np.exp, sides)) / 2
    return np.asarray(np.log(1 - shares.sum() + (shares * ratios).sum(axis=0)))
