"""Breaks that the verdict has not seen: too late for its search, or still to come."""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, delayed
from ..kernels.short_run import RAMP
from ..means import Term
from ..prior import PRIOR
from .ridge import Ridge

# A late break is tried at no more dates than this, which are densest at the end.
LATE_DATES = 16


class BreaksSoFar(NamedTuple):
    """The shape and number of the mean's breaks. None was sought after `last_sought`."""

    shape: int
    number: int
    last_sought: int


class NewBreaks(NamedTuple):
    """They come at `rate` a period, with a size of either sign whose spread is `sd`."""

    so_far: BreaksSoFar
    nobs: int
    rate: float
    sd: float

    @classmethod
    def like(cls, so_far: BreaksSoFar, sizes: Floats, slope: float, scales: Floats) -> "NewBreaks":
        """`sizes` ends with those of the breaks so far, and `scales` are those of the shocks."""
        prior, seen = PRIOR.future, sizes[len(sizes) - so_far.number :]
        shift = prior.unseen_shift_in_shocks * float(scales.mean())
        unseen = slope if so_far.shape == RAMP else shift
        count = so_far.number + prior.unseen_breaks
        sd = np.sqrt((seen @ seen + prior.unseen_breaks * unseen**2) / count)
        return cls(so_far, len(scales), count / len(scales), max(float(sd), 1e-9))

    def late(self, fit: Ridge, whitened: Floats) -> tuple[Floats, Floats]:
        """How the chance of one late break moves `fit.ahead`, and the loadings that it adds."""
        n, last = self.nobs, self.so_far.last_sought
        dates = np.unique(n - np.geomspace(1, n - last, LATE_DATES).round().astype(int))
        rows = np.array([delayed(whitened, date) for date in dates])
        log_factors, moves, errors = fit.with_each(rows, self.sd)
        log_odds = np.append(log_factors + np.log(self.rate * np.diff(dates, prepend=last - 1)), 0)
        chances = np.exp(log_odds - np.logaddexp.reduce(log_odds))[:, None]
        moves = np.vstack([moves, np.zeros_like(fit.ahead)])
        move = (chances * moves).sum(axis=0)
        return move, np.vstack([chances**0.5 * (moves - move), chances[:-1] ** 0.5 * errors])

    def to_come(self, horizon: int) -> tuple[Floats, Floats]:
        """The chance of any by each horizon, and the variance that they then add."""
        chance = -np.expm1(-self.rate * np.arange(1, horizon + 1))
        effect = Term(self.so_far.shape, 0, self.sd).values(self.nobs, horizon)
        return chance, self.rate * self.sd**2 * np.cumsum(effect**2) / chance
