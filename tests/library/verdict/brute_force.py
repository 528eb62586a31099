"""The whole posterior with at most one break, by plain sums over every parameter.

It shares only the prior's numbers and the prepared series with the verdict. Nothing is searched
for, skipped or interpolated. Recurring regimes need more breaks, and have a twin of their own.
"""

from collections import Counter
from itertools import product

import numpy as np
from scipy import signal, stats

from fracstat.verdict.prior import PRIOR
from tests.support.statistics import literal_fracdiff

CELL, MA_NODES, FIRST_NODES, SECOND_NODES = 0.05, 12, 16, 14


def brute_force(series):
    """The probability of each label, kind of mean and d, jointly."""
    masses, n = Counter(), series.nobs
    for band in PRIOR.memory.bands:
        if band.label == "antipersistent" and series.cyclical:
            continue
        short = band.label == "short_memory"
        for d, mass in memory_nodes(band):
            for kind, evidence in evidence_by_mean(series, d, short).items():
                label = "level_breaks" if short and kind.endswith("level_breaks") else band.label
                weight = mass * band.means.get(kind, 0)
                if band.label == "long_memory" and kind != "constant":
                    weight *= PRIOR.memory.long_memory_around_moving_mean(d)
                if kind.endswith("breaks"):
                    one_break = 1 - PRIOR.breaks.further_break
                    weight *= PRIOR.breaks.each_of_those if label == kind else one_break
                masses[label, kind, d] += weight * evidence
    for last_d in (0, 1):
        dates = range(int(0.15 * n), int(0.85 * n) + 1)
        evidence = np.mean(evidence_of_change(series, dates, last_d))
        masses["persistence_change", "constant", last_d] = PRIOR.change.mass / 2 * evidence
    masses["level_breaks", "regimes", 0] = 0
    return {key: mass / masses.total() for key, mass in masses.items()}


def memory_nodes(band):
    ds = np.arange(band.low + CELL / 2, band.high, CELL)
    density = PRIOR.memory.density_by_distance_from_whole(np.abs(ds - ds.round()))
    return [*band.whole.items(), *zip(ds, band.fractional * density / density.sum(), strict=True)]


def gauss_legendre(low, high, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2


def ma_nodes(d):
    prior = PRIOR.ma
    thetas, masses = gauss_legendre(-prior.largest, prior.largest, MA_NODES)
    whole, bell = (
        prior.density_at_whole_d(thetas),
        stats.norm.pdf(thetas, 0, prior.sd_at_fractional_d),
    )
    masses *= whole if d == round(d) else bell
    return [(0, prior.none), *zip(thetas, (1 - prior.none) * masses / masses.sum(), strict=True)]


def ar_nodes(d, n):
    """φ₁, φ₂ and their masses, from a grid over the two partial autocorrelations."""
    prior = PRIOR.ar(d)
    limit = prior.largest_sum - prior.root_margin / n

    def density(x, *parts):
        even = (1 - sum(part.share for part in parts)) / 2
        return even + sum(share * stats.norm.pdf(x, centre, sd) for share, centre, sd in parts)

    seconds, masses = gauss_legendre(-1, (1 + limit) / 2, SECOND_NODES)
    masses *= prior.orders[2] * density(seconds, prior.second)
    nodes = [[[0], [0], [prior.orders[0]]]]
    for second, mass in [(0, prior.orders[1]), *zip(seconds, masses, strict=True)]:
        firsts, widths = gauss_legendre(-1, (limit - second) / (1 - second), FIRST_NODES)
        widths *= mass * density(firsts, prior.first, prior.business_cycle)
        nodes.append([firsts * (1 - second), np.full(FIRST_NODES, second), widths])
    return np.hstack(nodes)


def evidence_by_mean(series, d, short):
    """Each kind of mean's likelihood, summed over θ, φ and the date of its break."""
    n, pilot, prior = series.nobs, series.pilot, PRIOR.mean
    time, dates = np.arange(1, n + 1), np.arange(int(0.05 * n), int(0.95 * n) + 1)
    date_masses = dates * (n - dates) / np.sum(dates * (n - dates))
    drift = np.diff(series.values).std() * n ** min(d, 1)
    line_sd, kink_sd = (max(r.of_series, r.of_steps * drift) for r in (prior.line, prior.kink))
    since = np.maximum(time - dates[:, None], 0)
    # Each regressor is multiplied by the spread of its coefficient.
    earlier_shock = (d < 0) * prior.earlier_shock_sd * pilot.local[0] * (time == 1)
    shared = [0 * time, earlier_shock, prior.level_sd * time**0]
    lined = [*shared, line_sd * time / n]
    shift_sds = {
        "level_breaks": prior.shift_sd,
        "trend_and_level_breaks": prior.shift_sd * signal.detrend(series.values).std(),
    }
    means = [
        ("constant", "level_breaks", shared, prior.shift_sd * np.sign(since)),
        ("trend", "trend_breaks", lined, kink_sd * since / n),
        (
            None,
            "trend_and_level_breaks",
            lined,
            shift_sds["trend_and_level_breaks"] * np.sign(since),
        ),
    ]
    fractional = np.array([literal_fracdiff(impulse, d) for impulse in np.eye(n)])
    (phi1, phi2, ar_masses), totals = ar_nodes(d, n), Counter()
    polynomials = np.column_stack([phi1**0, -phi1, -phi2])
    pairs = np.einsum("pi,pj->pij", polynomials, polynomials).reshape(-1, 9)
    for (theta, ma_mass), (plain, broken, regressors, breaks) in product(ma_nodes(d), means):
        rows, size = np.vstack([*regressors, series.values, breaks]), len(regressors) + 1
        lags = np.array([signal.lfilter(lag, [1, theta], rows @ fractional) for lag in np.eye(3)])
        # The mean of the shocks, and its error as the first regressor, pass through no filter.
        lags[0, size - 1] -= pilot.skew_offset
        lags[0, 0] = pilot.skew_error * (abs(d) > 0.1)
        lags *= series.weights
        products = (lags[:, None, :size] @ lags[None].swapaxes(2, 3)).reshape(9, -1)
        gram = (pairs @ products).reshape(len(pairs), size, -1)
        norms = pairs @ np.einsum("ikt,jkt->ijk", lags[:, size:], lags[:, size:]).reshape(9, -1)
        factor = np.linalg.cholesky(gram[..., :size] + np.diag([1] * (size - 1) + [0]))
        *pivots, residual = factor.diagonal(axis1=1, axis2=2).T
        unbroken = ma_mass * ar_masses / np.prod(pivots, axis=0) * (residual**2 / n) ** (-n / 2)
        if plain:
            totals[plain] += unbroken.sum()

        # With the rest of the mean taken out: each break's sum of squares, and its share of y's.
        parts = np.linalg.inv(factor) @ gram[..., size:]
        norms -= np.einsum("pak,pak->pk", parts[:, :-1], parts[:, :-1])
        left = 1 - parts[:, -1] ** 2 / (1 + norms)
        gains = left ** (-n / 2) / np.sqrt(1 + norms)
        if short and broken in shift_sds:
            sizes = prior.shift_sd * parts[:, -1] * residual[:, None] / norms
            noise = left * residual[:, None] ** 2 / n
            gains *= preference(sizes, noise * prior.shift_sd**2 / norms, noise, phi1 + phi2)
        totals[broken] += unbroken @ gains @ date_masses
    return totals


def preference(sizes, variances, noise, ar_sums):
    """How much likelier each estimated shift is under the mixture of sizes than under `shift_sd`.

    σ² is held at its estimate `noise`, to which the ratio is not sensitive.
    """

    def density(centre, variance):
        total = variances + variance
        return np.exp(-((sizes - centre) ** 2) / (2 * total)) / np.sqrt(total)

    plain, ratio = density(0, noise * PRIOR.mean.shift_sd**2), 1
    for share, centre, sd in PRIOR.breaks.shift_sizes:
        share *= PRIOR.breaks.size_preference_by_ar_sum(ar_sums[:, None]) if centre else 1
        ratio += share * ((density(centre, sd**2) + density(-centre, sd**2)) / (2 * plain) - 1)
    return ratio


def evidence_of_change(series, dates, last_d):
    """The likelihood of each date, summed over the short runs."""
    x, n, weights, prior = series.values, series.nobs, series.weights, PRIOR.change
    calm = (np.arange(n) < np.array(dates)[:, None]) == last_d
    level_sd = PRIOR.mean.level_sd if last_d else prior.later_level_sd
    # A walk that comes first spends its first observation on its starting level.
    start = 1 if last_d else np.hypot(1, PRIOR.mean.level_sd * weights[0])
    moving = [(theta, theta, mass) for theta, mass in prior.ma.items()]
    moving += [(0, theta, mass) for theta, mass in prior.ma_of_walk_alone.items()]
    total = 0
    for (phi, ar_mass), (theta, walk_theta, ma_mass) in product(prior.ar.items(), moving):
        level, ones = signal.lfilter([1, -phi], [1, theta], [x, np.ones(n)])
        walk = signal.lfilter([1, -phi], [1, walk_theta], np.diff(x, prepend=x[0]))
        target = (np.where(calm, level, walk) - series.pilot.skew_offset) * weights
        regressor = level_sd * calm * ones * weights
        norm = 1 + np.sum(regressor**2, axis=1)
        rss = np.sum(target**2, axis=1) - np.sum(target * regressor, axis=1) ** 2 / norm
        total += ar_mass * ma_mass * (rss / n) ** (-n / 2) / np.sqrt(norm) / start
    return total
