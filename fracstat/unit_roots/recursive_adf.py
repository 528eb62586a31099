"""Dickey-Fuller t ratios over every window of a series: the kernels of the explosive test.

For each series, and each end e from `window + lags` on, they give the largest ratio over the
windows that end at x[e], have at least `window` rows in their regression, and start no later than
x[last_start]. Where no window has any variation it is −inf.
"""

import numpy as np

from ..numerics.arrays import Floats, kernel

# A sum of squares below this share of what it was computed from is rounding error.
LOST = 1e-12
# So is one below this, in a series with unit variance.
NOTHING = 1e-24


def largest_ratios(x: Floats, window: int, lags: int, last_start: int) -> Floats:
    """`x` and the result have a row for each series."""
    if lags:
        return _with_lags(np.array(x.T, order="C"), window, lags, last_start).T
    squares = _signed_squares(np.array(x, order="C"), window, last_start)
    return np.asarray(np.sign(squares) * np.sqrt(np.abs(squares)))


@kernel
def _signed_squares(series: Floats, window: int, last_start: int) -> Floats:
    """t·|t|, from four running sums for each start.

    Levels are measured from the window's first one, so a quiet stretch of a series that is huge
    elsewhere keeps its digits.
    """
    count, nobs = series.shape
    largest, values = np.empty((count, nobs - window)), np.empty(nobs)
    for i in range(count):
        x = series[i]
        sx, xx, xy, yy = np.zeros(nobs), np.zeros(nobs), np.zeros(nobs), np.zeros(nobs)
        for end in range(1, nobs):
            before, last = x[end - 1], x[end]
            step = last - before
            for start in range(min(end, last_start + 1)):
                level = before - x[start]
                sx[start] += level
                xx[start] += level * level
                xy[start] += level * step
                yy[start] += step * step
            if end < window:
                continue
            starts = min(end - window, last_start) + 1
            for start in range(starts):
                rows, sy = float(end - start), last - x[start]
                levels = rows * xx[start] - sx[start] * sx[start]
                steps = rows * yy[start] - sy * sy
                cross, both = rows * xy[start] - sx[start] * sy, levels * steps
                value = (rows - 2) * cross * abs(cross) / max(both - cross * cross, LOST * both)
                varies = levels > rows * (LOST * xx[start] + NOTHING)
                varies &= steps > rows * (LOST * yy[start] + NOTHING)
                values[start] = value if varies else -np.inf
            # In the loop above, the maximum would keep the compiler from vectorising it.
            best = -np.inf
            for start in range(starts):
                if values[start] > best:
                    best = values[start]
            largest[i, end - window] = best
    return largest


@kernel
def _with_lags(x: Floats, window: int, lags: int, last_start: int) -> Floats:
    """Each earlier row is rotated into the regression's triangle (Gentleman 1973).

    The variables are 1, the lagged steps, the level and the step. `squares` holds each one's sum
    of squares given those before it, and `slopes` its coefficients on them. Here each series is
    a column, so that the inner loops are vectorised.
    """
    nobs, count = x.shape
    size, first_end = lags + 3, window + lags
    largest = np.full((nobs - first_end, count), -np.inf)
    squares, slopes = np.empty((size, count)), np.empty((size, size, count))
    row, weight = np.empty((size, count)), np.empty(count)
    gain, raw = np.empty(count), np.empty(count)
    for end in range(first_end, nobs):
        squares[:], slopes[:], raw[:] = 0.0, 0.0, 0.0
        for t in range(end, lags, -1):
            for i in range(count):
                row[0, i], weight[i] = 1.0, 1.0
                row[size - 2, i], row[size - 1, i] = x[t - 1, i] - x[end, i], x[t, i] - x[t - 1, i]
                raw[i] += row[size - 1, i] ** 2
            for j in range(1, lags + 1):
                for i in range(count):
                    row[j, i] = x[t - j, i] - x[t - j - 1, i]
            for j in range(size):
                for i in range(count):
                    added = weight[i] * row[j, i] ** 2
                    total = squares[j, i] + added
                    counts = total > NOTHING
                    gain[i] = weight[i] * row[j, i] / total if counts else 0.0
                    weight[i] *= squares[j, i] / total if counts else 1.0
                    squares[j, i] = total if counts else 0.0
                for k in range(j + 1, size):
                    for i in range(count):
                        row[k, i] -= row[j, i] * slopes[j, k, i]
                        slopes[j, k, i] += gain[i] * row[k, i]
            if end - t + 1 < window or t - 1 - lags > last_start:
                continue
            for i in range(count):
                if squares[size - 2, i] > 0 and raw[i] > NOTHING:
                    variance = max(squares[size - 1, i], LOST * raw[i]) / (end - t - lags - 1)
                    ratio = slopes[size - 2, size - 1, i] * np.sqrt(squares[size - 2, i] / variance)
                    largest[end - first_end, i] = max(largest[end - first_end, i], ratio)
    return largest
