"""The ratio tests, modified to keep their size for a series that is I(1) throughout.

A ratio statistic H rejects if H·exp(−bJ) exceeds its critical value. J vanishes for an I(0)
series, and b makes the rejection rate of a random walk equal the level.

Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2006). Modified tests for a change in
persistence.
"""

import numpy as np

from ..arrays import Floats

DEGREE = 9
# The min variant looks at so many dates; J moves slowly between them.
DATES = 7


def j_statistics(x: Floats, trend: str) -> Floats:
    """For each row: how much a polynomial of degree 9 explains beyond a mean or a line."""
    n = x.shape[1]
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, n), DEGREE))[0]
    centred = x - x[:, :1]
    parts = (centred @ basis) ** 2
    rest = np.einsum("rt,rt->r", centred, centred) - parts.sum(axis=1)
    beyond = parts[:, len(trend) :].sum(axis=1)
    return np.asarray((n - DEGREE - 1) / n * beyond / np.maximum(rest, 1e-13 * beyond + 1e-300))


def least_j(x: Floats, window: tuple[int, int]) -> Floats:
    """The least J of the stretches that could be the I(0) regime: a change then costs no power."""
    positions = np.linspace(*window, DATES).round().astype(int)
    stretches = [part for k in positions for part in (x[:, :k], x[:, k:])]
    long_enough = [part for part in stretches if part.shape[1] >= 2 * (DEGREE + 1)]
    return np.asarray(np.min([j_statistics(part, "c") for part in long_enough], axis=0))
