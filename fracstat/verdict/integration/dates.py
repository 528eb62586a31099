"""The dates of level breaks and kinks, under the series' own memory.

A break at k is the filter's step response shifted to k, so its products with everything else are
one FFT correlation for every k at once; at a whole d, one recursion.
"""

from collections.abc import Sequence

import numpy as np
from scipy.fft import next_fast_len

from ...numerics.arrays import Floats, Ints
from ...numerics.filters import row_spectra
from ..dynamics import Dynamics
from ..kernels.date_profile import filter_backwards, with_each_date
from ..kernels.short_run import RAMP
from ..means import Mean
from ..prior import PRIOR
from ..window import Window
from .regression import Regression
from .tolerances import MOST_SWEEPS


class DateScan:
    """The likelihood of one break's date given the others, for one kind of break and one filter."""

    def __init__(
        self, regression: Regression, kind: type[Mean], dynamics: Dynamics, window: Window
    ) -> None:
        self.regression, self.window, mean = regression, window, kind()
        # Only what follows the first position meets a break, and only the window must not wrap.
        self.rest, self.dates = regression.nobs - window.first, window.last - window.first + 1
        self.size = next_fast_len(self.rest + self.dates - 1, real=True)
        self.shape = dynamics.whiten(regression.shapes(dynamics.d)[mean.break_shape])
        self.ridge = mean.break_term(0, regression.spreads(dynamics.d)).sd ** -2
        self.unit = self.ridge**-0.5 / PRIOR.mean.shift_sd
        self.columns, self.precision = regression.whitened(mean, dynamics)
        shape, weights = self.shape[: self.rest], regression.weights[window.first :]
        self.dynamics, self.is_kink = dynamics, mean.break_shape == RAMP
        self.is_whole = dynamics.d == round(dynamics.d)
        rows = np.array([weights**2, shape**2, *[shape] * (not self.is_whole)])
        spectra = row_spectra(rows, self.size)
        self.spectrum = spectra[2:].conj()
        self.norms = np.fft.irfft(spectra[0] * spectra[1].conj(), self.size)[: self.dates]
        self.products = self._with_each_break(self.columns)
        self._profiles: dict[tuple[int, ...], Floats] = {}
        self._terms: dict[tuple[int, ...], Floats] = {}
        self._breaks: dict[int, tuple[Floats, Floats]] = {}

    def profile(self, others: list[int]) -> Floats:
        """The log likelihood at each position of the window, up to a constant."""
        if (key := tuple(sorted(others))) not in self._profiles:
            self._profiles[key] = self._given(list(key))
        return self._profiles[key]

    def _given(self, others: list[int]) -> Floats:
        columns, ridges = self._columns_with(others)
        products = np.concatenate([*(self._breaks[k][1] for k in others), self.products])
        terms = with_each_date(columns @ columns.T, products, self.norms, ridges, self.ridge)
        self._terms[tuple(others)] = terms
        norms, rss = np.log(terms[:2])
        values: Floats = -0.5 * (norms + self.regression.nobs * rss)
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
        for turn in range(MOST_SWEEPS * len(found)):
            i = turn % len(found)
            profiles[i] = self.profile(found[:i] + found[i + 1 :])
            best = self.window.first + int(profiles[i].argmax())
            still, found[i] = still + 1 if best == found[i] else 1, best
            if still == len(found):
                break
        order = np.argsort(found)
        return tuple(found[i] for i in order), [profiles[i] for i in order]

    def sizes(self, positions: tuple[int, ...]) -> tuple[Floats, Floats, float]:
        """The shifts' posterior means and variances, in the units of their prior; and σ²."""
        count = len(positions)
        columns, ridges = self._columns_with(positions)
        gram = columns @ columns.T
        inverse = np.linalg.inv(gram[:-1, :-1] + np.diag(ridges))
        coefficients = inverse @ gram[:-1, -1]
        noise = float(np.mean((columns[-1] - coefficients @ columns[:-1]) ** 2))
        variances = noise * inverse.diagonal()[:count]
        return coefficients[:count] / self.unit, variances / self.unit**2, noise

    def size_by_date(self, others: tuple[int, ...], dates: Ints) -> tuple[Floats, Floats, float]:
        """The same for one more shift, at each of these offsets into the window."""
        self.profile(list(others))
        norms, rss, sizes = self._terms[others][:, dates]
        noise = float(rss.min()) / self.regression.nobs
        return sizes / self.unit, noise / norms / self.unit**2, noise

    def _columns_with(self, positions: Sequence[int]) -> tuple[Floats, Floats]:
        """The whitened columns with these breaks in front, and the prior precisions."""
        self._add_breaks([position for position in positions if position not in self._breaks])
        columns = np.concatenate([*(self._breaks[k][0] for k in positions), self.columns])
        return columns, np.array([*[self.ridge] * len(positions), *self.precision])

    def _add_breaks(self, positions: list[int]) -> None:
        if not positions:
            return
        weights = self.regression.weights
        columns = np.zeros((len(positions), len(weights)))
        for column, position in zip(columns, positions, strict=True):
            column[position:] = self.shape[:-position] * weights[position:]
        products = self._with_each_break(columns)
        for i, position in enumerate(positions):
            self._breaks[position] = columns[i : i + 1], products[i : i + 1]

    def _with_each_break(self, columns: Floats) -> Floats:
        """The products of whitened columns with the break at each position of the window."""
        rows = columns[:, self.window.first :] * self.regression.weights[self.window.first :]
        if not self.is_whole:
            product = row_spectra(rows, self.size) * self.spectrum
            return np.fft.irfft(product, self.size)[:, : self.dates]
        d, theta, phi1, phi2 = self.dynamics
        filter_backwards(rows, 1 + self.is_kink - round(d), theta, phi1, phi2)
        return rows[:, : self.dates] / (self.regression.nobs if self.is_kink else 1)
