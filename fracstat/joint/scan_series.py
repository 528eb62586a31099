"""The filtered series of a scan at each node of d, and their cross-products after each date.

Those with the step Δ^d R(λ), which starts at the date, are one FFT correlation.
"""

import numpy as np
from scipy.fft import next_fast_len

from ..numerics.arrays import Floats, kernel
from ..numerics.difference_table import difference_table, differenced
from ..numerics.filters import row_spectra, step_response
from .arfi import ArfiFit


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
        for lags, rows in zip(self.with_step, (self.u, self.c), strict=True):
            self._lags_with_steps(rows, lags)

    def gram(self, weights: Floats, residuals: Floats, score: Floats, fixed: Floats) -> Floats:
        """Cross-products after each date, at the d that the nodes' `weights` stand for there.

        The rows are the memory regressor, lags 1 … p of u, and lags 0 … p of the step. The
        columns are the same and then `fixed`. `residuals` and `score`, that of d, are the null's.
        """
        q, first, nobs = self.q, self.first, len(residuals)
        memory = self._memory_regressor(residuals, score)
        plain = [memory, *(self.u[:, q - i : q - i + nobs] for i in range(1, q)), *fixed[:, None]]
        places = [*range(q), *range(2 * q, 2 * q + len(fixed))]
        gram = np.empty((2 * q, 2 * q + len(fixed), self.dates))
        for a, (place, rows) in enumerate(zip(places, plain, strict=True)):
            for i in range(min(a + 1, q)):
                gram[i, place] = _tails(plain[i][:, first:], rows[:, first:], weights)
            lagged = self.with_step[0, a] if 0 < a < q else self._with_steps(rows[:, first:])
            for j in range(q):
                gram[q + j, place] = np.einsum("nk,nk->k", weights, lagged[:, j : j + self.dates])
        # After a later date less of the step is left, so its own sums run backwards.
        backwards = self.c[:, : q + nobs - first][:, ::-1]
        for i in range(q):
            for j in range(i + 1):
                one, other = (backwards[:, lag : lag + nobs - first] for lag in (i, j))
                gram[q + i, q + j] = gram[q + j, q + i] = _tails(one, other, weights)
            gram[i, :i], gram[i, q : 2 * q] = gram[:i, i], gram[q:, i]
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

    def _lags_with_steps(self, rows: Floats, out: Floats) -> None:
        """A lag shifts the correlation, and drops the products of its last values."""
        q, span = self.q, out.shape[2]
        products = self._with_steps(rows[:, self.first :])[:, : span + q]
        backwards = self.c[:, : self.rest + q][:, ::-1]
        for lag in range(q):
            out[lag] = products[:, q - lag : q - lag + span]
            products[:, : span + q - lag - 1] -= (
                rows[:, -1 - lag, None] * backwards[:, lag : span + q - 1]
            )

    def _with_steps(self, rows: Floats) -> Floats:
        return np.fft.irfft(row_spectra(rows, self.size) * self.spectra, self.size)


@kernel
def _tails(a: Floats, b: Floats, weights: Floats) -> Floats:
    """Σ a·b from each of the first periods on, weighted over the nodes. `b` may have one row."""
    count, dates = weights.shape
    out = np.zeros(dates)
    for n in range(count):
        one, other, total = a[n], b[n % len(b)], 0.0
        for t in range(dates, len(one)):
            total += one[t] * other[t]
        for k in range(dates - 1, -1, -1):
            total += one[k] * other[k]
            out[k] += weights[n, k] * total
    return out
