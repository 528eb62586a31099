"""The level breaks to remove before testing d = 0.

A criterion that assumes white noise takes long memory for breaks, and a test of what is left can
no longer find it. So each number of breaks is fitted with memory too.
"""

import math
from typing import NamedTuple

import numpy as np

from ..breaks.search import find_breaks, without_levels
from ..numerics.arma import fit_arma_with_one_ma
from ..numerics.arrays import Floats
from ..numerics.filters import convolve, weights
from ..series.sample import Sample
from ..settings import Settings
from .common import largest_short_ar

ORDERS = np.array([0.1, 0.17, 0.25, 0.33, 0.41, 0.5, 0.6, 0.72, 0.86, 1])
# BIC's charge for d stops growing here, since the misfit of so coarse a grid grows instead.
MOST_FOR_D = 5.5


class Choice(NamedTuple):
    """`has_memory` if d > 0 gives the best fit; `is_close` if an ARMA(1,1) fits as well by AIC."""

    positions: tuple[int, ...]
    has_memory: bool = False
    is_close: bool = False


def choose_breaks(sample: Sample, settings: Settings) -> Choice:
    """Those of the criterion, unless BIC prefers long memory around some of them or none."""
    search = find_breaks(
        sample, max_breaks=settings.max_breaks, trim=settings.trim, spacing=settings.spacing
    )
    selected, n = search.select(settings.criterion), len(sample)
    fits, cost = search.fits[: selected.n_breaks + 1], math.log(n)
    rows = np.array([without_levels(sample.values, fit.positions) for fit in fits])
    # A break costs two parameters: its date and its size.
    breaks_cost = 2 * cost * np.arange(len(fits))
    largest = largest_short_ar(n)
    short = _misfits(rows, largest, cost) + breaks_cost
    differenced = convolve(rows[:, None], np.array([weights(d, n) for d in ORDERS]))
    long = _misfits(differenced, 1, cost).min(axis=1) + min(cost, MOST_FOR_D) + breaks_cost
    best = int(long.argmin())
    if short.min() <= long[best]:
        return Choice(selected.positions)
    # An AR(1) under noise is the closest rival, and the slowest to fit.
    arma = fit_arma_with_one_ma(rows[best], 1)
    rival = _misfit(arma.residuals[1:] @ arma.residuals[1:], n) + 2 * cost + breaks_cost[best]
    lead = float(rival - long[best]) if arma.ar[0] <= largest else math.inf
    if lead <= 0:
        return Choice(selected.positions)
    return Choice(fits[best].positions, has_memory=True, is_close=lead < cost - 2)


def _misfits(rows: Floats, largest: float, cost: float) -> Floats:
    """BIC of each row as white noise or as an AR(1), given its first value."""
    now, before, n = rows[..., 1:], rows[..., :-1], rows.shape[-1]
    squares, cross, past = np.vecdot(now, now), np.vecdot(now, before), np.vecdot(before, before)
    ar = np.minimum(cross / (past + 1e-300), largest)
    left = squares - 2 * ar * cross + ar**2 * past
    return np.asarray(np.minimum(_misfit(squares, n), _misfit(left, n) + cost))


def _misfit(rss: Floats, nobs: int) -> Floats:
    return nobs * np.log(np.maximum(rss, 1e-24))
