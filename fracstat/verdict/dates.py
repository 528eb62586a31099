"""The dates of level breaks and kinks, under the series' own memory.

A break at k is the filter's step response shifted to k, so its products with everything else are
one FFT correlation for every k at once; at a whole d, one recursion.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.filters import row_spectra, smooth_length
from .kernels import RAMP, STEP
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
        # Only what follows the first position meets a break, and only the window must not wrap.
        self.rest, self.dates = model.nobs - window.first, window.last - window.first + 1
        self.size = smooth_length(self.rest + self.dates - 1)
        self.shape = dynamics.whiten(model.shapes(dynamics.d)[RAMP if mean.has_line else STEP])
        self.ridge = model.break_sd(mean, dynamics.d) ** -2
        self.columns, self.precision = model.whitened(mean, dynamics)
        shape, weights = self.shape[: self.rest], model.weights[window.first :]
        self.dynamics, self.has_line = dynamics, mean.has_line
        self.is_whole = dynamics.d == round(dynamics.d)
        rows = np.array([weights**2, shape**2, *[shape] * (not self.is_whole)])
        spectra = row_spectra(rows, self.size)
        self.spectrum = spectra[2:].conj()
        self.norms = np.fft.irfft(spectra[0] * spectra[1].conj(), self.size)[: self.dates]
        self.products = self._with_each_break(self.columns)
        self._profiles: dict[tuple[int, ...], Floats] = {}
        self._breaks: dict[int, tuple[Floats, Floats]] = {}

    def profile(self, others: list[int]) -> Floats:
        """The log likelihood at each position of the window, up to a constant."""
        if (key := tuple(others)) not in self._profiles:
            self._profiles[key] = self._given(others)
        return self._profiles[key]

    def _given(self, others: list[int]) -> Floats:
        columns, ridges = self._regression(others)
        products = np.concatenate([*(self._breaks[k][1] for k in others), self.products])
        terms = _profile(columns @ columns.T, products, self.norms, ridges, self.ridge)
        norms, rss = np.log(terms, out=terms)
        values: Floats = -0.5 * (norms + self.model.nobs * rss)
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

    def sizes(self, positions: tuple[int, ...]) -> tuple[Floats, Floats, float]:
        """The breaks' posterior means and variances, and σ²."""
        count = len(positions)
        columns, ridges = self._regression(positions)
        gram = columns @ columns.T
        inverse = np.linalg.inv(gram[:-1, :-1] + np.diag(ridges))
        coefficients = inverse @ gram[:-1, -1]
        noise = float(np.mean((columns[-1] - coefficients @ columns[:-1]) ** 2))
        return coefficients[:count], noise * inverse.diagonal()[:count], noise

    def _regression(self, positions: Sequence[int]) -> tuple[Floats, Floats]:
        """The whitened columns with these breaks in front, and the prior precisions."""
        self._add_breaks([position for position in positions if position not in self._breaks])
        columns = np.concatenate([*(self._breaks[k][0] for k in positions), self.columns])
        return columns, np.array([*[self.ridge] * len(positions), *self.precision])

    def _add_breaks(self, positions: list[int]) -> None:
        if not positions:
            return
        weights = self.model.weights
        columns = np.zeros((len(positions), len(weights)))
        for column, position in zip(columns, positions, strict=True):
            column[position:] = self.shape[:-position] * weights[position:]
        products = self._with_each_break(columns)
        for i, position in enumerate(positions):
            self._breaks[position] = columns[i : i + 1], products[i : i + 1]

    def _with_each_break(self, columns: Floats) -> Floats:
        """The products of whitened columns with the break at each position of the window."""
        rows = columns[:, self.window.first :] * self.model.weights[self.window.first :]
        if not self.is_whole:
            product = row_spectra(rows, self.size) * self.spectrum
            return np.fft.irfft(product, self.size)[:, : self.dates]
        d, theta, phi1, phi2 = self.dynamics
        _filter_backwards(rows, 1 + self.has_line - round(d), theta, phi1, phi2)
        return rows[:, : self.dates] / (self.model.nobs if self.has_line else 1)


@kernel
def _filter_backwards(rows: Floats, sums: int, theta: float, phi1: float, phi2: float) -> None:
    """Whiten each row from its end, and sum it so many times; −1 is a difference."""
    for row in range(len(rows)):
        past = before = last = once = twice = thrice = 0.0
        for t in range(rows.shape[1] - 1, -1, -1):
            value = (rows[row, t] + 1e-100) - theta * past
            white = value - phi1 * past - phi2 * before
            once += white
            twice += once
            thrice += twice
            rows[row, t] = (white - last, white, once, twice, thrice)[sums + 1]
            before, past, last = past, value, white


@kernel
def _profile(gram: Floats, products: Floats, norms: Floats, ridges: Floats, ridge: float) -> Floats:
    """Extend the Cholesky factor of the regressors by the break at each position.

    The series is last in `gram` and in `products`, which hold the products with each break.
    Both are overwritten. The result's rows are the break's pivot and the residual sum of squares.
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
    out, unexplained = np.empty((2, dates)), gram[last, last]
    for i in range(dates):
        norm = max(left[i], 1e-11 * norms[i]) + ridge
        out[0, i] = norm
        out[1, i] = max(unexplained - products[last, i] ** 2 / norm, 1e-14 * total + 1e-200)
    return out
