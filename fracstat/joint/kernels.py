"""The conditional sum of squares and the test regression at every date, in O(T) from Gram matrices.

Every quantity is a quadratic form in the lags of a few filtered series. Their cross-products
after a date are running sums; those with a filtered step that starts at the date are one FFT
correlation, less a few end terms. All are smooth in d, so their values at a few Chebyshev nodes
(the last axis of each array) give them for any d by barycentric interpolation.

With q = p + 1, a Gram matrix has these columns: q lags of u = Δ^d y, q lags of c = Δ^d 1, the
memory regressor, the null's residuals, an orthonormal basis of the null's scores, and last q
lags of the step r = Δ^d R(λ).
"""

import numpy as np

from ..numerics.arrays import Floats, Ints, kernel


@kernel
def solve(matrix: Floats, size: int) -> float:
    """For [[yy, b'], [b, A]], return yy − b'A⁻¹b and leave A⁻¹b in row 0.

    Only the lower triangle is read. A collinear column gets a zero coefficient.
    """
    for i in range(1, size):
        matrix[0, i] = matrix[i, i]
    for pivot in range(size - 1, 0, -1):
        usable = matrix[pivot, pivot] > 1e-11 * matrix[0, pivot]
        inverse = 1 / matrix[pivot, pivot] if usable else 0.0
        matrix[pivot, pivot] = inverse
        for i in range(pivot):
            factor = matrix[pivot, i] * inverse
            for j in range(i + 1):
                matrix[i, j] -= factor * matrix[pivot, j]
    for i in range(1, size):
        remainder = matrix[i, 0]
        for j in range(1, i):
            remainder -= matrix[i, j] * matrix[0, j]
        matrix[0, i] = remainder * matrix[i, i]
    return float(matrix[0, 0])


@kernel
def concentrate(
    blocks: Floats,
    polynomial: Floats,
    fit_ar: bool,
    fit_level: bool,
    tolerance: float,
    work: Floats,
) -> tuple[float, float]:
    """The least Σ (α(L)(u − level·step))², and that level; α(L) is left in `polynomial`.

    `blocks` holds the lags' cross-products u·u, u·step and step·step. α and the level are each
    linear given the other, so they are updated in turn.
    """
    q = len(polynomial)
    level = blocks[1, 0, 0] / blocks[2, 0, 0] if fit_level else 0.0
    css = np.inf
    for _ in range(200):
        if fit_ar and q > 1:
            for i in range(q):
                for j in range(i + 1):
                    cross = blocks[1, i, j] + blocks[1, j, i]
                    work[i, j] = blocks[0, i, j] - level * (cross - level * blocks[2, i, j])
            solve(work, q)
            for i in range(1, q):
                polynomial[i] = -work[0, i]
        uu = us = ss = 0.0
        for i in range(q):
            for j in range(q):
                weight = polynomial[i] * polynomial[j]
                uu += weight * blocks[0, i, j]
                us += weight * blocks[1, i, j]
                ss += weight * blocks[2, i, j]
        level = us / ss if fit_level else 0.0
        previous, css = css, uu - level * us
        if not (fit_ar and fit_level and q > 1 and previous - css > tolerance * abs(css)):
            break
    return css, level


@kernel
def _interpolate(values: Floats, nodes: Floats, d: float, weights: Floats, out: Floats) -> None:
    """out[i] = the polynomial through values[i, :], at d."""
    total = 0.0
    for n in range(len(nodes)):
        halved = 0.5 if n == 0 or n == len(nodes) - 1 else 1.0
        distance = d - nodes[n] if d != nodes[n] else 1e-100
        weights[n] = (halved if n % 2 else -halved) / distance
        total += weights[n]
    for n in range(len(nodes)):
        weights[n] /= total
    for i in range(len(out)):
        value = 0.0
        for n in range(len(nodes)):
            value += weights[n] * values[i, n]
        out[i] = value


@kernel
def _fit_regime(
    blocks: Floats,
    nodes: Floats,
    log_scale: float,
    null_polynomial: Floats,
    fit_ar: bool,
    fit_level: bool,
) -> tuple[float, float, float]:
    """The sum of squares, d and level of one regime: the best node, refined by parabolas."""
    q, count = len(null_polynomial), len(nodes)
    polynomial, work, weights = null_polynomial.copy(), np.empty((q, q)), np.empty(count)
    flat, values = np.empty(3 * q * q), np.empty(count)
    at_d, by_node = flat.reshape(3, q, q), blocks.reshape(3 * q * q, count)
    best = 0
    for n in range(count):
        for i in range(len(flat)):
            flat[i] = by_node[i, n]
        css = concentrate(at_d, polynomial, fit_ar, fit_level, 1e-5, work)[0]
        values[n] = css * np.exp(-log_scale * nodes[n])
        best = n if values[n] < values[best] else best
    below, above = max(best - 1, 0), min(best + 1, count - 1)
    low, d, high = nodes[below], nodes[best], nodes[above]
    at_low, lowest, at_high = values[below], np.inf, values[above]
    trial, level = d, 0.0
    for _ in range(20):
        _interpolate(by_node, nodes, trial, weights, flat)
        css, trial_level = concentrate(at_d, polynomial, fit_ar, fit_level, 1e-11, work)
        css *= np.exp(-log_scale * trial)
        if css < lowest:
            if trial < d:
                high, at_high = d, lowest
            elif trial > d:
                low, at_low = d, lowest
            d, lowest, level = trial, css, trial_level
        elif trial < d:
            low, at_low = trial, css
        else:
            high, at_high = trial, css
        if d in (low, high):
            # At a bound of d: one look just inside decides whether the minimum is there.
            if high - low < 2e-4:
                break
            trial = d + 1e-4 if d == low else d - 1e-4
            continue
        left, right = (d - low) * (at_high - lowest), (high - d) * (at_low - lowest)
        trial = d + ((high - d) * right - (d - low) * left) / (2 * (left + right))
        if not (low < trial < high and abs(trial - d) > 1e-6):
            break
    return lowest, d, level


@kernel
def _add_row(gram: Floats, series: Floats, source: Ints, lag: Ints, t: int, size: int) -> None:
    for a in range(size):
        for b in range(a + 1):
            if t >= lag[a] and t >= lag[b]:
                i, s, j, r = source[a], t - lag[a], source[b], t - lag[b]
                for n in range(gram.shape[2]):
                    gram[a, b, n] += series[i, s, n] * series[j, r, n]


@kernel
def _set_step_rows(
    gram: Floats, series: Floats, shifted: Floats, source: Ints, lag: Ints, k: int
) -> None:
    """The cross-products of the step that starts at k with every other column."""
    nobs, plain = series.shape[1], len(source)
    for j in range(len(gram) - plain):
        for a in range(plain):
            shift = k + j - lag[a]
            for n in range(gram.shape[2]):
                gram[plain + j, a, n] = shifted[source[a], shift, n]
            for s in range(max(nobs - lag[a], shift), nobs):
                for n in range(gram.shape[2]):
                    gram[plain + j, a, n] -= series[source[a], s, n] * series[1, s - shift, n]


@kernel
def _explained(gram: Floats, q: int, null_polynomial: Floats, tested: Ints, jump: float) -> float:
    """The fall in the residual sum of squares from adding X(λ) to the null's scores.

    `tested` numbers the regressors: 0 memory, 1 … p the AR terms, p + 1 the level.
    """
    size, count = len(gram), len(tested)
    step = size - q
    recipes, products = np.zeros((count, size)), np.zeros((count, size))
    for i in range(count):
        if tested[i] == 0:
            recipes[i, 2 * q] = 1.0
        elif tested[i] < q:
            recipes[i, tested[i]], recipes[i, step + tested[i]] = 1.0, -jump
        else:
            for j in range(q):
                recipes[i, step + j] = null_polynomial[j]
        for a in range(size):
            if recipes[i, a]:
                for b in range(size):
                    products[i, b] += recipes[i, a] * gram[max(a, b), min(a, b)]
    normal = np.zeros((count + 1, count + 1))
    for i in range(count):
        normal[i + 1, 0] = products[i, 2 * q + 1]
        for j in range(i + 1):
            for a in range(size):
                normal[i + 1, j + 1] += products[i, a] * recipes[j, a]
            for a in range(2 * q + 2, step):
                normal[i + 1, j + 1] -= products[i, a] * products[j, a]
    return -solve(normal, count + 1)


@kernel
def scan_dates(
    series: Floats,
    shifted: Floats,
    source: Ints,
    lag: Ints,
    nodes: Floats,
    log_scale: float,
    null_polynomial: Floats,
    tested: Ints,
    free: tuple[bool, bool, bool],
    window: tuple[int, int],
) -> Floats:
    """For each date: the explained sum of squares, and both regimes' sum of squares, d and level.

    `free` says whether to fit the regimes at all, their AR terms, and their levels.
    """
    nobs, count, q, plain = series.shape[1], len(nodes), len(null_polynomial), len(source)
    size, (first, last), (refit, fit_ar, fit_level) = plain + q, window, free
    whole, after = np.zeros((2 * q, 2 * q, count)), np.zeros((size, size, count))
    blocks, weights, at_d = np.empty((3, q, q, count)), np.empty(count), np.empty(size * size)
    out = np.zeros((4, last - first + 1))
    for t in range(nobs):
        _add_row(whole, series, source, lag, t, 2 * q)
    for k in range(nobs - 1, first - 1, -1):
        _add_row(after, series, source, lag, k, plain)
        _add_row(after[plain:, plain:], series, source[q:], lag[q:], nobs - 1 - k, q)
        if k > last:
            continue
        _set_step_rows(after, series, shifted, source, lag, k)
        css, d, level = 0.0, nodes[0], 0.0
        for regime in range(2 if refit else 0):
            # The second regime filters the whole past, centred on the first one's level.
            for i in range(q):
                for j in range(q):
                    a, b = max(i, j), min(i, j)
                    for n in range(count):
                        uu, uc, cc = after[a, b, n], after[q + j, i, n], after[q + a, q + b, n]
                        if regime == 0:
                            blocks[0, i, j, n] = whole[a, b, n] - uu
                            blocks[1, i, j, n] = whole[q + j, i, n] - uc
                            blocks[2, i, j, n] = whole[q + a, q + b, n] - cc
                        else:
                            blocks[0, i, j, n] = uu - level * (uc + after[q + i, j, n] - level * cc)
                            blocks[1, i, j, n] = (
                                after[plain + j, i, n] - level * after[plain + j, q + i, n]
                            )
                            blocks[2, i, j, n] = after[plain + a, plain + b, n]
            part, d, jump = _fit_regime(
                blocks, nodes, log_scale, null_polynomial, fit_ar, fit_level
            )
            css, level = css + part, level + jump
        _interpolate(after.reshape(size * size, count), nodes, d, weights, at_d)
        out[0, k - first] = _explained(at_d.reshape(size, size), q, null_polynomial, tested, level)
        out[1, k - first], out[2, k - first], out[3, k - first] = css, d, level
    return out
