"""The ratio, LBI and sub-sample NM statistics at every date, from running sums.

All functions take one series in each row, so that simulations and resamples run in batches.
"""

from collections.abc import Collection

import numpy as np

from ..breaks.trend import detrend, detrend_regimes
from ..numerics.arrays import Floats, kernel

STATISTICS = ("lbi", "ratio", "kpss")
DIRECTIONS = ("either", "to_i1", "to_i0")
FUNCTIONALS = ("mean", "max", "exp")


def sequences(
    x: Floats,
    statistics: Collection[str],
    window: tuple[int, int],
    trend: str,
    lags: int,
    broken: bool = False,
) -> dict[str, tuple[Floats, Floats]]:
    """For each statistic, its sequences against a change to I(1) and to I(0).

    `broken` needs a window of one date, at which the level or trend breaks too.
    """
    nobs, (first, last) = x.shape[1], window
    found = {}
    if "lbi" in statistics:
        e = (
            detrend_regimes(x, [first], trend)
            if broken
            else x
            if trend == "c"
            else detrend(x, trend)
        )
        to_i1, to_i0 = _lbi(np.ascontiguousarray(e), first, last, lags)
        found["lbi"] = to_i1, to_i0
    if "ratio" in statistics and "kpss" not in statistics and trend == "c":
        to_i1, to_i0 = _level_ratios(np.ascontiguousarray(x), first, last)
        found["ratio"] = to_i1, to_i0
    elif {"ratio", "kpss"} & set(statistics):
        options = trend == "ct", lags if "kpss" in statistics else 0
        early = _growing_sample(np.ascontiguousarray(x), first, last, *options)
        late = _growing_sample(
            np.ascontiguousarray(x[:, ::-1]), nobs - last, nobs - first, *options
        )
        late = late[..., ::-1]
        found["ratio"] = late[0] / early[0], early[0] / late[0]  # (2.6)
        found["kpss"] = late[0] / late[1], early[0] / early[1]  # (2.19), (3.10)
    return {statistic: found[statistic] for statistic in statistics}


def summarise(pair: tuple[Floats, Floats], functional: str) -> dict[str, Floats]:
    """H of each direction's sequence, and their maximum, (4.13) and (4.14)."""
    to_i1, to_i0 = (_functional(sequence, functional) for sequence in pair)
    return {"to_i1": to_i1, "to_i0": to_i0, "either": np.maximum(to_i1, to_i0)}


def _functional(sequence: Floats, functional: str) -> Floats:
    """As in the paper's tables, which differ from its (2.8) and (2.9)."""
    if functional == "mean":
        return np.asarray(sequence.mean(axis=1))
    top = sequence.max(axis=1)
    if functional == "max":
        return np.asarray(top)
    return np.asarray(top + np.log(_mean_exp(np.ascontiguousarray(sequence), top) / 2))


@kernel
def _mean_exp(x: Floats, top: Floats) -> Floats:
    """Each row's mean of exp(x − top), to 12 digits, by a series: `exp` is not vectorised."""
    means = np.empty(len(x))
    for row in range(len(x)):
        total, peak = 0.0, top[row]
        for i in range(x.shape[1]):
            gap = x[row, i] - peak
            # Smaller terms add nothing to the largest, which is 1.
            z = (-45.0 if gap < -45 else gap) / 128
            term = 1 / 720 + z * (1 / 5040 + z * (1 / 40320))
            term = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * term)))))
            for _ in range(7):
                term *= term
            total += term
        means[row] = total / x.shape[1]
    return means


@kernel
def _lbi(x: Floats, first: int, last: int, lags: int) -> Floats:
    """(2.15) and (3.7), for each row less its mean."""
    (count, n), dates = x.shape, last - first + 1
    out, scales = np.empty((2, count, dates)), np.empty((2, dates))
    for i in range(dates):
        scales[0, i], scales[1, i] = 1 / (n - first - i) ** 2, 1 / (first + i) ** 2
    # The residuals sum to zero, so sums to the end are minus the sums before them.
    padded, squares = np.zeros(n + 2 * lags + 1), np.empty(n)
    sums, before = padded[lags + 1 :], squares[first - 1 :]
    for row in range(count):
        mean = partial = total = moving = 0.0
        for t in range(n):
            mean += x[row, t]
        mean /= n
        for t in range(n):
            partial += x[row, t] - mean
            sums[t], squares[t] = partial, total
            total += partial * partial
        # Bartlett's variance is the mean square of moving sums of lags + 1 values.
        for t in range(n + lags):
            moving += (sums[t] - padded[t]) ** 2
        precision = (lags + 1) * n / moving
        for i in range(dates):
            out[0, row, i] = (total - before[i]) * scales[0, i] * precision
            out[1, row, i] = before[i] * scales[1, i] * precision
    return out


@kernel
def _level_ratios(x: Floats, first: int, last: int) -> Floats:
    """(2.6) around a level, with only those sums of `_growing_sample` that it needs."""
    (count, n), dates = x.shape, last - first + 1
    out, z, sums, bridges = (
        np.empty((2, count, dates)),
        np.empty(n),
        np.empty((4, n)),
        np.empty((2, dates)),
    )
    for row in range(count):
        for side in range(2):
            shortest, longest = (n - last, n - first) if side else (first, last)
            for i in range(longest):
                z[i] = x[row, np.uint64(n - 1 - i if side else i)]
            level = s = ss = s_t = zz = t = 0.0
            for i in range(shortest):
                level += z[i]
            level /= shortest
            for i in range(longest):
                value, t = z[i] - level, t + 1
                s += value
                ss, s_t, zz = ss + s * s, s_t + s * t, zz + value * value
                sums[0, i], sums[1, i], sums[2, i], sums[3, i] = s, ss, s_t, zz
            for i in range(dates):
                at, t = np.uint64(shortest - 1 + i), float(shortest + i)
                share = 1 / t
                a = sums[0, at] * share
                tt = t * (t + 1) * (2 * t + 1) * (1 / 6)
                bridge = (sums[1, at] - 2 * a * sums[2, at] + a * a * tt) * share * share
                bridges[side, i] = bridge if sums[3, at] * share - a * a > 1e-20 else np.nan
        for i in range(dates):
            early, late = bridges[0, i], bridges[1, np.uint64(dates - 1 - i)]
            out[0, row, i], out[1, row, i] = late / early, early / late
    return out


@kernel
def _growing_sample(x: Floats, first: int, last: int, slope: bool, lags: int) -> Floats:
    """For the residuals of the first k values: Σ(partial sums)²/k², and their Bartlett variance.

    Both are quadratic in the fitted a + b·t, with coefficients that are running sums. They are
    NaN where the first k values have no variation.
    """
    out = np.empty((2, len(x), last - first + 1))
    z = np.empty(last)
    for row in range(len(x)):
        # Removing the fit of the shortest sample first keeps the sums from cancelling.
        s = st = 0.0
        for i in range(first):
            s, st = s + x[row, i], st + (i + 1) * x[row, i]
        a, b = _line(s, st, float(first), slope)
        for i in range(last):
            z[i] = x[row, i] - a - b * (i + 1)

        s = st = ss = s_t = s_h = tt = th = hh = 0.0
        zz = z1 = zt = w11 = w1t = wtt = past_1 = past_lag = 0.0
        for i in range(last):
            t, value = i + 1.0, z[i]
            h = t * (t + 1) / 2
            s, st = s + value, st + t * value
            ss, s_t, s_h = ss + s * s, s_t + s * t, s_h + s * h
            tt, th, hh = tt + t * t, th + t * h, hh + h * h
            past_z = 0.0
            for j in range(1, min(lags, i) + 1):
                past_z += (1 - j / (lags + 1)) * z[i - j]
            if 0 < i <= lags:
                past_1, past_lag = past_1 + 1 - i / (lags + 1), past_lag + i * (1 - i / (lags + 1))
            past_t = t * past_1 - past_lag
            zz += value * (value + 2 * past_z)
            z1 += value * (1 + past_1) + past_z
            zt += value * (t + past_t) + t * past_z
            w11, w1t, wtt = (
                w11 + 1 + 2 * past_1,
                w1t + t + past_t + t * past_1,
                wtt + t * (t + 2 * past_t),
            )
            if t >= first:
                a, b = _line(s, st, t, slope)
                bridge = (
                    ss - 2 * (a * s_t + b * s_h) + a * a * tt + 2 * a * b * th + b * b * hh
                ) / (t * t)
                variance = (
                    zz - 2 * (a * z1 + b * zt) + a * a * w11 + 2 * a * b * w1t + b * b * wtt
                ) / t
                out[0, row, i + 1 - first] = bridge if variance > 1e-20 else np.nan
                out[1, row, i + 1 - first] = variance
    return out


@kernel
def _line(s: float, st: float, k: float, slope: bool) -> tuple[float, float]:
    b = 12 * (st - (k + 1) / 2 * s) / (k * k * k - k) if slope else 0.0
    return s / k - b * (k + 1) / 2, b
