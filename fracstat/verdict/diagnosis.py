"""The verdict: a posterior over explanations of a series' persistence.

Each explanation's marginal likelihood is integrated over its parameters, as in Koop, G., Ley, E.,
Osiewalski, J. and Steel, M. F. J. (1997). Bayesian analysis of long memory and persistence using
ARFIMA models.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..checks import InputError
from ..screening.bubbles import bubble_notes
from ..series.sample import SeriesLike, as_sample
from ..settings import Settings, as_settings
from .explanations.interface import Explanation
from .forecasting.predictive import Predictive
from .misfits import break_limit_notes, skew_notes
from .posterior import Posterior, prior_probabilities
from .preparation.series import prepare
from .verdict import Rival, Verdict
from .window import break_window
from .wording import NAMES, percent, what_is_known

CONCLUSIVE = 0.6
# A less probable label may have been integrated only roughly.
WORTH_A_D = 0.01


def diagnose(y: SeriesLike, settings: Settings | Mapping[str, Any] | None = None) -> Verdict:
    """Say whether a series has long memory, breaks, a unit root or a change in persistence.

    This is the verdict of `analyse` without its tests, so it is quicker and has no evidence or
    dissent.

    Parameters
    ----------
    y
        The series, of at least 30 observations. With dates, its seasons are found and its breaks
        are dated.
    settings
        A `Settings`, or a dict of its fields. Breaks are sought from 5% to 95% of the sample, or
        more widely if `trim` is smaller. They number at most `max_breaks`, and lie at least half of
        `spacing` apart.

    Returns
    -------
    Verdict
        The `label`, the `probabilities` of all labels, `d` and the breaks. A series that cannot be
        judged is "inconclusive", and `reasons` says why.

    References
    ----------
    Koop, Ley, Osiewalski and Steel (1997). Bayesian analysis of long memory and persistence using
    ARFIMA models.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> verdict = fs.diagnose(y)
    >>> verdict.label, verdict.break_positions
    ('level_breaks', (116,))
    """
    sample, settings = as_sample(y), as_settings(settings)
    try:
        series = prepare(sample, settings.overlap)
        posterior = Posterior.of(series, settings)
    except InputError as error:
        notes = tuple(bubble_notes(sample, {}, settings.seed))
        return Verdict(
            "inconclusive", None, None, (), (), (str(error),), notes=notes, _sample=sample.alone()
        )
    probabilities = {label: math.exp(value) for label, value in posterior.log_labels.items()}
    rivals = tuple(_rivals(posterior))
    leader = rivals[0].label
    label = leader if probabilities[leader] >= CONCLUSIVE else "inconclusive"
    chosen = _chosen(posterior, leader, label)
    levels = settings.level / 2, 0.5, 1 - settings.level / 2
    lower, d, upper = posterior.quantiles(*levels)
    draws = posterior.draws()
    return Verdict(
        label=label,
        d=d,
        interval=(lower, upper),
        break_positions=chosen.positions,
        break_dates=sample.dates_at(chosen.positions),
        reasons=_reasons(label, chosen, rivals, probabilities),
        rivals=rivals,
        probabilities=probabilities,
        mean=chosen.mean_kind,
        mean_probabilities=posterior.means(),
        break_intervals=tuple(_date_intervals(posterior, chosen, settings.level)),
        direction=chosen.direction,
        d_mass=posterior.mass_at(d) if lower == upper else None,
        seasonal=series.seasonal,
        mean_path=tuple((at, float(series.in_units(x))) for at, x in chosen.mean_path()),
        notes=(
            *series.notes,
            *skew_notes(sample, series),
            *break_limit_notes(series, chosen, break_window(len(sample), settings)),
            *bubble_notes(sample, probabilities, settings.seed),
        ),
        draws=tuple(scenario.dynamics for scenario in draws),
        regimes=chosen.regimes,
        prior_probabilities=prior_probabilities(series, settings),
        overlap=series.overlap,
        d_by_label=dict(_d_by_label(posterior, probabilities, levels)),
        coverage=1 - settings.level,
        _sample=sample.alone(),
        _predictive=Predictive(series, {one: k / len(draws) for one, k in Counter(draws).items()}),
    )


def forecast(
    y: SeriesLike,
    horizon: int,
    *,
    coverage: float = 0.95,
    quantiles: Iterable[float] = (),
    settings: Settings | Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Forecast a series, averaging over every explanation of it.

    The intervals allow for the doubt about the explanation and its parameters, for further
    breaks, and for today's volatility, fat tails and the seasons. No random numbers are drawn.

    Parameters
    ----------
    y
        The series. With dates, its seasons are found and the forecast is dated.
    horizon
        The number of periods ahead, from 1 to 2,000.
    coverage
        The probability that an outcome lies between `lower` and `upper`.
    quantiles
        Probabilities between 0 and 1. Each adds a column whose name is that number.
    settings
        As in `diagnose`.

    Returns
    -------
    pandas.DataFrame
        A row for each period, indexed by date or else by position, in the units of `y`.
        `forecast` is the median, `lower` and `upper` are the ends of the central interval, and
        `se` is the standard deviation.

    Raises
    ------
    InputError
        If an argument is out of range, or the series can have no verdict.

    References
    ----------
    Koop, Ley, Osiewalski and Steel (1997). Bayesian analysis of long memory and persistence using
    ARFIMA models.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> table = fs.forecast(y, 12)
    >>> list(table), len(table), round(table["forecast"].iloc[0])
    (['forecast', 'lower', 'upper', 'se'], 12, 2)
    """
    return diagnose(y, settings).forecast(horizon, coverage=coverage, quantiles=quantiles)


def _rivals(posterior: Posterior) -> Iterator[Rival]:
    for label, value in sorted(posterior.log_labels.items(), key=lambda item: -item[1]):
        if value > -math.inf:
            means = posterior.means(label)
            mean = max(means, key=means.__getitem__) if any(means.values()) else None
            best = posterior.likeliest(label, mean)
            yield Rival(label, 0 - 2 * value, best.describe(), best.positions, best.direction)


def _d_by_label(
    posterior: Posterior, probabilities: Mapping[str, float], levels: Iterable[float]
) -> Iterator[tuple[str, tuple[float, float, float]]]:
    for label, probability in probabilities.items():
        if probability >= WORTH_A_D:
            lower, d, upper = posterior.quantiles(*levels, label=label)
            yield label, (d, lower, upper)


def _chosen(posterior: Posterior, leader: str, label: str) -> Explanation:
    """The likeliest explanation with the likeliest mean that the label admits."""
    if (best := posterior.likeliest(leader)).direction:
        # Its date is quoted in place of the mean's.
        return best
    means, joint = posterior.means(), posterior.means(leader)
    mean = max((kind for kind in means if joint[kind] or label != leader), key=means.__getitem__)
    return posterior.likeliest(leader if joint[mean] else None, mean)


def _date_intervals(
    posterior: Posterior, chosen: Explanation, level: float
) -> Iterator[tuple[int, int]]:
    for position, (first, dates) in zip(chosen.positions, posterior.dates(chosen), strict=True):
        ends = first + np.searchsorted(dates.cumsum(), [level / 2, 1 - level / 2])
        yield min(int(ends[0]), position), max(int(ends[1]), position)


def _reasons(
    label: str, chosen: Explanation, rivals: tuple[Rival, ...], probabilities: Mapping[str, float]
) -> tuple[str, ...]:
    first, second = (f"{NAMES[r.label]} ({percent(probabilities[r.label])})" for r in rivals[:2])
    if label == "inconclusive":
        known = what_is_known(probabilities)
        return (
            f"No explanation reaches {CONCLUSIVE:.0%}; the contenders are {first} and {second}.",
            *[f"The series has {known}."] * bool(known),
        )
    return (
        f"The series has {first}; the likeliest explanation is {chosen.describe()}.",
        f"The runner-up is {second}.",
    )
