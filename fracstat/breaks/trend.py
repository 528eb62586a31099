"""Linear trends with breaks: residuals and least-squares dates."""

from collections.abc import Sequence

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel, residuals_of
from .search import level_partitions


def detrend(x: Floats, trend: str) -> Floats:
    """Residuals from a mean ("c") or a line ("ct"), along the last axis."""
    residuals: Floats = x - x.mean(axis=-1, keepdims=True)
    if trend == "c":
        return residuals
    time = np.arange(x.shape[-1]) - (x.shape[-1] - 1) / 2
    return np.asarray(residuals - np.multiply.outer(residuals @ time / (time @ time), time))


def detrend_regimes(x: Floats, positions: Sequence[int], trend: str) -> Floats:
    """Residuals when each regime has a level, or a level and a slope, of its own."""
    return np.concatenate(
        [detrend(part, trend) for part in np.split(x, positions, axis=-1)], axis=-1
    )


def growing_rss(x: Floats, trend: str) -> Floats:
    """Element k − 1 is the residual sum of squares of the first k values, from running sums."""
    k = np.arange(1.0, len(x) + 1)
    sums = np.cumsum(x)
    rss: Floats = np.cumsum(x * x) - sums**2 / k
    if trend == "ct":
        rss -= (np.cumsum(k * x) - (k + 1) / 2 * sums) ** 2 / np.maximum((k**3 - k) / 12, 0.5)
    return rss


def split_rss(x: Floats, first: int, last: int, trend: str) -> tuple[Floats, Floats]:
    """The residual sums of squares before and after each position from first to last."""
    x, positions = detrend(x, trend), np.arange(first, last + 1)
    return growing_rss(x, trend)[positions - 1], growing_rss(x[::-1], trend)[len(x) - positions - 1]


def best_split(x: Floats, first: int, last: int, trend: str) -> int:
    """The least-squares date of one break in all of the level, or the level and the slope."""
    before, after = split_rss(x, first, last, trend)
    return first + int(np.argmin(before + after))


def without_kinks(x: Floats, positions: Sequence[int]) -> Floats:
    """Residuals from a continuous trend whose slope changes at the positions."""
    return residuals_of(x, _kinked_basis(len(x), positions))


def find_drift_breaks(x: Floats, count: int, first: int, last: int, gap: int) -> tuple[int, ...]:
    """Changes of slope, dated as the least-squares level breaks of the differences."""
    # The differences start at the second observation.
    partition = level_partitions(np.diff(x), count, first - 1, last - 1, gap)[count]
    return tuple(position + 1 for position in partition)


def find_kinks(x: Floats, count: int, first: int, last: int, gap: int) -> list[int]:
    """Least-squares changes of slope: exact for one, and a local optimum for several.

    Several are started from the exact breaks of the differences and from evenly spaced
    positions. Each then moves in turn to its best date given the others, until none moves.
    """
    x = x.copy()  # numba would compile again for a read-only array.
    if count < 2:
        return [_best_kink(x, np.empty(0, np.int64), first, last, gap)] if count else []
    slack = last - first - (count - 1) * gap
    starts = [
        list(find_drift_breaks(x, count, first, last, gap)),
        *([first + slack * part // 4 + i * gap for i in range(count)] for part in range(5)),
    ]
    for positions in starts:
        seen = set()
        while tuple(positions) not in seen:
            seen.add(tuple(positions))
            for i in range(count):
                others = np.array(positions[:i] + positions[i + 1 :], np.int64)
                positions[i] = _best_kink(x, others, first, last, gap)
    ends = dict.fromkeys(tuple(sorted(positions)) for positions in starts)
    return list(min(ends, key=lambda positions: np.sum(without_kinks(x, positions) ** 2)))


@kernel
def _best_kink(x: Floats, others: Ints, first: int, last: int, gap: int) -> int:
    """O(T): a product with DT(k) = (t − k)₊ is a tail sum of tail sums, for every k at once."""
    n, size = len(x), len(others) + 3
    # Orthonormal rows for the level, the line and the other kinks; then the residuals from them.
    rows = np.empty((size, n))
    for t in range(n):
        rows[0, t], rows[1, t], rows[-1, t] = 1.0, t + 1.0, x[t]
        for i in range(len(others)):
            rows[2 + i, t] = max(t + 1 - others[i], 0)
    for a in range(size):
        row = rows[a]
        # Two passes keep the rows orthogonal to rounding.
        for b in range(2 * a):
            other = rows[b % a]
            product = _dot(row, other)
            for t in range(n):
                row[t] -= product * other[t]
        scale = _dot(row, row) ** -0.5 if a < size - 1 else 1.0
        for t in range(n):
            row[t] *= scale
    once, twice, best, highest = np.zeros(size), np.zeros(size), first, -1.0
    for k in range(n - 1, first - 1, -1):
        after = float(n - k)
        norm = after * (after + 1) * (2 * after + 1) / 6
        for a in range(size):
            once[a] += rows[a, k]
            twice[a] += once[a]
            norm -= twice[a] ** 2 * (a < size - 1)
        allowed = k <= last
        for position in others:
            allowed &= abs(k - position) >= gap
        if allowed and twice[-1] ** 2 / norm >= highest:
            best, highest = k, twice[-1] ** 2 / norm
    return best


@kernel
def _dot(x: Floats, y: Floats) -> float:
    total = 0.0
    for t in range(len(x)):
        total += x[t] * y[t]
    return total


def _kinked_basis(n: int, positions: Sequence[int]) -> Floats:
    time = np.arange(1.0, n + 1)
    return np.column_stack([np.ones(n), time, *(np.maximum(time - k, 0) for k in positions)])
