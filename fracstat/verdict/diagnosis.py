"""The verdict: a posterior over explanations of a series' persistence.

Each explanation's marginal likelihood is integrated over its parameters, as in Koop, G., Ley, E.,
Osiewalski, J. and Steel, M. F. J. (1997). Bayesian analysis of long memory and persistence using
ARFIMA models.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..checks import InputError, floor
from ..numerics.arrays import Floats, Ints
from ..series.sample import Sample, SeriesLike, as_sample
from ..settings import Settings, as_settings
from .change import CHANGE_TRIM, Change
from .dates import Window
from .model import Model
from .posterior import Posterior, mean_of
from .search import Explanation
from .seasons import adjust, wandering_period
from .verdict import Rival, Verdict
from .wording import NAMES, describe, percent

MIN_NOBS, FEWEST_MOVES = 100, 12
# Shares of the sample in one run of equal values, as under a peg.
STILL_FOR_A_NOTE, STILL_FOR_NO_VERDICT = 0.1, 0.25
CONCLUSIVE = 0.6
TRIM = 0.05


def diagnose(y: SeriesLike, settings: Settings | Mapping[str, Any] | None = None) -> Verdict:
    """The verdict of `analyse`, without its tests, and so with no evidence or dissent.

    Breaks are sought from 5% to 95% of the sample, or more widely if `trim` is smaller. They
    number at most `max_breaks`, and lie at least half of `spacing` apart.
    """
    sample, settings = as_sample(y), as_settings(settings)
    n = len(sample)
    if n < MIN_NOBS:
        return _no_verdict(f"The sample has {n} observations; a verdict needs {MIN_NOBS}.")
    if np.count_nonzero(np.abs(np.diff(sample.values, 2)) > 1e-9) < FEWEST_MOVES:
        return _no_verdict("The series follows a fixed path, but for a few steps or bends.")
    start, stop = _longest_standstill(sample.values)
    still = f"The series stands still from {sample.describe(start + 1)} to {sample.describe(stop)}"
    if stop - start >= STILL_FOR_NO_VERDICT * n:
        return _no_verdict(f"{still}, which no explanation allows for; cut that stretch off.")
    centre, spread = _bulk(sample.values)
    try:
        adjusted = adjust((sample.values - centre) / spread, _seasons(sample))
        period = adjusted.period
        if period is None and sample.frequency.per_year <= 1:
            period = wandering_period(adjusted.pilot)
        posterior = Posterior.of(
            Model(adjusted.values, adjusted.pilot),
            break_window(n, settings),
            _positions(n, min(settings.trim, CHANGE_TRIM)),
            cyclical=period is not None,
        )
    except InputError as error:
        return _no_verdict(str(error))
    notes = list(_cycle_notes(period, removed=adjusted.period is not None))
    if stop - start >= STILL_FOR_A_NOTE * n:
        notes.append(f"{still}, which can pass for breaks or a change in persistence.")
    probabilities = {label: math.exp(value) for label, value in posterior.log_labels.items()}
    rivals = tuple(_rivals(posterior))
    leader = rivals[0].label
    label = leader if probabilities[leader] >= CONCLUSIVE else "inconclusive"
    chosen = _chosen(posterior, leader, label)
    lower, d, upper = posterior.quantiles(settings.level / 2, 0.5, 1 - settings.level / 2)
    positions, intervals = _dates(posterior, chosen, settings.level)
    corners = _corners(posterior.model, chosen, positions)
    return Verdict(
        label=label,
        d=d,
        interval=(lower, upper),
        break_positions=positions,
        break_dates=sample.dates_at(positions),
        reasons=_reasons(label, chosen, rivals, probabilities),
        rivals=rivals,
        probabilities=probabilities,
        mean=mean_of(chosen),
        mean_probabilities=posterior.means(),
        break_intervals=intervals,
        direction=chosen.direction if isinstance(chosen, Change) else None,
        d_mass=posterior.mass_at(d) if lower == upper else None,
        seasonal=adjusted.seasonal,
        mean_path=tuple(
            (at, sample.level + sample.scale * (centre + spread * value)) for at, value in corners
        ),
        notes=tuple(notes),
        draws=posterior.draws(),
    )


def break_window(nobs: int, settings: Settings) -> Window:
    first, last = _positions(nobs, min(settings.trim, TRIM))
    gap = max(floor(settings.spacing / 2 * nobs), 2)
    return Window(first, last, gap, min(settings.max_breaks, 1 + (last - first) // gap))


def _positions(nobs: int, trim: float) -> tuple[int, int]:
    return max(floor(trim * nobs), 2), min(floor((1 - trim) * nobs), nobs - 2)


def _no_verdict(reason: str) -> Verdict:
    return Verdict("inconclusive", None, None, (), (), (reason,))


def _longest_standstill(x: Floats) -> tuple[int, int]:
    edges = np.flatnonzero(np.concatenate([[True], np.abs(np.diff(x)) > 1e-12, [True]]))
    longest = int(np.diff(edges).argmax())
    return int(edges[longest]), int(edges[longest + 1])


def _bulk(x: Floats) -> tuple[float, float]:
    """The mean and spread without the extremes, which set the scale of the priors."""
    clipped = np.clip(x, *np.quantile(x, [0.01, 0.99]))
    return float(clipped.mean()), float(clipped.std()) if clipped.std() > 1e-10 else 1.0


def _seasons(sample: Sample) -> Ints | None:
    frequency, dates = sample.frequency, sample.dates
    if dates is None:
        return None
    if frequency.name == "daily":
        return np.asarray(dates.day_of_week)
    if frequency.per_year in (2, 4, 12):
        return np.asarray((dates.month - 1) * frequency.per_year // 12)
    return None


def _rivals(posterior: Posterior) -> Iterator[Rival]:
    for label, value in sorted(posterior.log_labels.items(), key=lambda item: -item[1]):
        if value > -math.inf:
            means = posterior.means(label)
            best = max(means, key=lambda kind: means[kind]) if any(means.values()) else None
            part = posterior.likeliest(label, best)
            if isinstance(part, Change):
                position = part.first + int(part.dates.argmax())
                yield Rival(label, 0 - 2 * value, describe(part), (position,), part.direction)
            else:
                yield Rival(label, 0 - 2 * value, describe(part), part.mean.positions)


def _chosen(posterior: Posterior, leader: str, label: str) -> Explanation | Change:
    """The likeliest explanation with the likeliest mean that the label admits."""
    if leader == "persistence_change":
        return posterior.likeliest(leader)
    means, joint = posterior.means(), posterior.means(leader)
    mean = max((k for k in means if joint[k] or label != leader), key=lambda kind: means[kind])
    return posterior.likeliest(leader if joint[mean] else None, mean)


def _dates(
    posterior: Posterior, chosen: Explanation | Change, level: float
) -> tuple[tuple[int, ...], tuple[tuple[int, int], ...]]:
    first, profiles = posterior.dates(chosen)
    if isinstance(chosen, Change):
        positions: tuple[int, ...] = (first + int(chosen.dates.argmax()),)
    else:
        positions = chosen.mean.positions
    ends = (first + np.searchsorted(p.cumsum(), [level / 2, 1 - level / 2]) for p in profiles)
    return positions, tuple(
        (min(int(lower), position), max(int(upper), position))
        for position, (lower, upper) in zip(positions, ends, strict=True)
    )


def _corners(
    model: Model, chosen: Explanation | Change, positions: tuple[int, ...]
) -> list[tuple[int, float]]:
    n = model.nobs
    if isinstance(chosen, Change):
        # Only the I(0) regime has a mean.
        ends = (1, positions[0]) if chosen.direction == "to_i1" else (positions[0] + 1, n)
        return [(at, float(chosen.level)) for at in ends]
    path = model.path(chosen.mean, chosen.likeliest)
    after = () if chosen.mean.has_line else (position + 1 for position in positions)
    return [(at, float(path[at - 1])) for at in sorted({1, *positions, *after, n})]


def _reasons(
    label: str,
    chosen: Explanation | Change,
    rivals: tuple[Rival, ...],
    probabilities: Mapping[str, float],
) -> tuple[str, ...]:
    first, second = (f"{NAMES[r.label]} ({percent(probabilities[r.label])})" for r in rivals[:2])
    if label == "inconclusive":
        return (
            f"No explanation reaches {CONCLUSIVE:.0%}; the contenders are {first} and {second}.",
        )
    return (
        f"The series has {first}; the likeliest explanation is {describe(chosen)}.",
        f"The runner-up is {second}.",
    )


def _cycle_notes(period: float | None, removed: bool) -> Iterator[str]:
    if period is not None:
        effect = (
            "The verdict is for the series without it, but no test allows for it."
            if removed
            else "Its timing drifts, so the verdict allows for it only through two AR terms."
        )
        yield f"The series has a strong cycle with a period of {period:.3g} observations. " + effect
