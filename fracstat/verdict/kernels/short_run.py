"""The marginal likelihood of a regression with ARMA(2, 1) errors of known relative scale.

For one θ, the weighted cross products of the columns at lags 0 to 2 are formed once. Every AR
pair then needs only a small Cholesky factor, which integrates out the coefficients and σ.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints, kernel

NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)
# A Gaussian integrand is cut where it has fallen by exp(−REACH²/2).
REACH = 4.2
# Nodes this far below the best, in log units, are not refined.
MARGIN = 6.0
# The rows of `shapes`. The shocks' own mean, ONES, passes through no filter.
ONES, IMPULSE, STEP, RAMP, SERIES = range(5)
# Two more rows of `filtered`: the series less the skew offset, and zeros.
CENTRED, ZEROS = 5, 6
ROOT_TWO_PI = 2.5066
# θ is first visited at every fourth node, or at every eighth of a grid with this many or more.
FINE_GRID = 35
# Between close nodes that differ by less than this, the values are interpolated.
FLAT = 0.4
# The peak itself is refined within this margin, unless it lies the second below the floor.
PEAK_MARGIN, HOPELESS = 3.0, 30.0
# Laplace's method serves where ρ is this many standard errors below 1. It takes the standard
# errors of ρ and φ₂ for no larger than their priors allow.
CLEAR_OF_UNIT_ROOT, WIDEST_RHO, WIDEST_SECOND = 8.0, 0.5, 0.3


class ArDensity(NamedTuple):
    """An `ArPrior` for one length of sample, as plain numbers."""

    order_0: float
    order_1: float
    order_2: float
    largest_sum: float
    first_share: float
    first_centre: float
    first_sd: float
    cycle_share: float
    cycle_centre: float
    cycle_sd: float
    second_share: float
    second_centre: float
    second_sd: float


def room_for(nobs: int) -> Floats:
    """A row for each filtered shape, after two zeros."""
    room = np.zeros((ZEROS + 1, nobs + 2))
    room[ONES, 2:] = 1
    return room


@kernel
def over_short_run(
    shapes: Floats,
    columns: Ints,
    squared_weights: Floats,
    precision: Floats,
    skew_offset: float,
    theta: Floats,
    log_theta: Floats,
    ar: ArDensity,
    floor: float,
    known: Floats,
    shared: Floats,
    filtered: Floats,
) -> tuple[float, float, float, float]:
    """The log marginal likelihood, and the likeliest θ, φ₁ and φ₂.

    Each row of `columns` is a shape and its delay; the last is the series. The shocks have the mean
    `skew_offset`. θ is scanned coarsely and bisected where it matters: near the best value, unless
    that is far below `floor`. The rest is interpolated.

    For each θ, `known` keeps the value and the AR pair for later calls on this regression, and
    `shared` the products of undelayed shapes for other regressions. Both start as NaN.
    `filtered` is room to work in, from `room_for`.
    """
    size, n, count = len(columns), shapes.shape[1], len(theta)
    products, work = np.empty((6, size, size)), np.empty((size + 1, size))
    values, wanted = np.empty(count), np.empty(count, np.int64)
    middle, stride = count // 2, 4 if count < FINE_GRID else 8
    for i in range(count):
        values[i], wanted[i] = np.nan, (i - middle) % stride == 0
    wanted[0] = wanted[-1] = more = True
    top = -np.inf
    while more:
        for i in range(count):
            if wanted[i] and np.isnan(values[i]):
                if np.isnan(known[i, 0]):
                    _cross_products(
                        shapes,
                        columns,
                        squared_weights,
                        skew_offset,
                        theta[i],
                        shared[i],
                        filtered,
                        products,
                    )
                    known[i, 0] = _over_ar(products, precision, n, ar, work, known[i, 1:])
                if np.isnan(known[i, 0]):
                    return np.nan, 0.0, 0.0, 0.0
                values[i] = known[i, 0]
                top = max(top, values[i] + log_theta[i])
        left, more = 0, False
        for right in range(1, count):
            if not np.isnan(values[right]):
                higher = max(values[left] + log_theta[left], values[right] + log_theta[right])
                flat = abs(values[left] - values[right]) < FLAT and right - left <= 4
                near_top = higher > max(top, floor) - MARGIN and not flat
                at_peak = higher > top - PEAK_MARGIN and top > floor - HOPELESS and not flat
                if right - left > 1 and (near_top or at_peak):
                    wanted[(left + right) // 2] = more = True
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
    return top + math.log(total), theta[best], known[best, 1], known[best, 2]


@kernel
def _filter(x: Floats, theta: float, out: Floats) -> None:
    """Divide by 1 + θL. Four steps at a time quarter the wait for the last value."""
    past, square, whole = 0.0, theta * theta, len(x) // 4
    cube, fourth = square * theta, square * square
    for block in range(whole):
        t = 4 * block
        # Subnormal numbers, which a decaying impulse would reach, are very slow.
        first = x[t] + 1e-100
        second = x[t + 1] - theta * first
        third = x[t + 2] - theta * second
        last = x[t + 3] - theta * third
        out[t], out[t + 1] = first - theta * past, second + square * past
        out[t + 2] = third - cube * past
        past = out[t + 3] = last + fourth * past
    for t in range(4 * whole, len(x)):
        past = out[t] = x[t] - theta * past


@kernel
def _cross_products(
    shapes: Floats,
    columns: Ints,
    squared_weights: Floats,
    skew_offset: float,
    theta: float,
    shared: Floats,
    filtered: Floats,
    products: Floats,
) -> None:
    """Symmetrised, for the pairs of lags 00, 10, 11, 20, 21 and 22; lower triangles only."""
    ready = 1 << ONES
    for a in range(len(columns)):
        for b in range(a + 1):
            one, other = columns[a, 0], columns[b, 0]
            start = max(columns[a, 1], columns[b, 1])
            if start == 0 and not np.isnan(shared[one, other, 0]):
                for pair in range(6):
                    products[pair, a, b] = shared[one, other, pair]
                continue
            for shape in (one, other):
                if not ready >> shape & 1:
                    ready |= 1 << shape
                    _filter(shapes[shape], theta, filtered[shape, 2:])
                    if shape == SERIES:
                        for t in range(filtered.shape[1]):
                            filtered[CENTRED, t] = filtered[SERIES, t] - skew_offset
            # The skew offset and ONES are there only at lag 0.
            i, j = start - columns[a, 1], start - columns[b, 1]
            a0 = filtered[CENTRED if one == SERIES else one, i + 2 :]
            b0 = filtered[CENTRED if other == SERIES else other, j + 2 :]
            past_a, past_b = ZEROS if one == ONES else one, ZEROS if other == ONES else other
            a1, a2 = filtered[past_a, i + 1 :], filtered[past_a, i:]
            b1, b2 = filtered[past_b, j + 1 :], filtered[past_b, j:]
            w = squared_weights[start:]
            s00 = s10 = s11 = s20 = s21 = s22 = 0.0
            if a == b:
                for t in range(len(w)):
                    now, once, twice = w[t] * a0[t], w[t] * a1[t], w[t] * a2[t]
                    s00, s10, s11 = s00 + now * a0[t], s10 + now * a1[t], s11 + once * a1[t]
                    s20, s21, s22 = s20 + now * a2[t], s21 + once * a2[t], s22 + twice * a2[t]
                s10, s20, s21 = 2 * s10, 2 * s20, 2 * s21
            else:
                for t in range(len(w)):
                    now, once, twice = w[t] * a0[t], w[t] * a1[t], w[t] * a2[t]
                    s00 += now * b0[t]
                    s10 += once * b0[t] + now * b1[t]
                    s11 += once * b1[t]
                    s20 += twice * b0[t] + now * b2[t]
                    s21 += twice * b1[t] + once * b2[t]
                    s22 += twice * b2[t]
            products[0, a, b], products[1, a, b], products[2, a, b] = s00, s10, s11
            products[3, a, b], products[4, a, b], products[5, a, b] = s20, s21, s22
            if start == 0:
                for pair in range(6):
                    shared[one, other, pair] = products[pair, a, b]


@kernel
def _over_ar(
    products: Floats, precision: Floats, n: int, ar: ArDensity, work: Floats, likeliest: Floats
) -> float:
    """Integrate over orders 0 to 2, writing the AR part as ρ·u₋₁ + φ₂·(u₋₂ − u₋₁).

    Given the mean the likelihood is Gaussian in both. ρ is bounded, and near 1 it decides how
    well the mean is known, so there it gets a quadrature; otherwise Laplace's method serves.
    """
    top = _given_ar(products, precision, n, 0.0, 0.0, work) + math.log(ar.order_0)
    total, limit, rho, second = 1.0, ar.largest_sum, 0.0, 0.0
    likeliest[0] = likeliest[1] = 0.0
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
        if centre + REACH * spread < limit and centre + CLEAR_OF_UNIT_ROOT * spread < 1:
            value += _log_prior(rho, second, order, ar) + math.log(
                ROOT_TWO_PI * min(spread, WIDEST_RHO)
            )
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
            value += math.log(ROOT_TWO_PI * min(max(second_sd, 1e-9), WIDEST_SECOND))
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
def _log_prior(rho: float, second: float, order: int, ar: ArDensity) -> float:
    first = (rho - second) / (1 - second)
    density = (1 - ar.first_share - ar.cycle_share) / 2
    density += ar.first_share * _gaussian(first - ar.first_centre, ar.first_sd)
    density += ar.cycle_share * _gaussian(first - ar.cycle_centre, ar.cycle_sd)
    if order == 1:
        return math.log(ar.order_1 * density)
    of_second = (1 - ar.second_share) / 2
    of_second += ar.second_share * _gaussian(second - ar.second_centre, ar.second_sd)
    return math.log(ar.order_2 * density * of_second / (1 - second))


@kernel
def _gaussian(x: float, sd: float) -> float:
    return math.exp(-0.5 * (x / sd) ** 2) / (ROOT_TWO_PI * sd)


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
