"""The products of a break at every date with other columns, and what each adds to a regression."""

import numpy as np

from ...numerics.arrays import Floats, kernel


@kernel
def filter_backwards(rows: Floats, sums: int, theta: float, phi1: float, phi2: float) -> None:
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
def with_each_date(
    gram: Floats, products: Floats, norms: Floats, ridges: Floats, ridge: float
) -> Floats:
    """Extend the Cholesky factor of the regressors by the break at each position.

    The series is last in `gram` and in `products`, which hold the products with each break.
    Both are overwritten. The result's rows are the break's pivot, the residual sum of squares
    and the break's size.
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
    out, unexplained = np.empty((3, dates)), gram[last, last]
    for i in range(dates):
        norm = max(left[i], 1e-11 * norms[i]) + ridge
        out[0, i], out[2, i] = norm, products[last, i] / norm
        out[1, i] = max(unexplained - products[last, i] ** 2 / norm, 1e-14 * total + 1e-200)
    return out
