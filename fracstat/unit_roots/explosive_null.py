"""Series with a unit root that are otherwise like the sample: the null of the explosive test.

The shocks get random signs, as in Harvey, Leybourne, Sollis and Taylor (2016). The drift and the
autocorrelation of the steps are kept too, since either would pass for an explosive root.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arma import largest_root, whiten
from ..numerics.arrays import Floats, lagged
from ..series.sample import require_variation

MOST_AR_TERMS = 4
# A step's usual size is judged from this many on each side.
REACH = 5


@dataclass(frozen=True, eq=False)
class Walk:
    """Its steps are `drift` plus an autoregression in `shocks`."""

    drift: float
    ar: Floats
    shocks: Floats

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        """A row for each draw."""
        steps = self.shocks * rng.choice([-1.0, 1.0], (count, len(self.shocks)))
        if len(self.ar):
            steps = np.array([whiten(row, np.empty(0), self.ar) for row in steps])
        return _cumulated(self.drift + steps)


def gaussian_walks(nobs: int, rng: np.random.Generator, count: int) -> Floats:
    """The null of the paper's critical values."""
    return _cumulated(rng.standard_normal((count, nobs - 1)))


def _cumulated(steps: Floats) -> Floats:
    return np.column_stack([np.zeros(len(steps)), steps.cumsum(axis=1)])


def fit_walk(x: Floats) -> Walk:
    """BIC's autoregression, with each step in units of its neighbours' size.

    Unweighted, the few large steps of a bubble would decide the fit, and explain themselves away.
    """
    steps = np.diff(x)
    require_variation(steps, "once it is differenced")
    n, centred = len(steps), steps - np.median(steps)
    near = np.ones(2 * REACH + 1)
    sizes = np.convolve(centred**2, near, "same") / np.convolve(np.ones(n), near, "same")
    weights = 1 / np.sqrt(sizes + 1e-12 * sizes.mean())
    most = min(MOST_AR_TERMS, n // 15)
    design = np.column_stack([np.ones(n), lagged(centred, range(1, most + 1)), centred])
    triangle = np.asarray(np.linalg.qr(weights[:, None] * design, mode="r"))
    rss = np.cumsum(triangle[::-1, -1] ** 2)[::-1][1:]
    order = int(np.argmin(n * np.log(rss + 1e-300) + math.log(n) * np.arange(most + 1)))
    ar = np.linalg.lstsq(triangle[: order + 1, : order + 1], triangle[: order + 1, -1])[0][1:]
    # The steps of the null may wander, but must not explode themselves.
    ar /= max(largest_root(ar), 1.0) ** np.arange(1, order + 1)
    centred = steps - steps.mean()
    return Walk(float(steps.mean()), ar, whiten(centred, ar, np.empty(0)))
