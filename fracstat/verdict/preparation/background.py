"""The rival that a cycle or a set of steps must beat: any memory, with a short autoregression.

A plain autoregression would not do. Long memory has swings that it takes for a slow cycle.
"""

from functools import cached_property

import numpy as np

from ...numerics.arma import whiten
from ...numerics.arrays import Floats, lagged
from ...numerics.filters import difference_about_level
from .scales import Pilot

MEMORIES, LAGS = (-1.0, -0.5, 0.0, 0.25, 0.5, 0.75, 1.0, 1.5), 2
# A walk with much noise on it has this MA term, for which two lags are too few.
NOISY_WALK = 0.75
# Keeps a regression with needless columns solvable.
RIDGE = 1e-10


class Background:
    """Log likelihoods of `x`, under the pilot's scales and less a constant that all share."""

    def __init__(self, x: Floats, pilot: Pilot) -> None:
        self.x, self._weights = x, 1 / pilot.scales[LAGS:]
        self._line = np.column_stack([np.ones(len(x)), np.linspace(-1, 1, len(x))])

    @cached_property
    def differences(self) -> dict[float, Floats]:
        return {d: difference_about_level(self.x, d) for d in MEMORIES}

    @cached_property
    def log_likelihood(self) -> float:
        return max(map(self.of_short_memory, self._filtered))

    def of_short_memory(self, z: Floats, columns: Floats | None = None) -> float:
        """Of another series z, as an autoregression around a line and any further columns."""
        return float(self._nested(z, np.empty((len(z), 0)) if columns is None else columns)[-1])

    def with_columns(self, columns: Floats) -> Floats:
        """With none of the columns, with the first, with the first two, and so on.

        They are not filtered, which suits sinusoids: a filter only scales and delays those.
        """
        return np.asarray(np.max([self._nested(z, columns) for z in self._filtered], 0))

    @cached_property
    def _filtered(self) -> list[Floats]:
        noisy = whiten(self.differences[1], np.empty(0), np.array([NOISY_WALK]))
        return [*self.differences.values(), noisy]

    def _nested(self, z: Floats, columns: Floats) -> Floats:
        rows = np.column_stack([self._line, lagged(z, range(1, LAGS + 1)), columns, z])[LAGS:]
        rows *= self._weights[:, None]
        gram = rows.T @ rows
        last = np.linalg.cholesky(gram + np.diag(RIDGE * (gram.diagonal() + 1)))[-1]
        rss = np.cumsum(last[::-1] ** 2)[: columns.shape[1] + 1][::-1]
        # Each column takes a degree of freedom, or a short sample would gain from any.
        free = len(rows) - 2 - LAGS - np.arange(len(rss))
        return np.asarray(-free[0] / 2 * np.log(rss / free))
