"""The ratio tests, modified to keep their size for a series that is I(1) throughout.

A ratio statistic H rejects if H·exp(−bJ) exceeds its critical value. J vanishes for an I(0)
series, and b makes the rejection rate of a random walk equal the level.

Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2006). Modified tests for a change in
persistence.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..numerics.arrays import Floats, Ints

DEGREE = 9
# The min variant looks at so many dates; J moves slowly between them.
DATES = 7


def j_statistics(x: Floats, trend: str) -> Floats:
    """For each row: how much a polynomial of degree 9 explains beyond a mean or a line."""
    n, centred = x.shape[1], x - x[:, :1]
    squares = np.einsum("rt,rt->r", centred, centred)
    return _j(centred @ _polynomials(n).T, squares, n, len(trend))


def least_j(x: Floats, window: tuple[int, int]) -> Floats:
    """The least J of the stretches that could be the I(0) regime: a change then costs no power."""
    return _stretches(x.shape[1], window).least_j(x)


class _Stretches:
    """The dates cut a sample into pieces, and a stretch's polynomials are polynomials on each.

    So one pass over the pieces gives the fit of every stretch.
    """

    def __init__(self, nobs: int, window: tuple[int, int]) -> None:
        positions = np.linspace(*window, DATES).round().astype(int).tolist()
        spans = [span for k in positions for span in ((0, k), (k, nobs))]
        spans = [(start, stop) for start, stop in spans if stop - start >= 2 * (DEGREE + 1)]
        self.pieces = list(pairwise(sorted({0, *positions, nobs})))
        self.bases = [_polynomials(stop - start).T.copy() for start, stop in self.pieces]
        self.starts, ends = np.array(self.pieces).T
        self.origins, stops = np.array(spans).T
        self.sizes, self.lengths = ends - self.starts, stops - self.origins
        self.inside = 1.0 * ((self.origins[:, None] <= self.starts) & (ends <= stops[:, None]))
        # The product of each piece's polynomials with each stretch's.
        self.overlaps = np.zeros((len(self.pieces), DEGREE + 1, len(spans), DEGREE + 1))
        for j, (origin, stop) in enumerate(spans):
            whole = _polynomials(stop - origin)
            for i in np.flatnonzero(self.inside[j]):
                start, end = self.pieces[i]
                self.overlaps[i, :, j] = (whole[:, start - origin : end - origin] @ self.bases[i]).T
        self.sums = (self.overlaps[:, 0] * np.sqrt(self.sizes)[:, None, None]).swapaxes(0, 1).copy()

    def least_j(self, x: Floats) -> Floats:
        count, pieces = len(x), len(self.pieces)
        fits, squares = np.empty((count, pieces, DEGREE + 1)), np.empty((count, pieces))
        for i, (start, stop) in enumerate(self.pieces):
            centred = x[:, start:stop] - x[:, start, None]
            fits[:, i] = centred @ self.bases[i]
            squares[:, i] = (centred[:, None] @ centred[..., None])[:, 0, 0]
        # Each stretch is measured from its own first value, which keeps the sums from cancelling.
        offsets = (x[:, self.starts] - x.T[self.origins, :, None]) * self.inside[:, None]
        joined = fits.reshape(count, -1) @ self.overlaps.reshape(pieces * (DEGREE + 1), -1)
        parts = joined.reshape(count, -1, DEGREE + 1).swapaxes(0, 1) + offsets @ self.sums
        moved = offsets * (offsets * self.sizes + 2 * np.sqrt(self.sizes) * fits[..., 0])
        totals = self.inside @ squares.T + moved.sum(axis=2)
        return np.asarray(_j(parts, totals, self.lengths[:, None], 1).min(axis=0))


_stretches = lru_cache(maxsize=4)(_Stretches)


def _j(parts: Floats, squares: Floats, n: int | Ints, terms: int) -> Floats:
    """From the coefficients of the orthonormal polynomials, along the last axis."""
    explained = parts**2
    beyond = explained[..., terms:].sum(axis=-1)
    rest = squares - beyond - explained[..., :terms].sum(axis=-1)
    return np.asarray((n - DEGREE - 1) / n * beyond / np.maximum(rest, 1e-13 * beyond + 1e-300))


def _polynomials(n: int) -> Floats:
    """Gram's, in rows: orthonormal on n points. Those of degree n or more are zero."""
    rows, time = np.zeros((DEGREE + 1, n)), np.arange(n) - (n - 1) / 2
    rows[0], previous = n**-0.5, 0.0
    for k in range(1, min(DEGREE + 1, n)):
        norm = k / 2 * ((n * n - k * k) / (4 * k * k - 1)) ** 0.5
        rows[k], previous = (time * rows[k - 1] - previous * rows[k - 2]) / norm, norm
    return rows
