"""Running sums in time: local means, seasons and every date of a change."""

import math

import numpy as np

from ...numerics.arrays import Floats, Ints, kernel

# A short run this far below the best, in log units, is left out.
MARGIN = 6.0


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
    sums, rss, best = np.empty((4, n + 1)), np.empty(dates), np.empty((2, dates))
    top = np.empty(2)
    for way in range(2):
        for i in range(dates):
            total[way, i] = best[way, i] = top[way] = -np.inf
    for row in range(len(short_run)):
        phi, theta, walk_theta = short_run[row, 0], short_run[row, 1], short_run[row, 2]
        log_prior = short_run[row, 3]
        # The series, ones and the steps, each divided by its MA part: now and one period before.
        series = ones = steps = steps_before = 0.0
        sums[0, 0] = sums[1, 0] = sums[2, 0] = sums[3, 0] = 0.0
        for t in range(n):
            now = x[t] - theta * series + 1e-100
            level, series = now - phi * series - skew_offset, now
            now = 1 - theta * ones
            one, ones = now - phi * ones, now
            now = x[t] - x[t - (t > 0)] - theta * walk_theta * steps_before + 1e-100
            now -= (theta + walk_theta) * steps
            walk, steps, steps_before = now - phi * steps - skew_offset, now, steps
            w2 = weights[t] * weights[t]
            sums[0, t + 1] = sums[0, t] + w2 * level * level
            sums[1, t + 1] = sums[1, t] + w2 * level * one
            sums[2, t + 1] = sums[2, t] + w2 * one * one
            sums[3, t + 1] = sums[3, t] + w2 * walk * walk
        for way in range(2):
            # A walk that comes first spends its first observation on its starting level.
            fixed = log_prior - way * 0.5 * math.log(1 + (level_sd[0] * weights[0]) ** 2)
            sign, ridge = 1 - 2 * way, level_sd[way] ** -2
            for i in range(dates):
                k = np.uint64(first + i)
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
                    higher = max(total[way, i], value)
                    total[way, i] = higher + math.log1p(math.exp(-abs(total[way, i] - value)))
                    top[way] = max(top[way], value)
                    if value > best[way, i]:
                        best[way, i] = value
                        means[way, i, 0] = (way * sums[1, n] + sign * sums[1, first + i]) / norm
                        means[way, i, 1] = row


@kernel
def two_sided_mean(x: Floats, decay: float) -> Floats:
    """The mean of the other values, with weights that fall by `decay` at each step away."""
    n = len(x)
    means, masses = np.empty(n), np.empty(n)
    total = mass = 0.0
    for t in range(n):
        means[t], masses[t] = total, mass
        total, mass = decay * total + x[t] + 1e-100, decay * mass + 1
    total = 0.0
    for t in range(n - 1, -1, -1):
        means[t] = (means[t] + total) / (masses[t] + masses[n - 1 - t])
        total = decay * total + x[t] + 1e-100
    return means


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
