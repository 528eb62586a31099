"""The dates of level breaks and kinks, under the series' own memory.

A break at k is the filter's step response shifted to k, so its products with everything else are
one FFT correlation for every k at once.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Floats, kernel
from .model import Dynamics, Mean, Model


@dataclass(frozen=True)
class Window:
    """At most `most` breaks lie at positions `first` to `last`, at least `gap` apart."""

    first: int
    last: int
    gap: int
    most: int


class DateScan:
    """The likelihood of one break's date given the others, for one kind of break and one filter."""

    def __init__(self, model: Model, kind: str, dynamics: Dynamics, window: Window) -> None:
        self.model, self.window, mean = model, window, Mean(kind)
        self.size = fft.next_fast_len(2 * model.nobs, real=True)
        self.shape = dynamics.whiten(model.filtered(dynamics.d)[2 if mean.has_line else 1])
        self.spectrum, squared = np.fft.rfft([self.shape, self.shape**2], self.size).conj()
        self.ridge = model.break_sd(mean, dynamics.d) ** -2
        self.norms = self._correlate(model.weights**2, squared)
        self.columns, self.precision = model.whitened(mean, dynamics)
        self.products = self._correlate(self.columns * model.weights, self.spectrum)
        self._breaks: dict[int, tuple[Floats, Floats]] = {}

    def profile(self, others: list[int]) -> Floats:
        """The log likelihood at each position of the window, up to a constant."""
        breaks = [self._break_at(position) for position in others]
        columns = np.concatenate([*(column for column, _ in breaks), self.columns])
        products = np.concatenate([*(product for _, product in breaks), self.products])
        ridges = np.array([*[self.ridge] * len(others), *self.precision])
        values = _profile(
            columns @ columns.T, products, self.norms, ridges, self.ridge, self.model.nobs
        )
        for position in others:
            offset = position - self.window.first
            values[max(offset - self.window.gap + 1, 0) : offset + self.window.gap] = -np.inf
        return values

    def extended(self, positions: tuple[int, ...]) -> tuple[int, ...] | None:
        """With one more break, at its best date; None if there is no room."""
        values = self.profile(list(positions))
        if values.max() == -np.inf:
            return None
        return tuple(sorted([*positions, self.window.first + int(values.argmax())]))

    def settled(self, positions: tuple[int, ...]) -> tuple[tuple[int, ...], list[Floats]]:
        """Each break moved in turn to its best date until none moves, and each one's profile."""
        found, still = list(positions), 0
        profiles: list[Floats] = [np.empty(0)] * len(found)
        for turn in range(6 * len(found)):
            i = turn % len(found)
            profiles[i] = self.profile(found[:i] + found[i + 1 :])
            best = self.window.first + int(profiles[i].argmax())
            still, found[i] = still + 1 if best == found[i] else 1, best
            if still == len(found):
                break
        order = np.argsort(found)
        return tuple(found[i] for i in order), [profiles[i] for i in order]

    def _break_at(self, position: int) -> tuple[Floats, Floats]:
        if position not in self._breaks:
            weights = self.model.weights
            column = np.zeros((1, len(weights)))
            column[0, position:] = self.shape[:-position] * weights[position:]
            self._breaks[position] = column, self._correlate(column * weights, self.spectrum)
        return self._breaks[position]

    def _correlate(self, x: Floats, spectrum: np.ndarray) -> Floats:
        whole = np.fft.irfft(np.fft.rfft(x, self.size) * spectrum, self.size)
        return whole[..., self.window.first : self.window.last + 1]


@kernel
def _profile(
    gram: Floats, products: Floats, norms: Floats, ridges: Floats, ridge: float, nobs: int
) -> Floats:
    """Extend the Cholesky factor of the regressors by the break at each position.

    The series is last in `gram` and in `products`, which hold the products with each break.
    Both are overwritten.
    """
    last, dates = len(gram) - 1, len(norms)
    total, left = gram[last, last], norms.copy()
    for a in range(last):
        gram[a, a] += ridges[a] + 1e-13 * gram[a, a]
    for a in range(last):
        pivot, row = max(gram[a, a], ridges[a]), products[a]
        for b in range(a + 1, last + 1):
            share, later = gram[b, a] / pivot, products[b]
            for c in range(a + 1, b + 1):
                gram[b, c] -= share * gram[c, a]
            for i in range(dates):
                later[i] -= share * row[i]
        for i in range(dates):
            left[i] -= row[i] ** 2 / pivot
    for i in range(dates):
        norm = max(left[i], 1e-11 * norms[i]) + ridge
        rss = max(gram[last, last] - products[last, i] ** 2 / norm, 1e-14 * total + 1e-200)
        left[i] = -0.5 * (math.log(norm) + nobs * math.log(rss))
    return left
