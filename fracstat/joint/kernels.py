"""Both regimes' least squares at every date, in O(T) from the cross-products of a few lags.

With u = Δ^d y and c = Δ^d 1, those before a date are running sums. All are smooth in d, so their
values at a few Chebyshev nodes give them for any d by barycentric interpolation.

The last axis of each array holds neighbouring dates. They are solved in step, which lets the
processor take several at once, and they need about as many iterations.
"""

import numpy as np

from ..numerics.arrays import Floats, kernel

# Enough dates to fill the vector loops, and few enough to stay in the cache.
DATES = 72


@kernel
def solve(matrix: Floats) -> None:
    """For [[yy, b'], [b, A]], leave yy − b'A⁻¹b and then A⁻¹b in row 0.

    Only the lower triangle is read. A collinear column gets a zero coefficient.
    """
    size, _, dates = matrix.shape
    for i in range(1, size):
        for k in range(dates):
            matrix[0, i, k] = matrix[i, i, k]
    for pivot in range(size - 1, 0, -1):
        for k in range(dates):
            left = matrix[pivot, pivot, k]
            matrix[pivot, pivot, k] = 1 / left if left > 1e-11 * matrix[0, pivot, k] else 0.0
        inverse = matrix[pivot, pivot]
        for i in range(pivot):
            for j in range(i + 1):
                entry, one, other = matrix[i, j], matrix[pivot, i], matrix[pivot, j]
                for k in range(dates):
                    entry[k] -= one[k] * inverse[k] * other[k]
    for i in range(1, size):
        for j in range(1, i):
            for k in range(dates):
                matrix[i, 0, k] -= matrix[i, j, k] * matrix[0, j, k]
        for k in range(dates):
            matrix[0, i, k] = matrix[i, 0, k] * matrix[i, i, k]


@kernel
def concentrate(
    blocks: Floats, polynomial: Floats, fit_ar: bool, fit_level: bool, tolerance: float
) -> Floats:
    """The least Σ (α(L)(u − level·step))², and that level; α(L) is left in `polynomial`.

    `blocks` holds the lower triangles of the lags' cross-products u·u, u·step + step·u and
    step·step. α and the level are each linear given the other, so they are updated in turn.
    """
    q, dates = polynomial.shape
    work, forms, found = np.empty((q, q, dates)), np.empty((3, dates)), np.zeros((2, dates))
    css, level = found[0], found[1]
    for k in range(dates):
        css[k] = np.inf
        level[k] = blocks[1, 0, 0, k] / (2 * blocks[2, 0, 0, k]) if fit_level else 0.0
    for _ in range(200):
        if fit_ar and q > 1:
            for i in range(q):
                for j in range(i + 1):
                    for k in range(dates):
                        cross = blocks[1, i, j, k] - level[k] * blocks[2, i, j, k]
                        work[i, j, k] = blocks[0, i, j, k] - level[k] * cross
            solve(work)
            for i in range(1, q):
                for k in range(dates):
                    polynomial[i, k] = -work[0, i, k]
        for block in range(3):
            form = forms[block]
            for k in range(dates):
                form[k] = blocks[block, 0, 0, k]
            for i in range(1, q):
                for j in range(i + 1):
                    times = 1.0 if i == j else 2.0
                    for k in range(dates):
                        weight = times * polynomial[i, k] * polynomial[j, k]
                        form[k] += weight * blocks[block, i, j, k]
        falling = 0
        for k in range(dates):
            level[k] = forms[1, k] / (2 * forms[2, k]) if fit_level else 0.0
            lower = forms[0, k] - level[k] * forms[1, k] / 2
            falling += css[k] - lower > tolerance * abs(lower)
            css[k] = lower
        if not (fit_ar and fit_level and q > 1 and falling):
            break
    return found


@kernel
def node_weights(nodes: Floats, d: Floats) -> Floats:
    """The weight of each node in the interpolating polynomial's value at each d."""
    weights, total = np.empty((len(nodes), len(d))), np.zeros(len(d))
    for n in range(len(nodes)):
        top = (0.5 if n == 0 or n == len(nodes) - 1 else 1.0) * (1 if n % 2 else -1)
        for k in range(len(d)):
            weights[n, k] = top / (d[k] - nodes[n] if d[k] != nodes[n] else 1e-100)
            total[k] += weights[n, k]
    for n in range(len(nodes)):
        for k in range(len(d)):
            weights[n, k] /= total[k]
    return weights


@kernel
def _interpolate(blocks: Floats, weights: Floats, out: Floats) -> None:
    for block in range(3):
        for i in range(out.shape[1]):
            for j in range(i + 1):
                entry = out[block, i, j]
                for k in range(len(entry)):
                    entry[k] = weights[0, k] * blocks[0, block, i, j, k]
                for n in range(1, len(weights)):
                    for k in range(len(entry)):
                        entry[k] += weights[n, k] * blocks[n, block, i, j, k]


@kernel
def _fit_regime(
    blocks: Floats,
    nodes: Floats,
    log_scale: float,
    polynomial: Floats,
    fit_ar: bool,
    fit_level: bool,
) -> Floats:
    """The sum of squares, d and level of one regime: the best node, refined by parabolas."""
    count, dates = len(nodes), polynomial.shape[1]
    values, at_trial = np.empty((count, dates)), np.empty(blocks.shape[1:])
    for n in range(count):
        css = concentrate(blocks[n], polynomial, fit_ar, fit_level, 1e-5)[0]
        scale = np.exp(-log_scale * nodes[n])
        for k in range(dates):
            values[n, k] = css[k] * scale
    # Each date's low, best and high d; the sums of squares there; and the level at the best.
    state, trial = np.zeros((dates, 7)), np.empty(dates)
    for k in range(dates):
        best = 0
        for n in range(count):
            best = n if values[n, k] < values[best, k] else best
        below, above = max(best - 1, 0), min(best + 1, count - 1)
        state[k, 0], state[k, 1], state[k, 2] = nodes[below], nodes[best], nodes[above]
        state[k, 3], state[k, 4], state[k, 5] = values[below, k], np.inf, values[above, k]
        trial[k] = nodes[best]
    settled, unsettled = np.zeros(dates, np.bool_), dates
    for _ in range(20):
        _interpolate(blocks, node_weights(nodes, trial), at_trial)
        fits = concentrate(at_trial, polynomial, fit_ar, fit_level, 1e-11)
        for k in range(dates):
            if not settled[k]:
                value = fits[0, k] * np.exp(-log_scale * trial[k])
                following = _narrow(state[k], trial[k], value, fits[1, k])
                if np.isnan(following):
                    settled[k], unsettled = True, unsettled - 1
                else:
                    trial[k] = following
        if not unsettled:
            break
    found = np.empty((3, dates))
    for k in range(dates):
        found[0, k], found[1, k], found[2, k] = state[k, 4], state[k, 1], state[k, 6]
    return found


@kernel
def _narrow(state: Floats, trial: float, css: float, level: float) -> float:
    """Take a trial into one date's bracket. The next d to try, or NaN if it has settled."""
    if css < state[4]:
        if trial != state[1]:
            end = 2 if trial < state[1] else 0
            state[end], state[3 + end] = state[1], state[4]
        state[1], state[4], state[6] = trial, css, level
    else:
        end = 0 if trial < state[1] else 2
        state[end], state[3 + end] = trial, css
    low, d, high = state[0], state[1], state[2]
    if d in (low, high):
        # At a bound of d: one look just inside decides whether the minimum is there.
        return np.nan if high - low < 2e-4 else float(d + 1e-4 if d == low else d - 1e-4)
    left, right = (d - low) * (state[5] - state[4]), (high - d) * (state[3] - state[4])
    trial = d + ((high - d) * right - (d - low) * left) / (2 * (left + right))
    return trial if low < trial < high and abs(trial - d) > 1e-6 else np.nan


@kernel
def _lag_sums(u: Floats, c: Floats, q: int, stop: int) -> Floats:
    """The blocks of the first `stop` periods, by node."""
    sums = np.zeros((len(u), 3, q, q))
    for n in range(len(u)):
        for i in range(q):
            for j in range(i + 1):
                ui, uj = u[n, q - i :], u[n, q - j :]
                ci, cj = c[n, q - i :], c[n, q - j :]
                uu = uc = cc = 0.0
                for t in range(stop):
                    uu += ui[t] * uj[t]
                    uc += ui[t] * cj[t] + uj[t] * ci[t]
                    cc += ci[t] * cj[t]
                sums[n, 0, i, j], sums[n, 1, i, j], sums[n, 2, i, j] = uu, uc, cc
    return sums


@kernel
def fit_dates(
    u: Floats,
    c: Floats,
    with_step: Floats,
    nodes: Floats,
    null_polynomial: Floats,
    free: tuple[bool, bool],
    window: tuple[int, int],
) -> Floats:
    """For each date: both regimes' sum of squares, and the second one's d and level.

    `u` and `c` have a row for each node, and q = p + 1 zeros before the sample. For u and for c,
    `with_step` holds each lag's products with the steps from the first date to the last plus p.
    `free` says whether to fit the AR terms and the levels.
    """
    count, q, (first, last), (fit_ar, fit_level) = len(nodes), len(null_polynomial), window, free
    nobs, out = u.shape[1] - q, np.empty((3, last - first + 1))
    whole, before = _lag_sums(u, c, q, nobs), _lag_sums(u, c, q, first)
    steps, log_scale = _lag_sums(u, c, q, nobs - first), np.log(nobs)
    for start in range(first, last + 1, DATES):
        dates, at = min(DATES, last + 1 - start), start - first
        blocks, polynomial = np.empty((count, 3, q, q, dates)), np.empty((q, dates))
        for i in range(q):
            polynomial[i] = null_polynomial[i]
        for n in range(count):
            for i in range(q):
                for j in range(i + 1):
                    ui, uj = u[n, q + start - i :], u[n, q + start - j :]
                    ci, cj = c[n, q + start - i :], c[n, q + start - j :]
                    uu, uc, cc = before[n, 0, i, j], before[n, 1, i, j], before[n, 2, i, j]
                    for k in range(dates):
                        blocks[n, 0, i, j, k], uu = uu, uu + ui[k] * uj[k]
                        blocks[n, 1, i, j, k], uc = uc, uc + (ui[k] * cj[k] + uj[k] * ci[k])
                        blocks[n, 2, i, j, k], cc = cc, cc + ci[k] * cj[k]
                    before[n, 0, i, j], before[n, 1, i, j], before[n, 2, i, j] = uu, uc, cc
        one = _fit_regime(blocks, nodes, log_scale, polynomial, fit_ar, fit_level)
        # The second regime filters the whole past, centred on the first one's level.
        level, end = one[2], q + nobs - 1 - start
        for n in range(count):
            for i in range(q):
                for j in range(i + 1):
                    uu, uc, cc = whole[n, 0, i, j], whole[n, 1, i, j], whole[n, 2, i, j]
                    for k in range(dates):
                        cross = uc - blocks[n, 1, i, j, k] - level[k] * (cc - blocks[n, 2, i, j, k])
                        blocks[n, 0, i, j, k] = uu - blocks[n, 0, i, j, k] - level[k] * cross
                    ui, uj = with_step[0, i, n, at + j :], with_step[0, j, n, at + i :]
                    ci, cj = with_step[1, i, n, at + j :], with_step[1, j, n, at + i :]
                    for k in range(dates):
                        blocks[n, 1, i, j, k] = ui[k] + uj[k] - level[k] * (ci[k] + cj[k])
                    rest = steps[n, 2, i, j]
                    for k in range(dates):
                        blocks[n, 2, i, j, k] = rest
                        rest -= c[n, end - k - i] * c[n, end - k - j]
                    steps[n, 2, i, j] = rest
        two = _fit_regime(blocks, nodes, log_scale, polynomial, fit_ar, fit_level)
        for k in range(dates):
            out[0, at + k], out[1, at + k] = one[0, k] + two[0, k], two[1, k]
            out[2, at + k] = level[k] + two[2, k]
    return out
