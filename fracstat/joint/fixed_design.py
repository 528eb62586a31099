"""Sup-LM of other errors on the same scores, for Hansen's (2000) fixed-regressor bootstrap."""

import numpy as np

from ..arrays import Floats, kernel
from ..filters import correlate
from .pairs import break_products


class FixedDesign:
    """Each date's matrix is factorised once for all draws."""

    def __init__(self, scores: Floats, window: tuple[int, int]) -> None:
        self.scores, self.first = np.ascontiguousarray(scores), window[0]
        self.basis = np.linalg.qr(scores)[0]
        gram = break_products(scores, self.basis)[0][window[0] : window[1] + 1]
        ridge = 1e-10 * gram.diagonal(axis1=1, axis2=2).max(axis=0) + 1e-300
        self.whiteners = np.linalg.inv(np.linalg.cholesky(gram + np.diag(ridge)))

    def largest(self, errors: Floats) -> Floats:
        """For each row of errors."""
        e = errors - errors @ self.basis @ self.basis.T
        level = np.ascontiguousarray(correlate(e, self.scores[:, -1]).T)
        explained = _largest(self.scores, e.T.copy(), level, self.whiteners, self.first)
        return np.asarray(explained / np.mean(e**2, axis=1))


@kernel
def _largest(scores: Floats, e: Floats, level: Floats, whiteners: Floats, first: int) -> Floats:
    (nobs, size), count = scores.shape, e.shape[1]
    sums, largest = np.zeros((size, count)), np.zeros(count)
    total, term = np.empty(count), np.empty(count)
    for k in range(nobs - 1, first - 1, -1):
        for a in range(size - 1):
            for row in range(count):
                sums[a, row] += scores[k, a] * e[k, row]
        if k - first >= len(whiteners):
            continue
        for row in range(count):
            sums[size - 1, row], total[row] = level[k, row], 0.0
        for a in range(size):
            term.fill(0.0)
            for b in range(a + 1):
                weight = whiteners[k - first, a, b]
                for row in range(count):
                    term[row] += weight * sums[b, row]
            for row in range(count):
                total[row] += term[row] ** 2
        for row in range(count):
            largest[row] = max(largest[row], total[row])
    return largest
