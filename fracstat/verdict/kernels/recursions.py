"""Running sums in time: ARMA filters, local means, seasons and every date of a change."""

import math

import numpy as np

from ...numerics.arrays import Floats, Ints, kernel

# A short run this far below the best, in log units, is left out.
MARGIN = 6.0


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
    skew_offset: float,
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
    steps = np.zeros(n)
    for t in range(1, n):
        steps[t] = x[t] - x[t - 1]
    sums, rss, best = np.zeros((4, n + 1)), np.empty(dates), np.full(total.shape, -np.inf)
    top = np.full(2, -np.inf)
    total[:] = -np.inf
    for row in range(len(short_run)):
        phi, theta, walk_theta, log_prior = short_run[row]
        level = arma_filter(x, -theta, 0.0, -phi, 0.0) - skew_offset
        ones = arma_filter(np.ones(n), -theta, 0.0, -phi, 0.0)
        walk = arma_filter(steps, -theta - walk_theta, -theta * walk_theta, -phi, 0.0) - skew_offset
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
            lowest = np.inf
            for value in rss:
                lowest = min(lowest, value)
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


@kernel
def seasonal_shocks(
    rows: Floats, seasons: Ints, count: int, gains: Floats, level_share: float, drift: float
) -> tuple[Floats, Floats, Floats]:
    """Holt and Winters' recursion on each row, from rest, with effects that sum to zero.

    It gives each row's shocks, its seasonal part, and the `count` effects at its end.
    """
    shocks, fitted, effects = (
        np.empty(rows.shape),
        np.empty(rows.shape),
        np.zeros((len(rows), count)),
    )
    for row in range(len(rows)):
        level = centre = 0.0
        for t in range(rows.shape[1]):
            fitted[row, t] = gains[t] * (effects[row, seasons[t]] - centre)
            shock = shocks[row, t] = rows[row, t] - level - fitted[row, t] + 1e-100
            level += level_share * shock
            effects[row, seasons[t]] += drift * shock / gains[t]
            centre += drift * shock / gains[t] / count
        for season in range(count):
            effects[row, season] -= centre
    return shocks, fitted, effects
