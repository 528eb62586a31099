"""Hamilton's filter for two recurring levels under AR(1) noise."""

import math

import numpy as np

from ...numerics.arrays import Floats, kernel


@kernel
def hamilton_filter(x: Floats, weights: Floats, models: Floats, pairs: Floats) -> Floats:
    """For each model, the log density of each value given the earlier ones, up to a constant.

    A row of `models` holds the low and high level, φ, σ, and the chance of leaving each level.
    For the last model, `pairs[t, i, j]` receives P(level i at t − 1 and j at t | x up to t).
    """
    densities = np.empty((len(models), len(x)))
    for row in range(len(models) - 1, -1, -1):
        low, high, phi, sigma, rises, falls = models[row]
        is_high = rises / (rises + falls)
        for t in range(len(x)):
            scale, carry = weights[t] / sigma, phi * (t > 0)
            shock = x[t] - carry * x[max(t - 1, 0)]
            z00, z01 = (shock - low + carry * low) * scale, (shock - high + carry * low) * scale
            z10, z11 = (shock - low + carry * high) * scale, (shock - high + carry * high) * scale
            least = min(z00 * z00, z01 * z01, z10 * z10, z11 * z11)
            p00 = (1 - is_high) * (1 - rises) * math.exp((least - z00 * z00) / 2)
            p01 = (1 - is_high) * rises * math.exp((least - z01 * z01) / 2)
            p10 = is_high * falls * math.exp((least - z10 * z10) / 2)
            p11 = is_high * (1 - falls) * math.exp((least - z11 * z11) / 2)
            total = p00 + p01 + p10 + p11
            is_high = min(max((p01 + p11) / total, 1e-100), 1 - 1e-16)
            densities[row, t] = math.log(total / sigma) - least / 2
            if row == len(models) - 1:
                pairs[t, 0, 0], pairs[t, 0, 1] = p00 / total, p01 / total
                pairs[t, 1, 0], pairs[t, 1, 1] = p10 / total, p11 / total
    return densities


@kernel
def smooth_pairs(pairs: Floats) -> None:
    """Condition the filter's `pairs` on the whole sample, in place, from the end backwards."""
    for t in range(len(pairs) - 2, -1, -1):
        for now in range(2):
            smoothed = pairs[t + 1, now, 0] + pairs[t + 1, now, 1]
            ratio = smoothed / (pairs[t, 0, now] + pairs[t, 1, now] + 1e-300)
            pairs[t, 0, now] *= ratio
            pairs[t, 1, now] *= ratio
