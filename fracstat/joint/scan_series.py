"""The filtered series of a scan at each node of d, and their cross-products after each date.

Those with the step Δ^d R(λ), which starts at the date, are one FFT correlation.
"""

import math

import numpy as np
from scipy.fft import next_fast_len

from ..numerics.arrays import Floats, kernel
from ..numerics.difference_table import difference_table, differenced
from ..numerics.filters import row_spectra, step_response
from .arfi import STATIONARY, ArfiFit


def chebyshev_nodes(nobs: int) -> Floats:
    return -STATIONARY[1] * np.cos(np.linspace(0, np.pi, 8 + math.ceil(math.log(nobs))))


def node_weights(nodes: Floats, d: Floats) -> Floats:
    """The weight of each node in the interpolating polynomial's value at each d."""
    # The tiny term gives a node all the weight at its own d.
    weights = 1 / (d - nodes[:, None] + 1e-100)
    weights[::2] *= -1
    weights[:: max(len(nodes) - 1, 1)] *= 0.5
    weights *= 1 / weights.sum(axis=0)
    return weights


class ScanSeries:
    """`u` is Δ^d (x − mean) and `c` is Δ^d 1: a row for each node, after q = p + 1 zeros."""

    def __init__(self, x: Floats, null: ArfiFit, nodes: Floats, window: tuple[int, int]) -> None:
        nobs, q = len(x), len(null.ar) + 1
        self.null, self.nodes, self.q = null, nodes, q
        self.first, self.dates = window[0], window[1] - window[0] + 1
        # Scaling by T^(d/2) halves the range of growth rates that the nodes must follow.
        self.scales = nobs ** (nodes[:, None] / 2)
        self.u, self.c = np.zeros((2, len(nodes), q + nobs))
        self.c[:, q:] = self.scales * [step_response(d, nobs) for d in nodes.tolist()]
        self.u[:, q:] = self.scales * differenced(difference_table(x), nodes)
        self.u -= null.mean * self.c
        # Nothing before the first date meets a step, and only the window must not wrap around.
        self.rest = nobs - self.first + q
        self.size = next_fast_len(self.rest + self.dates + 2 * q, real=True)
        self.spectra = row_spectra(self.c[:, q : q + self.rest], self.size).conj()
        self.with_step = np.empty((2, q, len(nodes), self.dates + q - 1))
        self._lags_with_steps(self.u, self._with_steps(self.u[:, self.first :]), self.with_step[0])
        self._lags_with_steps(self.c, self._ones_with_steps(), self.with_step[1])

    def gram(self, weights: Floats, residuals: Floats, score: Floats, basis: Floats) -> Floats:
        """Cross-products after each date, at the d that the nodes' `weights` stand for there.

        The rows are the memory regressor, lags 1 … p of u, and lags 0 … p of the step. The columns
        are the same, then the residuals cleared of the `basis` of the scores, and then that basis.
        `residuals` and `score`, that of d, are the null's.
        """
        q, first, nobs = self.q, self.first, len(residuals)
        memory, fixed = self._memory_regressor(residuals, score), np.empty((q + 2, nobs))
        fixed[0], fixed[1:] = residuals, basis.T
        # Each series, and where its first date stands.
        plain = [(memory, first), *((self.u, q + first - i) for i in range(1, q))]
        plain += [(row[None], first) for row in fixed]
        with_steps = [self._with_steps(row[None, first:]) for row in fixed]
        with_steps[:0] = self._memory_with_steps(memory, with_steps[0]), *self.with_step[0, 1:]
        gram = np.zeros((2 * q, 2 * q + len(fixed), self.dates))
        for a, place in enumerate([*range(q), *range(2 * q, 2 * q + len(fixed))]):
            for i in range(min(a + 1, q)):
                _add_tails(*plain[i], *plain[a], nobs - first, weights, gram[i, place])
            for j in range(q):
                lagged = with_steps[a][:, j : j + self.dates]
                np.einsum("nk,nk->k", weights, lagged, out=gram[q + j, place])
        # After a later date less of the step is left, so its own sums run backwards.
        backwards = self.c[:, : q + nobs - first][:, ::-1].copy()
        for i in range(q):
            for j in range(i + 1):
                _add_tails(backwards, i, backwards, j, nobs - first, weights, gram[q + i, q + j])
                gram[q + j, q + i] = gram[q + i, q + j]
            gram[i, :i], gram[i, q : 2 * q] = gram[:i, i], gram[q:, i]
        gram[:, 2 * q] -= (residuals @ basis) @ gram[:, 2 * q + 1 :]
        return gram

    def _memory_regressor(self, residuals: Floats, score: Floats) -> Floats:
        """The change in the residuals for each unit of d, which near the null's d is its score."""
        q, theta = self.q, self.nodes - self.null.d
        change = self.scales * residuals - self.u[:, q:]
        for lag, coefficient in enumerate(self.null.ar, 1):
            change += coefficient * self.u[:, q - lag : -lag]
        near = np.abs(theta) <= 1e-7
        change[near] = self.scales[near] * score
        return np.asarray(change / np.where(near, 1, theta)[:, None])

    def _memory_with_steps(self, memory: Floats, of_residuals: Floats) -> Floats:
        """It combines products that are known already, unless too many digits would cancel."""
        theta = self.nodes - self.null.d
        if np.abs(theta).min() < 1e-4:
            return self._with_steps(memory[:, self.first :])
        of_u = np.tensordot(np.append(-1, self.null.ar), self.with_step[0], 1)
        return np.asarray((self.scales * of_residuals[:, : of_u.shape[1]] + of_u) / theta[:, None])

    def _ones_with_steps(self) -> Floats:
        """K(k) = Σ c[s]·c[s + k] over the sample, from q periods before the first date on.

        Because (s + 1)·c[s + 1] = (s + 1 − d)·c[s], the sum telescopes into
        (k + 1 − d)·K(k) = (k + d)·K(k + 1) + (T − d)·c[T − 1]·c[T − 1 − k].
        """
        nobs, d = self.c.shape[1] - self.q, self.nodes[:, None]
        k = np.arange(nobs - 1.0, self.first - self.q - 1, -1)
        growth = ((k + d) / (k + 1 - d)).cumprod(axis=1)
        terms = self.c[:, self.q : self.q + self.rest] / ((k + 1 - d) * growth)
        return np.asarray((nobs - d) * self.c[:, -1:] * growth * terms.cumsum(axis=1))[:, ::-1]

    def _lags_with_steps(self, rows: Floats, products: Floats, out: Floats) -> None:
        """A lag shifts the products with the steps, and drops those of its last values."""
        q, span = self.q, out.shape[2]
        backwards = self.c[:, : self.rest + q][:, ::-1]
        for lag in range(q):
            out[lag] = products[:, q - lag : q - lag + span]
            products[:, : span + q - lag - 1] -= (
                rows[:, -1 - lag, None] * backwards[:, lag : span + q - 1]
            )

    def _with_steps(self, rows: Floats) -> Floats:
        return np.fft.irfft(row_spectra(rows, self.size) * self.spectra, self.size)


@kernel
def _add_tails(
    a: Floats, a_start: int, b: Floats, b_start: int, length: int, weights: Floats, out: Floats
) -> None:
    """Σ a·b from each of the first periods on, weighted over the nodes. `b` may have one row."""
    count, dates = weights.shape
    for n in range(count):
        one, other, total = a[n, a_start:], b[n % len(b), b_start:], 0.0
        for t in range(np.uint64(dates), np.uint64(length)):
            total += one[t] * other[t]
        for back in range(dates):
            k = np.uint64(dates - 1 - back)
            total += one[k] * other[k]
            out[k] += weights[n, k] * total
