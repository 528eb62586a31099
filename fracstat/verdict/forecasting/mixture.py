"""A mixture of Student's t distributions at each horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...numerics.arrays import Floats

MOST_STEPS, PRECISION = 100, 1e-10


@dataclass(frozen=True, eq=False)
class Mixture:
    """`shares`, `centres` and `variances` have a row for each part and a column for each horizon.

    `df` is the degrees of freedom at each horizon.
    """

    shares: Floats
    centres: Floats
    variances: Floats
    df: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray((self.shares * self.centres).sum(axis=0))

    @property
    def sd(self) -> Floats:
        spread = self.variances + (self.centres - self.mean) ** 2
        return np.asarray(np.sqrt((self.shares * spread).sum(axis=0)))

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """A row for each level."""
        return np.array([self._quantile(level) for level in levels])

    def _quantile(self, level: float) -> Floats:
        """By Newton's method, which bisects when it would leave the bracket."""
        df, scales = self.df, np.sqrt(self.variances * (self.df - 2) / self.df)
        # The lower tail is the accurate one.
        sign, tail = (1, level) if level <= 0.5 else (-1, 1 - level)
        centres = sign * self.centres
        own = centres + scales * special.stdtrit(df, tail)
        low, high, at = own.min(axis=0), own.max(axis=0), (self.shares * own).sum(axis=0)
        heights = self.shares / (scales * np.sqrt(df) * special.beta(0.5, df / 2))
        for _ in range(MOST_STEPS):
            z = (at - centres) / scales
            excess = (self.shares * special.stdtr(df, z)).sum(axis=0) - tail
            if np.abs(excess).max() < PRECISION * tail:
                break
            low, high = np.where(excess < 0, at, low), np.where(excess > 0, at, high)
            density = (heights * (1 + z**2 / df) ** (-(df + 1) / 2)).sum(axis=0)
            step = at - excess / np.maximum(density, 1e-300)
            at = np.where((low <= step) & (step <= high), step, (low + high) / 2)
        return np.asarray(sign * at)
