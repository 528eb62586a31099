"""Both regimes' least squares at every date, in O(T).

The blocks of `kernels.py` before a date are running sums. All are smooth in d, so their values at
a few Chebyshev nodes give them for any d by barycentric interpolation.
"""

import math
from collections.abc import Collection

import numpy as np

from ..numerics.arrays import Floats
from . import kernels
from .kernels import BEST, CSS, HIGH, LEVEL, LOW, SEARCH_ROWS, TRIAL
from .scan_series import ScanSeries, node_weights

# Dates are fitted in batches whose blocks hold about so many values, which bounds the memory.
BATCH_VALUES = 300_000
_NEIGHBOURS = np.array([[-1], [0], [1]])
_BEST_THEN_LOW, _BEST_THEN_HIGH = np.array([[1], [0], [2]]), np.array([[1], [2], [0]])


def fit_dates(series: ScanSeries, parameters: Collection[str]) -> Floats:
    """For each date: both regimes' sum of squares, and the second one's d and level.

    The AR terms and the level keep the null's values unless they are among the `parameters`.
    """
    u, c, q, first = series.u, series.c, series.q, series.first
    nobs = u.shape[1] - q
    before, whole, steps = (_blocks_up_to(series, stop) for stop in (first, nobs, nobs - first))
    steps, regime = steps[:, 2].copy(), _RegimeFit(series, parameters)
    found = np.empty((3, series.dates))
    batch = max(BATCH_VALUES // before.size, 16)
    for offset in range(0, series.dates, batch):
        out, start = found[:, offset : offset + batch], first + offset
        blocks = np.empty((*before.shape, out.shape[1]))
        kernels.first_blocks(u, c, q, start, before, blocks)
        css, _, level = regime.fit(blocks)
        kernels.second_blocks(c, series.with_step, start, offset, level, whole, steps, blocks)
        out[:] = regime.fit(blocks)
        out[0] += css
        out[2] += level
    return found


class _RegimeFit:
    def __init__(self, series: ScanSeries, parameters: Collection[str]) -> None:
        self.nodes, self.log_nobs = series.nodes, math.log(series.u.shape[1] - series.q)
        self.unscaled = series.scales**-2
        self.q, self.holds_level = series.q, "level" not in parameters
        self.fixed_ar: Floats | None = None
        if "ar" not in parameters and self.q > 1:
            alpha, (i, j) = np.append(-1, series.null.ar), np.tril_indices(self.q)
            self.q, self.fixed_ar = 1, (alpha[i] * alpha[j] * (1 + (i != j)))[None]

    def fit(self, blocks: Floats) -> tuple[Floats, Floats, Floats]:
        """The sum of squares, d and level at each date: the best node, refined by parabolas."""
        nodes, dates = self.nodes, np.arange(blocks.shape[3])
        if self.fixed_ar is not None:
            blocks = self.fixed_ar @ blocks
        if self.holds_level:
            blocks = blocks * [[[1]], [[0]], [[1]]]
        fits = np.empty((len(nodes), self.q + 1, len(dates)))
        fits[:, -1] = blocks[:, 1, 0] / (2 * blocks[:, 2, 0])
        kernels.concentrate(blocks, 1e-5, fits)
        css = fits[:, 0] * self.unscaled
        best = css.argmin(axis=0)
        around = (best + _NEIGHBOURS).clip(0, len(nodes) - 1)
        search = np.zeros((SEARCH_ROWS, len(dates)))
        search[LOW], search[TRIAL], search[HIGH] = nodes[around]
        # The best node is fitted again, more closely. At a bound it has only one neighbour.
        heights = np.where(around == best, np.inf, css[around, dates])
        order = np.where(heights[0] < heights[2], _BEST_THEN_LOW, _BEST_THEN_HIGH)
        search[BEST:CSS], search[CSS:] = nodes[around[order, dates]], heights[order, dates]
        at_trial, fit = np.moveaxis(blocks[best, :, :, dates], 0, -1)[None].copy(), fits[:1]
        fit[0, -1] = fits[best, -1, dates]
        for _ in range(30):
            kernels.concentrate(at_trial, 1e-11, fit)
            if not kernels.narrow(search, fit, self.log_nobs):
                break
            kernels.interpolate(blocks, node_weights(nodes, search[TRIAL]), at_trial)
        return search[CSS], search[BEST], search[LEVEL]


def _blocks_up_to(series: ScanSeries, stop: int) -> Floats:
    """The blocks of the first `stop` periods, by node."""
    q, blocks = series.q, np.empty((len(series.nodes), 3, series.q * (series.q + 1) // 2))
    for u, c, out in zip(series.u, series.c, blocks, strict=True):
        kernels.lag_blocks(u[q : q + stop], c[q : q + stop], q, out)
    return blocks
