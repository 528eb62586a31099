"""Is the verdict calibrated on series drawn from its own prior?

Cook, S. R., Gelman, A. and Rubin, D. B. (2006). Validation of software for Bayesian models using
posterior quantiles.

The prior measures a mean's coefficients in standard deviations of the series that they are part of.
So a draw fixes them in those units, and the series is solved for as a fixed point. A mean that
would vary more than the whole series has none, and is dropped like any draw outside the prior's
limits. That leaves out the Jacobian of the scaling, so even exact integrals would not be exactly
calibrated.
"""

import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

import fracstat as fs
from fracstat.breaks.trend import detrend
from fracstat.series.sample import as_sample
from fracstat.verdict.posterior import LABELS, Posterior
from fracstat.verdict.preparation.series import prepare
from fracstat.verdict.prior import PRIOR, Band, Gaussian
from fracstat.verdict.window import break_window, trimmed

from .harness import generator, in_parallel, table

# A share may miss by so many standard errors, and by this much more for the approximations: the
# Jacobian, the estimated scales of the shocks, and the search for dates.
STANDARD_ERRORS, ALLOWANCE = 3.5, 0.02
QUANTILE_LEVELS = (np.arange(200) + 0.5) / 200


class OutsidePriorError(Exception):
    """The prior's masses are relative and cut off at its limits, so the whole draw starts again."""


def from_prior(rng: np.random.Generator, n: int) -> tuple[str, float, np.ndarray]:
    """A label, the d at the end of the sample, and a series."""
    bands = {band: band.fractional + sum(band.whole.values()) for band in PRIOR.memory.bands}
    while True:
        band = _pick(rng, bands | {_change: PRIOR.change.mass, _regimes: PRIOR.regimes.mass})
        try:
            return _around_a_mean(rng, n, band) if band in bands else band(rng, n)
        except OutsidePriorError:
            continue


def _around_a_mean(rng, n: int, band: Band):
    d, kind = _memory(rng, band), _pick(rng, band.means)
    if band.label == "long_memory" and kind != "constant":
        _require(rng.random() < PRIOR.memory.long_memory_around_moving_mean(d))
    shifts_alone = (band.label, kind) == ("short_memory", "level_breaks")
    short_with_shifts = band.label == "short_memory" and kind.endswith("level_breaks")
    ar, time = _ar(rng, n, d), np.arange(1, n + 1)
    noise = fs.simulate.arfima(rng, n, d, ar=ar, ma=[_ma(rng, d)])
    noise[0] += (d < 0) * rng.normal(0, PRIOR.mean.earlier_shock_sd)
    shifts, line, kinks = np.zeros((3, n))
    if kind.startswith("trend"):
        line = rng.normal() * time / n
    for position in _dates(rng, n, shifts_alone) if kind.endswith("breaks") else ():
        if kind == "trend_breaks":
            kinks += rng.normal() * np.maximum(time - position, 0) / n
        else:
            shifts += _shift(rng, short_with_shifts, sum(ar)) * (time > position)

    def mean(y):
        spreads = np.array([y.std(), np.diff(y).std() * n ** min(d, 1)])
        line_sd, kink_sd = (max(rise * spreads) for rise in (PRIOR.mean.line, PRIOR.mean.kink))
        shift_unit = (detrend(y, "ct") if kind.startswith("trend") else y).std()
        return shift_unit * shifts + line_sd * line + kink_sd * kinks

    return "level_breaks" if short_with_shifts else band.label, d, _fixed_point(noise, mean)


def _change(rng, n: int):
    prior = PRIOR.change
    position = rng.integers(*trimmed(n, prior.shortest_regime), endpoint=True)
    moving = {(ma, 0): mass for ma, mass in prior.ma.items()}
    moving |= {(0, ma): mass for ma, mass in prior.ma_of_walk_alone.items()}
    (ma, walk_ma), ar, shocks = _pick(rng, moving), _pick(rng, prior.ar), rng.standard_normal(n)
    calm, steps = (
        fs.simulate.arfima(rng, n, ar=[ar], ma=[theta], innovations=shocks)
        for theta in (ma, ma + walk_ma)
    )
    if rng.random() < 0.5:
        walk = calm[position - 1] + steps[position:].cumsum()
        return "persistence_change", 1.0, np.append(calm[:position], walk)
    walk = steps[:position].cumsum()
    # The later level is measured from the mean of the whole series, which it moves.
    level = rng.normal(0, prior.later_level_sd) * n / position * (np.arange(n) >= position)
    noise = np.append(walk - walk.mean(), calm[position:])
    return "persistence_change", 0.0, _fixed_point(noise, lambda y: y.std() * level)


def _regimes(rng, n: int):
    prior = PRIOR.regimes
    phi, step = prior.largest_ar * np.tanh(rng.normal(*prior.ar)), rng.lognormal(*prior.log_step)
    durations = prior.shortest_duration + np.sqrt(n) * rng.lognormal(*prior.log_duration, 2)
    is_high = fs.simulate.markov_switching(rng, n, *(1 - 1 / durations), variance=1e-12).round()
    _require(np.count_nonzero(np.diff(is_high)) >= prior.fewest_switches)
    noise = fs.simulate.arfima(rng, n, ar=[phi])
    return "level_breaks", 0.0, noise + step * is_high / np.sqrt(1 - phi**2)


def _fixed_point(noise, mean):
    y = noise
    for _ in range(200):
        y, last = noise + mean(y), y
        if np.abs(y - last).max() < 1e-3:
            return y
        _require(y.std() < 1e3 * noise.std())
    raise OutsidePriorError


def _memory(rng, band: Band) -> float:
    if (whole := _pick(rng, {**band.whole, None: band.fractional})) is not None:
        return whole
    ds = rng.uniform(band.low, band.high, 200)
    density = PRIOR.memory.density_by_distance_from_whole(np.abs(ds - ds.round()))
    return _pick(rng, dict(zip(ds, density, strict=True)))


def _ar(rng, n: int, d: float) -> list[float]:
    prior = PRIOR.ar(d)
    order = _pick(rng, dict(enumerate(prior.orders)))
    first = _partial(rng, prior.first, prior.business_cycle) if order > 0 else 0.0
    second = _partial(rng, prior.second) if order > 1 else 0.0
    ar = [first * (1 - second), second]
    _require(sum(ar) < prior.largest_sum - prior.root_margin / n)
    return ar


def _partial(rng, *parts: Gaussian) -> float:
    value = _mixture(rng, parts, otherwise=rng.uniform(-1, 1))
    _require(abs(value) < 1)
    return value


def _ma(rng, d: float) -> float:
    prior = PRIOR.ma
    if rng.random() < prior.none:
        return 0.0
    thetas = rng.uniform(-prior.largest, prior.largest, 200)
    bell = np.exp(-0.5 * (thetas / prior.sd_at_fractional_d) ** 2)
    density = prior.density_at_whole_d(thetas) if d == round(d) else bell
    return _pick(rng, dict(zip(thetas, density, strict=True)))


def _dates(rng, n: int, shifts_alone: bool) -> np.ndarray:
    prior, window = PRIOR.breaks, break_window(n, fs.Settings())
    count = rng.geometric(1 - prior.further_break)
    if shifts_alone:
        count = int(rng.random() / prior.each_of_those) + 1
        if count > prior.equally_likely_shifts:
            count = prior.equally_likely_shifts + rng.geometric(0.5)
    _require(count <= window.most)
    while True:
        # This law's density is the product of the regimes' lengths.
        dates = (n * rng.dirichlet([2] * (count + 1)).cumsum()[:-1]).round()
        inside = window.first <= dates[0] and dates[-1] <= window.last
        if inside and np.all(np.diff(dates) >= window.gap):
            return dates


def _shift(rng, short_memory: bool, ar_sum: float) -> float:
    preference = float(PRIOR.breaks.size_preference_by_ar_sum(ar_sum))
    parts = [
        part._replace(share=part.share * (preference if part.centre else 1))
        for part in PRIOR.breaks.shift_sizes * short_memory
    ]
    return rng.choice([-1, 1]) * _mixture(rng, parts, otherwise=rng.normal(0, PRIOR.mean.shift_sd))


def _mixture(rng, parts, otherwise: float) -> float:
    shares = {part: part.share for part in parts}
    part = _pick(rng, shares | {None: 1 - sum(shares.values())})
    return rng.normal(part.centre, part.sd) if part else otherwise


def _pick(rng, masses: Mapping):
    shares = np.array(list(masses.values()))
    return list(masses)[rng.choice(len(shares), p=shares / shares.sum())]


def _require(condition) -> None:
    if not condition:
        raise OutsidePriorError


class Trial(NamedTuple):
    """`rank` is the posterior probability below the true d; a tie is broken at random."""

    truth: str
    probabilities: np.ndarray
    rank: float


def trial(n: int, number: int) -> Trial:
    rng = generator("calibration", n, number)
    truth, d, y = from_prior(rng, n)
    posterior = Posterior.of(prepare(as_sample(y)), fs.Settings())
    quantiles = np.array(posterior.quantiles(*QUANTILE_LEVELS))
    rank = np.mean(quantiles < d) + rng.random() * np.mean(quantiles == d)
    return Trial(truth, np.exp([posterior.log_labels[label] for label in LABELS]), rank)


class Claim(NamedTuple):
    """Events with their stated probabilities: how many, their mean, and the share that happened."""

    event: str
    count: int
    stated: float
    happened: float
    standard_error: float

    @classmethod
    def of(cls, event: str, stated, happened) -> "Claim":
        stated = np.broadcast_to(stated, np.shape(happened))
        error = np.sqrt(np.sum(stated * (1 - stated))) / stated.size
        return cls(event, stated.size, stated.mean(), np.mean(happened), error)

    @property
    def holds(self) -> bool:
        return abs(self.happened - self.stated) <= STANDARD_ERRORS * self.standard_error + ALLOWANCE


def claims(trials: list[Trial]) -> Iterator[Claim]:
    stated = np.array([one.probabilities for one in trials])
    true = np.array([[one.truth == label for label in LABELS] for one in trials])
    for i, label in enumerate(LABELS):
        yield Claim.of(f"The label is {label}", stated[:, i], true[:, i])
    for low, high in ((0, 0.05), (0.05, 0.3), (0.3, 0.6), (0.6, 0.9), (0.9, 1)):
        kept = (low < stated) & (stated <= high)
        yield Claim.of(f"A label given {low:.0%} to {high:.0%} is true", stated[kept], true[kept])
    ranks = np.array([one.rank for one in trials])
    yield Claim.of("d is below its median", 0.5, ranks < 0.5)
    for mass in (0.5, 0.8, 0.95):
        yield Claim.of(f"d is in its central {mass:.0%}", mass, np.abs(ranks - 0.5) < mass / 2)


if __name__ == "__main__":
    found = []
    for n, draws in ((120, 2000), (500, 1000)):
        at_n = list(claims(in_parallel(trial, [(n, number) for number in range(draws)])))
        rows = [(*claim[:2], *(f"{share:.1%}" for share in claim[2:])) for claim in at_n]
        print(table([f"T = {n}", "Cases", "Stated", "Happened", "Standard error"], rows), "\n")
        found += at_n
    sys.exit("\n".join(f"Not calibrated: {claim}" for claim in found if not claim.holds) or 0)
