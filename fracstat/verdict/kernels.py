"""The marginal likelihood of a regression with ARMA(2, 1) errors of known relative scale.

For one θ, the weighted cross products of the columns at lags 0 to 2 are formed once. Every AR
pair then needs only a small Cholesky factor, which integrates out the coefficients and σ.
"""

import math

import numpy as np

from ..arrays import Floats, kernel

NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)
# A Gaussian integrand is cut where it has fallen by exp(−REACH²/2).
REACH = 4.2
# Nodes this far below the best, in log units, are not refined.
MARGIN = 6.0


@kernel
def over_short_run(
    columns: Floats,
    weights: Floats,
    precision: Floats,
    unfiltered: int,
    tilt: float,
    theta: Floats,
    log_theta: Floats,
    ar: Floats,
    floor: float,
) -> tuple[float, float, float, float]:
    """The log marginal likelihood, and the likeliest θ, φ₁ and φ₂.

    The last row of `columns` is the series. The shocks have the mean `tilt`, and the first
    `unfiltered` rows move that. θ is scanned coarsely and bisected where it matters: near the best
    value, unless that is far below `floor`. The rest is interpolated.
    """
    size, count = len(columns), len(theta)
    lags, products = np.zeros((3, size, len(weights))), np.empty((6, size, size))
    work = np.empty((size + 1, size))
    values, best_ar = np.full(count, np.nan), np.zeros((count, 2))
    middle, stride = count // 2, 4 if count < 35 else 8
    wanted = (np.arange(count) - middle) % stride == 0
    wanted[0] = wanted[-1] = True
    top = -np.inf
    while wanted.any():
        for i in range(count):
            if wanted[i]:
                _filter(columns, weights, unfiltered, tilt, theta[i], lags)
                _cross_products(lags, products)
                values[i] = _over_ar(products, precision, len(weights), ar, work, best_ar[i])
                top = max(top, values[i] + log_theta[i])
        wanted[:] = False
        left = 0
        for right in range(1, count):
            if not np.isnan(values[right]):
                higher = max(values[left] + log_theta[left], values[right] + log_theta[right])
                flat = abs(values[left] - values[right]) < 0.4 and right - left <= 4
                near_top = higher > max(top, floor) - MARGIN and not flat
                at_peak = higher > top - 3 and top > floor - 5 * MARGIN and not flat
                wanted[(left + right) // 2] |= right - left > 1 and (near_top or at_peak)
                left = right
    total, best, left = 0.0, 0, 0
    for right in range(count):
        if not np.isnan(values[right]):
            for i in range(left + 1, right):
                between = values[left] + (values[right] - values[left]) * (i - left) / (
                    right - left
                )
                total += math.exp(between + log_theta[i] - top)
            total += math.exp(values[right] + log_theta[right] - top)
            if values[right] + log_theta[right] > values[best] + log_theta[best]:
                best = right
            left = right
    return top + math.log(total), theta[best], best_ar[best, 0], best_ar[best, 1]


@kernel
def _filter(
    columns: Floats, weights: Floats, unfiltered: int, tilt: float, theta: float, lags: Floats
) -> None:
    """Divide by 1 + θL, and weight the result at lags 0 to 2."""
    size, n = columns.shape
    for c in range(size):
        now, once, twice, column = lags[0, c], lags[1, c], lags[2, c], columns[c]
        if c < unfiltered:
            for t in range(n):
                now[t] = weights[t] * column[t]
            continue
        past = before = 0.0
        for t in range(n):
            # Subnormal numbers, which a decaying impulse would reach, are very slow.
            value = (column[t] + 1e-100) - theta * past
            now[t], once[t], twice[t] = weights[t] * value, weights[t] * past, weights[t] * before
            before, past = past, value
    for t in range(n):
        lags[0, size - 1, t] -= tilt * weights[t]


@kernel
def _cross_products(lags: Floats, products: Floats) -> None:
    """Symmetrised, for the pairs of lags 00, 10, 11, 20, 21 and 22; lower triangles only."""
    _, size, n = lags.shape
    for a in range(size):
        a0, a1, a2 = lags[0, a], lags[1, a], lags[2, a]
        for b in range(a + 1):
            b0, b1, b2 = lags[0, b], lags[1, b], lags[2, b]
            s00 = s10 = s11 = s20 = s21 = s22 = 0.0
            for t in range(n):
                s00 += a0[t] * b0[t]
                s10 += a1[t] * b0[t] + a0[t] * b1[t]
                s11 += a1[t] * b1[t]
                s20 += a2[t] * b0[t] + a0[t] * b2[t]
                s21 += a2[t] * b1[t] + a1[t] * b2[t]
                s22 += a2[t] * b2[t]
            products[0, a, b], products[1, a, b], products[2, a, b] = s00, s10, s11
            products[3, a, b], products[4, a, b], products[5, a, b] = s20, s21, s22


@kernel
def _over_ar(
    products: Floats, precision: Floats, n: int, ar: Floats, work: Floats, likeliest: Floats
) -> float:
    """Integrate over orders 0 to 2, writing the AR part as ρ·u₋₁ + φ₂·(u₋₂ − u₋₁).

    Given the mean the likelihood is Gaussian in both. ρ is bounded, and near 1 it decides how
    well the mean is known, so there it gets a quadrature; otherwise Laplace's method serves.
    """
    top = _given_ar(products, precision, n, 0.0, 0.0, work) + math.log(ar[0])
    total, limit, rho, second = 1.0, ar[3], 0.0, 0.0
    likeliest[:] = 0.0
    for order in (1, 2):
        value = centre = spread = intercept = slope = second_sd = 0.0
        for _ in range(4):
            r00, r10, r11, r20, r21, r22 = _moments(products, work)
            if order == 2:
                zz = max(r22 - 2 * r21 + r11, 1e-300)
                intercept, slope = (r20 - r10) / zz, (r11 - r21) / zz
                r00, r10 = r00 - zz * intercept**2, r10 + zz * intercept * slope
                r11 -= zz * slope**2
                second_sd = zz**-0.5
            r11 = max(r11, 1e-300)
            centre = r10 / r11
            sigma = math.sqrt(max(r00 - centre * r10, 1e-13 * abs(r00), 1e-300) / n)
            spread, second_sd = max(sigma / math.sqrt(r11), 1e-9), second_sd * sigma
            moved = min(max(centre, -0.99 - 1.9 * (order - 1)), limit) - rho
            rho += moved
            second = _admissible(rho, intercept + slope * rho) if order == 2 else 0.0
            value = _given_ar(products, precision, n, rho - second, second, work)
            if abs(moved) < 2 * spread:
                break
        if centre + REACH * spread < limit and centre + 8 * spread < 1:
            value += _log_prior(rho, second, order, ar) + math.log(2.5066 * min(spread, 0.5))
        else:
            reach = math.hypot(centre - rho, REACH * spread)
            low = min(max(centre - reach, rho - 1), limit - 1e-9)
            high = min(centre + reach, limit)
            peak, mass = -np.inf, 0.0
            for node in range(len(NODES)):
                at = (low + high + (high - low) * NODES[node]) / 2
                partner = _admissible(at, intercept + slope * at) if order == 2 else 0.0
                term = _given_ar(products, precision, n, at - partner, partner, work)
                term += _log_prior(at, partner, order, ar)
                peak, mass = _add(peak, mass, term + math.log(NODE_WEIGHTS[node]))
            value = peak + math.log(mass * max(high - low, 1e-9) / 2)
        if order == 2:
            value += math.log(2.5066 * min(max(second_sd, 1e-9), 0.3))
        if value > top:
            likeliest[0], likeliest[1] = rho - second, second
        top, total = _add(top, total, value)
    return top + math.log(total)


@kernel
def _add(peak: float, mass: float, term: float) -> tuple[float, float]:
    """Add exp(term) to the sum mass·exp(peak)."""
    if term > peak:
        return term, mass * math.exp(peak - term) + 1
    return peak, mass + math.exp(term - peak)


@kernel
def _admissible(rho: float, second: float) -> float:
    """φ₂ moved into the stationary triangle."""
    return max(min(second, (rho + 1) / 2 - 0.002), -0.995)


@kernel
def _log_prior(rho: float, second: float, order: int, ar: Floats) -> float:
    first = (rho - second) / (1 - second)
    density = ar[4] / 2 + (1 - ar[4] - ar[8]) * _bell(first - ar[5], ar[6])
    density = ar[order] * (density + ar[8] * _bell(first - 0.88, 0.06))
    if order == 2:
        density *= (0.05 + 0.9 * _bell(second, ar[7])) / (1 - second)
    return math.log(density)


@kernel
def _bell(x: float, sd: float) -> float:
    return math.exp(-0.5 * (x / sd) ** 2) / (2.5066 * sd)


@kernel
def _given_ar(
    products: Floats, precision: Floats, n: int, phi1: float, phi2: float, work: Floats
) -> float:
    """−½ log det − (n/2) log RSS. The Cholesky factor is left in `work`."""
    size, determinant, pivot = products.shape[1], 1.0, 1.0
    for a in range(size):
        for b in range(a + 1):
            entry = products[0, a, b] + phi1 * (phi1 * products[2, a, b] - products[1, a, b])
            entry += phi2 * (
                phi2 * products[5, a, b] + phi1 * products[4, a, b] - products[3, a, b]
            )
            for c in range(b):
                entry -= work[a, c] * work[b, c]
            if b < a:
                work[a, b] = entry / work[b, b]
            else:
                pivot = max(entry, 1e-14 * products[0, a, a], 1e-200)
                if a < size - 1:
                    work[a, a] = math.sqrt(pivot + precision[a])
                    determinant *= work[a, a] / math.sqrt(precision[a])
    return -math.log(determinant) - n / 2 * math.log(pivot / n)


@kernel
def _moments(products: Floats, work: Floats) -> tuple[float, float, float, float, float, float]:
    """The lagged cross products of the residuals from the mean that `work` was solved for."""
    size = products.shape[1]
    v = work[size]
    v[size - 1] = 1.0
    for a in range(size - 2, -1, -1):
        total = 0.0
        for b in range(a + 1, size):
            total += work[b, a] * v[b]
        v[a] = -total / work[a, a]
    r00 = r10 = r11 = r20 = r21 = r22 = 0.0
    for a in range(size):
        for b in range(a + 1):
            factor = v[a] * v[b] * (1 if a == b else 2)
            r00, r10 = r00 + factor * products[0, a, b], r10 + factor * products[1, a, b]
            r11, r20 = r11 + factor * products[2, a, b], r20 + factor * products[3, a, b]
            r21, r22 = r21 + factor * products[4, a, b], r22 + factor * products[5, a, b]
    return r00, r10 / 2, r11, r20 / 2, r21 / 2, r22


@kernel
def arma_filter(x: Floats, ar1: float, ar2: float, ma1: float, ma2: float) -> Floats:
    """(1 + ma1·L + ma2·L²)/(1 − ar1·L − ar2·L²) applied to x, from rest."""
    out = np.empty(len(x))
    past = before = 0.0
    for t in range(len(x)):
        value = x[t] + ar1 * past + ar2 * before + 1e-100
        out[t] = value + ma1 * past + ma2 * before
        before, past = past, value
    return out


@kernel
def add_change_dates(
    x: Floats,
    weights: Floats,
    tilt: float,
    short_run: Floats,
    first: int,
    level_sd: Floats,
    total: Floats,
    means: Floats,
) -> None:
    """Fill `total[direction, k − first]` with the log likelihood of a change after position k.

    Directions are to I(1) and to I(0). A row of `short_run` holds the φ and θ of both regimes, a
    further MA term in the I(1) regime, and its log prior. Running sums give every date at once.
    `means` receives the level of the I(0) regime under the likeliest row.
    """
    n, dates = len(x), total.shape[1]
    steps = np.append(0.0, x[1:] - x[:-1])
    sums, rss, best = np.zeros((4, n + 1)), np.empty(dates), np.full(total.shape, -np.inf)
    top = np.full(2, -np.inf)
    total[:] = -np.inf
    for row in range(len(short_run)):
        phi, theta, extra, log_prior = short_run[row]
        level = arma_filter(x, -theta, 0.0, -phi, 0.0) - tilt
        ones = arma_filter(np.ones(n), -theta, 0.0, -phi, 0.0)
        walk = arma_filter(steps, -theta - extra, -theta * extra, -phi, 0.0) - tilt
        for t in range(n):
            w2 = weights[t] ** 2
            sums[0, t + 1] = sums[0, t] + w2 * level[t] ** 2
            sums[1, t + 1] = sums[1, t] + w2 * level[t] * ones[t]
            sums[2, t + 1] = sums[2, t] + w2 * ones[t] ** 2
            sums[3, t + 1] = sums[3, t] + w2 * walk[t] ** 2
        for way in range(2):
            # A walk that comes first spends its first observation on its starting level.
            fixed = log_prior - way * 0.5 * math.log(1 + (level_sd[0] * weights[0]) ** 2)
            sign, ridge = 1 - 2 * way, level_sd[way] ** -2
            for i in range(dates):
                k = first + i
                cross = way * sums[1, n] + sign * sums[1, k]
                norm = way * sums[2, n] + sign * sums[2, k] + ridge
                rss[i] = way * sums[0, n] + sign * sums[0, k] - cross**2 / norm
                rss[i] = max(rss[i] + (1 - way) * sums[3, n] - sign * sums[3, k], 1e-200)
            lowest = rss.min()
            if fixed - n / 2 * math.log(lowest / n) < top[way] - MARGIN:
                continue
            for i in range(dates):
                if rss[i] < lowest * (1 + 40 / n):
                    norm = way * sums[2, n] + sign * sums[2, first + i] + ridge
                    value = fixed - 0.5 * math.log(norm / ridge) - n / 2 * math.log(rss[i] / n)
                    total[way, i] = np.logaddexp(total[way, i], value)
                    top[way] = max(top[way], value)
                    if value > best[way, i]:
                        best[way, i] = value
                        means[way, i, 0] = (way * sums[1, n] + sign * sums[1, first + i]) / norm
                        means[way, i, 1] = row


@kernel
def two_sided_mean(x: Floats, decay: float) -> Floats:
    """The mean of the other values, with weights that fall by `decay` at each step away."""
    n = len(x)
    sums, masses = np.zeros(n), np.zeros(n)
    ahead = behind = mass = 0.0
    for t in range(n):
        sums[t], masses[t] = sums[t] + ahead, masses[t] + mass
        sums[n - 1 - t], masses[n - 1 - t] = sums[n - 1 - t] + behind, masses[n - 1 - t] + mass
        ahead, behind = decay * ahead + x[t] + 1e-100, decay * behind + x[n - 1 - t] + 1e-100
        mass = decay * mass + 1
    return sums / masses
