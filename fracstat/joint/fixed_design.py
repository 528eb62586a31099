"""Sup-LM of other errors on the same scores, for Hansen's (2000) fixed-regressor bootstrap."""

import numpy as np
from scipy.fft import next_fast_len

from ..numerics.arrays import Floats, kernel
from .pairs import break_products


class FixedDesign:
    """Each date's matrix is factorised once for all draws."""

    def __init__(self, scores: Floats, window: tuple[int, int]) -> None:
        self.first, dates = window[0], window[1] - window[0] + 1
        self.basis = np.linalg.qr(scores)[0]
        gram = break_products(scores, self.basis)[0][window[0] : window[1] + 1]
        ridge = 1e-10 * gram.diagonal(axis1=1, axis2=2).max(axis=0) + 1e-300
        self.factors = np.linalg.cholesky(gram + np.diag(ridge)).transpose(1, 2, 0).copy()
        for i, row in enumerate(self.factors):
            row[i] = 1 / row[i]
        self.scores = scores[self.first :, :-1].T.copy()
        # Errors before the first date meet no break, and only the window must not wrap around.
        rest = len(scores) - self.first
        self.size = next_fast_len(rest + dates - 1, real=True)
        self.spectrum = np.fft.rfft(scores[:rest, -1], self.size).conj()

    def largest(self, errors: Floats) -> Floats:
        """For each row of errors."""
        e = errors @ self.basis @ self.basis.T
        np.subtract(errors, e, out=e)
        # As `row_spectra` does, but the kernel reads the padded rows too.
        padded = np.zeros((len(e), self.size))
        padded[:, : e.shape[1] - self.first] = e[:, self.first :]
        spectra = np.fft.rfft(padded)
        spectra *= self.spectrum
        explained = _largest(self.scores, padded, np.fft.irfft(spectra, self.size), self.factors)
        return np.asarray(explained * e.shape[1] / np.einsum("rt,rt->r", e, e))


@kernel
def _largest(scores: Floats, e: Floats, level: Floats, factors: Floats) -> Floats:
    """Time starts at the first date. `level` holds the last score's sums, ready made.

    `factors` are Cholesky's, with the diagonal inverted.
    """
    size, _, dates = factors.shape
    terms, total, largest = np.empty((size, dates)), np.empty(dates), np.empty(len(e))
    for row in range(len(e)):
        total[:] = 0.0
        for a in range(size):
            term = terms[a]
            if a < size - 1:
                tail = 0.0
                for k in range(scores.shape[1]):
                    tail += scores[a, k] * e[row, k]
                for k in range(dates):
                    term[k] = tail
                    tail -= scores[a, k] * e[row, k]
            else:
                for k in range(dates):
                    term[k] = level[row, k]
            for b in range(a):
                for k in range(dates):
                    term[k] -= factors[a, b, k] * terms[b, k]
            for k in range(dates):
                term[k] *= factors[a, a, k]
                total[k] += term[k] ** 2
        top = 0.0
        for k in range(dates):
            top = max(top, total[k])
        largest[row] = top
    return largest
