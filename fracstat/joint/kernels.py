"""Least squares of one regime from the cross-products of a few lags, for many dates in step.

With u = Δ^d y and c = Δ^d 1, the *blocks* are the cross-products u·u, u·c + c·u and c·c of lags
0 … p. Each holds its lower triangle, row by row. The last axis of every array holds neighbouring
dates, which lets the processor take several at once.

No kernel here calls another, because numba would compile it again inside each caller.
"""

import numpy as np

from ..numerics.arrays import Floats, kernel

# The rows of a search for d. BEST and CSS each start three: the lowest points so far, in order.
LOW, HIGH, TRIAL, LEVEL, SETTLED, BEST, CSS, SEARCH_ROWS = 0, 1, 2, 3, 4, 5, 8, 11


@kernel
def concentrate(blocks: Floats, tolerance: float, fits: Floats) -> None:
    """Minimise Σ (α(L)(u − level·c))², for each set of blocks and each date.

    The rows of each of `fits` receive the sum of squares, the AR terms and the level, which starts
    from the value that is there. α and the level are each linear given the other, so they take
    turns. A collinear lag gets a zero coefficient.
    """
    sets, _, pairs, dates = blocks.shape
    q = fits.shape[1] - 1
    work, forms = np.empty((pairs, dates)), np.empty((2, dates))
    for n in range(sets):
        for _ in range(200):
            for p in range(pairs):
                for k in range(dates):
                    cross = blocks[n, 1, p, k] - fits[n, q, k] * blocks[n, 2, p, k]
                    work[p, k] = blocks[n, 0, p, k] - fits[n, q, k] * cross
            # Elimination from the last lag up leaves the sum of squares in the first entry.
            row = pairs
            for lag in range(q - 1, 0, -1):
                pivot, row, p = row - 1, row - lag - 1, 0
                for k in range(dates):
                    left = work[pivot, k]
                    work[pivot, k] = 1 / left if left > 1e-11 * blocks[n, 0, pivot, k] else 0.0
                for i in range(lag):
                    for j in range(i + 1):
                        for k in range(dates):
                            work[p, k] -= work[row + i, k] * work[pivot, k] * work[row + j, k]
                        p += 1
            for k in range(dates):
                forms[0, k], forms[1, k] = blocks[n, 1, 0, k], blocks[n, 2, 0, k]
                fits[n, 0, k] = -1.0
            for i in range(1, q):
                for j in range(1, i):
                    for k in range(dates):
                        work[row, k] -= work[row + j, k] * fits[n, j, k]
                for k in range(dates):
                    fits[n, i, k] = work[row, k] * work[row + i, k]
                for j in range(i + 1):
                    times = 1.0 if i == j else 2.0
                    for k in range(dates):
                        weight = times * fits[n, i, k] * fits[n, j, k]
                        forms[0, k] += weight * blocks[n, 1, row, k]
                        forms[1, k] += weight * blocks[n, 2, row, k]
                    row += 1
            falling = 0
            for k in range(dates):
                level = forms[0, k] / (2 * forms[1, k])
                gain = forms[1, k] * (level - fits[n, q, k]) ** 2
                fits[n, 0, k], fits[n, q, k] = work[0, k] - gain, level
                falling += gain > tolerance * abs(work[0, k])
            if q == 1 or not falling:
                break


@kernel
def interpolate(blocks: Floats, weights: Floats, out: Floats) -> None:
    """The blocks at each date's own d, from those at the nodes."""
    count, _, pairs, dates = blocks.shape
    for block in range(3):
        for p in range(pairs):
            for k in range(dates):
                out[0, block, p, k] = weights[0, k] * blocks[0, block, p, k]
            for n in range(1, count):
                for k in range(dates):
                    out[0, block, p, k] += weights[n, k] * blocks[n, block, p, k]


@kernel
def narrow(search: Floats, fits: Floats, log_nobs: float) -> int:
    """Take each date's trial of d into its search, and choose the next. Counts those that go on.

    The next is the vertex of the parabola through the three lowest points. Where that leaves the
    bracket, it halves the bracket's longer side.
    """
    unsettled = 0
    for k in range(search.shape[1]):
        if search[SETTLED, k]:
            continue
        trial, d = search[TRIAL, k], search[BEST, k]
        css = fits[0, 0, k] * np.exp(-log_nobs * trial)
        lower = css < search[CSS, k]
        if lower:
            search[LEVEL, k] = fits[0, -1, k]
        if trial == d:
            search[CSS, k] = css
        else:
            search[HIGH if (trial > d) != lower else LOW, k] = d if lower else trial
            for rank in range(3):
                if css < search[CSS + rank, k]:
                    search[CSS + rank, k], css = css, search[CSS + rank, k]
                    search[BEST + rank, k], trial = trial, search[BEST + rank, k]
        low, high, d = search[LOW, k], search[HIGH, k], search[BEST, k]
        if (d - low) * (high - d) == 0:
            # At a bound of d: one look just inside decides whether the minimum is there.
            trial, goes_on = d + 1e-4 if d == low else d - 1e-4, high - low >= 2e-4
        else:
            second, third = search[BEST + 1, k], search[BEST + 2, k]
            slope = (search[CSS + 1, k] - search[CSS, k]) / (second - d)
            bend = ((search[CSS + 2, k] - search[CSS, k]) / (third - d) - slope) / (third - second)
            trial = (d + second - slope / bend) / 2
            if not (bend > 0 and low < trial < high):
                trial = (d + (low if d - low > high - d else high)) / 2
            goes_on = abs(trial - d) > 1e-6
        search[TRIAL, k], search[SETTLED, k] = trial if goes_on else d, not goes_on
        unsettled += goes_on
    return unsettled


@kernel
def lag_blocks(u: Floats, c: Floats, q: int, blocks: Floats) -> None:
    """The blocks of a whole sample, for lags below q."""
    nobs = len(u)
    for gap in range(q):
        uu = uc = cc = 0.0
        for t in range(nobs - gap):
            later = np.uint64(t + gap)
            uu, cc = uu + u[t] * u[later], cc + c[t] * c[later]
            uc += u[t] * c[later] + c[t] * u[later]
        # One more lag of both only drops the last product.
        for i in range(gap, q):
            p, a, b = i * (i + 3) // 2 - gap, nobs - 1 - i, nobs - 1 - i + gap
            blocks[0, p], blocks[1, p], blocks[2, p] = uu, uc, cc
            uu, uc, cc = uu - u[a] * u[b], uc - u[a] * c[b] - c[a] * u[b], cc - c[a] * c[b]


@kernel
def first_blocks(u: Floats, c: Floats, q: int, start: int, sums: Floats, blocks: Floats) -> None:
    """The blocks before each date from `start` on. `sums` holds them at `start`, and moves on.

    `u` and `c` have a row for each node, and q = p + 1 zeros before the sample.
    """
    for n in range(len(u)):
        p = 0
        for i in range(q):
            for j in range(i + 1):
                one, other = np.uint64(q + start - i), np.uint64(q + start - j)
                uu, uc, cc = sums[n, 0, p], sums[n, 1, p], sums[n, 2, p]
                for k in range(blocks.shape[3]):
                    blocks[n, 0, p, k], blocks[n, 1, p, k], blocks[n, 2, p, k] = uu, uc, cc
                    a, b = one + np.uint64(k), other + np.uint64(k)
                    uu += u[n, a] * u[n, b]
                    uc += u[n, a] * c[n, b] + u[n, b] * c[n, a]
                    cc += c[n, a] * c[n, b]
                sums[n, 0, p], sums[n, 1, p], sums[n, 2, p] = uu, uc, cc
                p += 1


@kernel
def second_blocks(
    c: Floats,
    with_step: Floats,
    start: int,
    offset: int,
    level: Floats,
    whole: Floats,
    steps: Floats,
    blocks: Floats,
) -> None:
    """Turn the first regime's blocks into the second's, which is centred on the first's `level`.

    `start` is the first of the dates, and `offset` its place in `with_step`. `whole` holds the
    blocks of the whole sample. `steps` holds c·c of the step at `start`, and moves on.
    """
    dates, end = len(level), c.shape[1] - 1 - start
    for n in range(len(c)):
        p = 0
        for i in range(with_step.shape[1]):
            for j in range(i + 1):
                uu, uc, cc, rest = whole[n, 0, p], whole[n, 1, p], whole[n, 2, p], steps[n, p]
                for k in range(dates):
                    cross = uc - blocks[n, 1, p, k] - level[k] * (cc - blocks[n, 2, p, k])
                    blocks[n, 0, p, k] = uu - blocks[n, 0, p, k] - level[k] * cross
                for k in range(dates):
                    a, b = np.uint64(offset + j + k), np.uint64(offset + i + k)
                    with_ones = with_step[1, i, n, a] + with_step[1, j, n, b]
                    with_series = with_step[0, i, n, a] + with_step[0, j, n, b]
                    blocks[n, 1, p, k] = with_series - level[k] * with_ones
                    blocks[n, 2, p, k] = rest
                    rest -= c[n, np.uint64(end - k - i)] * c[n, np.uint64(end - k - j)]
                steps[n, p] = rest
                p += 1
