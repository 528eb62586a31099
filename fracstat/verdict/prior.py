"""The prior: every probability and spread that the verdict assumes, each with its reason.

Masses are relative. Sizes are in units of the series' own standard deviation. docs/verdict.md
states the same in words.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight lines between points, and level beyond them."""

    points: Mapping[float, float]

    def __call__(self, x: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(x), list(self.points), list(self.points.values())))


class Gaussian(NamedTuple):
    """One part of a mixture."""

    share: float
    centre: float
    sd: float


class Normal(NamedTuple):
    centre: float
    sd: float


@dataclass(frozen=True, eq=False)
class Band:
    """A range of d with one label.

    `whole` holds the point masses at whole numbers, and `fractional` the mass of the rest.
    `means` divides the band's mass among the kinds of mean that it may have.
    """

    label: str
    low: float
    high: float
    fractional: float
    whole: Mapping[float, float]
    means: Mapping[str, float]


@dataclass(frozen=True)
class MemoryPrior:
    bands: tuple[Band, ...]
    density_by_distance_from_whole: Curve
    long_memory_around_moving_mean: Curve


@dataclass(frozen=True)
class ArPrior:
    """`first` and `second` are the densities of the two partial autocorrelations.

    What their parts' shares leave is spread evenly from −1 to 1. The coefficients sum to at most
    `largest_sum` − `root_margin`/T.
    """

    orders: tuple[float, float, float]
    first: Gaussian
    business_cycle: Gaussian
    second: Gaussian
    largest_sum: float
    root_margin: float


@dataclass(frozen=True)
class MaPrior:
    none: float
    largest: float
    density_at_whole_d: Curve
    sd_at_fractional_d: float


class Rise(NamedTuple):
    """The spread of what a slope adds over the whole sample: the larger of two.

    One is in units of the series. The other, which a drift needs, is in units of the standard
    deviation of its differences, times T^d.
    """

    of_series: float
    of_steps: float


@dataclass(frozen=True)
class MeanPrior:
    level_sd: float
    shift_sd: float
    line: Rise
    kink: Rise
    earlier_shock_sd: float


@dataclass(frozen=True)
class BreakPrior:
    """Dates have a prior in proportion to the product of the regimes' lengths."""

    further_break: float
    equally_likely_shifts: int
    each_of_those: float
    shift_sizes: tuple[Gaussian, ...]
    size_preference_by_ar_sum: Curve


@dataclass(frozen=True)
class ChangePrior:
    """`ar` and `ma` give the masses of the terms that both regimes share."""

    mass: float
    shortest_regime: float
    short_regime_power: int
    later_level_sd: float
    ar: Mapping[float, float]
    ma: Mapping[float, float]
    ma_of_walk_alone: Mapping[float, float]


@dataclass(frozen=True)
class RegimePrior:
    """φ is `largest_ar` times the tanh of `ar`.

    A mean duration is `shortest_duration` plus √T times the exponential of `log_duration`.
    """

    mass: float
    fewest_switches: int
    midpoint: Normal
    log_step: Normal
    ar: Normal
    largest_ar: float
    log_duration: Normal
    shortest_duration: float


@dataclass(frozen=True)
class SeasonPrior:
    """`drifts` and `growths` give the masses of the parameters of changing seasons."""

    f_test_level: float
    log_odds_needed: float
    effect_sds: tuple[float, ...]
    drifts: Mapping[float, float]
    growths: Mapping[float, float]


@dataclass(frozen=True)
class CyclePrior:
    """The log odds that the data must give before each is believed, and what each part costs."""

    log_odds_for_a_year: float
    log_odds_for_a_slow_cycle: float
    further_log_odds_for_one_turn: float
    log_odds_for_a_sharp_peak: float
    log_odds_for_wandering: float
    log_odds_against_a_simpler_cycle: float
    cost_of_a_harmonic: float
    cost_of_a_step: float


@dataclass(frozen=True)
class OverlapPrior:
    """The log odds that the data must give before each is believed."""

    log_odds_by_periods_in_a_year: Mapping[int, float]
    log_odds_for_another_span: float
    log_odds_for_compounding: float
    noises: tuple[float, ...]


@dataclass(frozen=True)
class VolatilityPrior:
    """Every blend of the quick, slow and usual size of a shock is as likely as any other."""

    quick_decay: float
    slow_decay: float
    quick_shares: tuple[float, ...]
    slow_shares_of_rest: tuple[float, ...]
    degrees_of_freedom: tuple[float, ...]
    largest_shock: float
    largest_new_shock: float
    likelihood_power: float
    lasting_share_of_tails: float
    powers_of_level: tuple[float, ...]


@dataclass(frozen=True)
class FuturePrior:
    """What a forecast assumes beyond the explanations."""

    ar_error_sd: float
    further_ma_sds: tuple[float, ...]
    unseen_breaks: float
    unseen_shift_in_shocks: float
    growth_fading: float
    largest_skew_effect: float


@dataclass(frozen=True)
class Prior:
    memory: MemoryPrior
    ar_at_zero_d: ArPrior
    ar_at_whole_d: ArPrior
    ar_at_fractional_d: ArPrior
    ma: MaPrior
    mean: MeanPrior
    breaks: BreakPrior
    change: ChangePrior
    regimes: RegimePrior
    seasons: SeasonPrior
    cycles: CyclePrior
    overlap: OverlapPrior
    volatility: VolatilityPrior
    future: FuturePrior

    def ar(self, d: float) -> ArPrior:
        if d != round(d):
            return self.ar_at_fractional_d
        return self.ar_at_whole_d if d else self.ar_at_zero_d


def _ar_beside_whole_d(business_cycle: float) -> ArPrior:
    return ArPrior(
        orders=(0.35, 0.45, 0.2),
        first=Gaussian(share=0.67 - business_cycle, centre=0.3, sd=0.4),
        business_cycle=Gaussian(share=business_cycle, centre=0.88, sd=0.06),
        second=Gaussian(share=0.9, centre=0.0, sd=0.2),
        # A root within 6/T of 1 cannot be told from one more unit of d.
        largest_sum=1.0,
        root_margin=6.0,
    )


_AROUND_A_WALK = {"constant": 0.45, "trend": 0.40, "level_breaks": 0.03, "trend_breaks": 0.12}

PRIOR = Prior(
    memory=MemoryPrior(
        # In the order of search: the likelier bands come first, so that hopeless ones end early.
        bands=(
            Band(
                "short_memory", low=-0.1, high=0.1, fractional=0.01, whole={0.0: 0.42},
                means={
                    "constant": 0.42, "trend": 0.13, "level_breaks": 0.38, "trend_breaks": 0.03,
                    "trend_and_level_breaks": 0.04,
                },
            ),
            Band(
                "unit_root", low=0.9, high=1.1, fractional=0.01, whole={1.0: 0.20},
                means=_AROUND_A_WALK,
            ),
            Band(
                "long_memory", low=0.1, high=0.9, fractional=0.28, whole={},
                means={
                    "constant": 0.735, "trend": 0.08, "level_breaks": 0.15, "trend_breaks": 0.025,
                    "trend_and_level_breaks": 0.01,
                },
            ),
            Band(
                "unit_root", low=1.1, high=2.0, fractional=0.09, whole={2.0: 0.01},
                means=_AROUND_A_WALK,
            ),
            Band(
                "antipersistent", low=-1.0, high=-0.1, fractional=0.10, whole={-1.0: 0.08},
                means={"constant": 0.70, "trend": 0.10, "level_breaks": 0.17, "trend_breaks": 0.03},
            ),
        ),
        # The point mass at a whole d stands for the values beside it too.
        density_by_distance_from_whole=Curve({0.1: 0.08, 0.33: 1.0}),
        # Weak long memory around a moving mean says little that one more break would not.
        long_memory_around_moving_mean=Curve({0.2: 0.2, 0.5: 1.0}),
    ),
    # Stationary economic series often have the slow decay of a business cycle.
    ar_at_zero_d=_ar_beside_whole_d(business_cycle=0.12),
    ar_at_whole_d=_ar_beside_whole_d(business_cycle=0.0),
    ar_at_fractional_d=ArPrior(
        orders=(0.45, 0.42, 0.13),
        first=Gaussian(share=0.98, centre=0.15, sd=0.35),
        business_cycle=Gaussian(share=0.0, centre=0.88, sd=0.06),
        second=Gaussian(share=0.9, centre=0.0, sd=0.2),
        # A root near 1 mimics one more unit of d, so only a whole d may have one.
        largest_sum=0.74,
        root_margin=0.0,
    ),
    ma=MaPrior(
        none=0.5,
        largest=0.9,
        # Noise on a walk makes θ negative; near −1 it mimics d − 1.
        density_at_whole_d=Curve({-0.9: 0.5, -0.75: 1.8, -0.5: 1.8, -0.2: 1.0, 0.4: 1.0, 0.9: 0.4}),
        sd_at_fractional_d=0.35,
    ),
    mean=MeanPrior(
        # A walk can start far from its own average.
        level_sd=4.0,
        # Beside a line, the sizes of shifts are in units of the series' spread around that line.
        shift_sd=1.6,
        # A pure line rises by 3.5 of its own standard deviations, and a kink may reverse it.
        line=Rise(of_series=4.0, of_steps=0.25),
        kink=Rise(of_series=7.0, of_steps=0.6),
        # Below d = 0 the filter never forgets the shock before the sample. In units of a shock.
        earlier_shock_sd=3.0,
    ),
    breaks=BreakPrior(
        # Each further break multiplies the prior by this.
        further_break=0.27,
        # Level breaks are what stands in for memory, so under short memory several are no
        # surprise. Beyond these the prior halves with each.
        equally_likely_shifts=3,
        each_of_those=0.27,
        # Under short memory a shift's size, of either sign, is a mixture of these and `shift_sd`.
        # The first two say that a tiny shift is no break; a dip between them would split one shift
        # in two. The last serves a shift near an end, which can be many times the series' spread.
        shift_sizes=(
            Gaussian(share=0.55, centre=0.8, sd=0.25),
            Gaussian(share=0.25, centre=1.7, sd=0.6),
            Gaussian(share=0.04, centre=0.0, sd=6.0),
        ),
        # The first two fade as the AR terms' sum grows, since such noise wanders as far alone.
        size_preference_by_ar_sum=Curve({0.6: 1.0, 0.85: 0.0}),
    ),
    change=ChangePrior(
        mass=0.04,
        # A shorter regime cannot show a unit root, and a walk that short passes for a level shift.
        # Where `trim` admits one, its prior falls with this power of its length.
        shortest_regime=0.15,
        short_regime_power=4,
        # An I(0) regime that comes second has its level somewhere in the range of the walk.
        later_level_sd=1.5,
        ar={0: 0.35, 0.15: 0.12, 0.3: 0.12, 0.45: 0.12, 0.6: 0.09, 0.72: 0.07, -0.2: 0.09,
            -0.4: 0.04},
        ma={0: 0.48, -0.25: 0.096, 0.25: 0.096, -0.5: 0.064, 0.5: 0.064},
        # Noise that goes on under the walk gives the I(1) regime an MA term of its own.
        ma_of_walk_alone={-0.3: 0.06, -0.48: 0.06, -0.6: 0.05, -0.7: 0.03},
    ),
    regimes=RegimePrior(
        mass=0.015,
        # With fewer, a level has not recurred, and they are one-off shifts.
        fewest_switches=4,
        midpoint=Normal(centre=0.0, sd=0.7),
        # In standard deviations of the noise. Smaller steps would pass for any weak memory.
        log_step=Normal(centre=0.8, sd=0.45),
        ar=Normal(centre=0.1, sd=0.35),
        # With a root nearer 1, the switches would only stand in for a walk's large shocks.
        largest_ar=0.8,
        log_duration=Normal(centre=0.0, sd=0.8),
        # Briefer regimes would fit the skew of independent shocks.
        shortest_duration=5.0,
    ),
    seasons=SeasonPrior(
        # Most published series are adjusted already, so seasons need strong evidence.
        f_test_level=0.001,
        log_odds_needed=4.0,
        # In units of a shock.
        effect_sds=(0.5, 1.5, 5.0, 15.0),
        # The share of a shock by which its season's effect moves.
        drifts={0.0: 0.5, 0.08: 0.1, 0.16: 0.1, 0.27: 0.1, 0.4: 0.1, 0.55: 0.06, 0.75: 0.04},
        # The share by which the effects are smaller at the lowest level than at the highest.
        # Both signs are alike, so that turning a series over changes nothing.
        growths={0.0: 0.44} | {sign * g: 0.07 for g in (0.3, 0.55, 0.75, 0.9) for sign in (1, -1)},
    ),
    cycles=CyclePrior(
        # A period that was searched for needs more evidence than the year.
        log_odds_for_a_year=5.5,
        log_odds_for_a_slow_cycle=10.0,
        # It falls with the square of the number of turns in the sample.
        further_log_odds_for_one_turn=20.0,
        # The periodogram has vouched for it already.
        log_odds_for_a_sharp_peak=5.0,
        log_odds_for_wandering=9.0,
        # Once the cycle is plain, and only its kind is in doubt.
        log_odds_against_a_simpler_cycle=4.0,
        cost_of_a_harmonic=2.5,
        # Times log T. A slow cycle must beat level shifts that cost this little each.
        cost_of_a_step=0.7,
    ),
    overlap=OverlapPrior(
        # Year-on-year rates are common, and changes over other spans are rare. An echo at lag
        # 4 is the easiest to come by in other ways.
        log_odds_by_periods_in_a_year={4: 5.0, 12: 1.5, 52: 1.5},
        log_odds_for_another_span=15.0,
        log_odds_for_compounding=5.0,
        # Rounding and drifting seasons are noise on the sum. In units of a one-period shock.
        noises=(0.01, 0.05, 0.1, 0.2, 0.35, 0.55),
    ),
    volatility=VolatilityPrior(
        quick_decay=0.8,
        slow_decay=0.975,
        quick_shares=(0.0, 0.15, 0.3, 0.5, 0.7),
        slow_shares_of_rest=(0.0, 0.5, 0.85),
        degrees_of_freedom=(3.5, 5.0, 8.0, 15.0, 50.0),
        # In local standard deviations. One month like April 2020 must not set the scale for years.
        largest_shock=4.0,
        # After the sample, in expected sizes. Its neighbours are not known, and may be large too.
        largest_new_shock=10.0,
        # No blend is the truth, so the sample must not pick one too surely.
        likelihood_power=0.5,
        # A sum of independent shocks has thin tails, but real shocks are large together.
        lasting_share_of_tails=0.7,
        # Where seasons grow with the level, shocks grow as one of these powers of their gain.
        powers_of_level=(0.0, 0.5, 1.0),
    ),
    future=FuturePrior(
        # A draw has the likeliest ARMA(2, 1) terms. These are the spreads of their errors: of the
        # AR part, and of further MA terms at lags 1 to 12.
        ar_error_sd=0.1,
        further_ma_sds=tuple(0.1 / lag**0.5 for lag in range(1, 13)),
        # Breaks go on at the rate seen so far, counting this many more, and of the same sizes.
        unseen_breaks=0.25,
        # The size of that unseen one. An unseen kink is as large as today's slope.
        unseen_shift_in_shocks=2.0,
        # Under d > 1 a spell of growth would last for ever. Real ones end: each period its excess
        # over the drift fades by this times d − 1.
        growth_fading=0.2,
        # Weighting the shocks moves their centre towards the median, which is what is forecast.
        # But the median of a long sum stays near its mean: within this many standard deviations.
        largest_skew_effect=0.25,
    ),
)  # fmt: skip
