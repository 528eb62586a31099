"""An LM test of the order of integration that allows for breaks in trend.

H0: the series is I(d0), with ARMA short-run dynamics, around a trend whose slope may break.

Iacone, F., Leybourne, S. J. and Taylor, A. M. R. (2019). Testing the order of fractional
integration of a time series in the possible presence of a trend break at an unknown point.
"""

import math

import numpy as np

from ..breaks.search import (
    around,
    break_grid,
    choose_level_breaks,
    without_levels,
)
from ..breaks.trend import find_drift_breaks, find_kinks, without_kinks
from ..checks import InputError, check_between, check_count, check_trend
from ..nulls.pvalues import RELATIONS, check_alternative, normal
from ..numerics.arma import ArmaFit, best_arma, largest_root, whiten
from ..numerics.arrays import Floats, lagged
from ..numerics.filters import difference, harmonic_lags
from ..result import Result
from ..series.sample import KnownBreaks, Sample, SeriesLike, as_sample, require_variation


def trend_memory_test(
    y: SeriesLike,
    d0: float = 1.0,
    *,
    breaks: int = 1,
    at: KnownBreaks = None,
    trend: str = "ct",
    ar: int | str = "bic",
    ma: int | str = 0,
    alternative: str = "two-sided",
    trim: float = 0.15,
    spacing: float = 0.10,
    max_order: int = 2,
) -> Result:
    """Test H0: d = d0, with ARMA dynamics, around a trend whose slope may break.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    d0
        The memory under H0. Up to 0.5 the trend is fitted to the levels (Model A), and up to 1.5
        to the differences (Model B). Above 1.5 differencing removes it, and no break is estimated
        (Remark 5).
    breaks
        The number of breaks to estimate.
    at
        Known breaks, as positions or dates. They take the place of `breaks`.
    trend
        "ct" for breaks in the slope; "c" for breaks in the level, with d0 < 0.5 (Remark 16).
    ar, ma
        The orders of the short-run terms, or "bic" to choose them.
    alternative
        "two-sided", "greater" (more memory than d0) or "less".
    trim
        The share of the sample at each end in which no break is sought.
    spacing
        The least distance between two breaks, as a share of the sample.
    max_order
        The highest order that "bic" tries.

    Returns
    -------
    Result
        The statistic is S, which is standard normal under H0. `details` has its square "lm", the
        variance "omega2", and the fitted "ar" and "ma" coefficients.

    References
    ----------
    Iacone, Leybourne and Taylor (2019). Testing the order of fractional integration of a time
    series in the possible presence of a trend break at an unknown point.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(300).cumsum()
    >>> y += fs.simulate.trend_breaks(300, [150], [1.0])
    >>> result = fs.trend_memory_test(y, d0=1)
    >>> result.null, result.rejects()
    ('d = 1 around 1 trend break', False)
    """
    sample = as_sample(y)
    d0 = check_between("d0", d0, -0.5, 3.5)
    check_trend(trend)
    check_alternative(alternative)
    if trend == "c" and d0 > 0.5:
        raise InputError('The test around level breaks needs d0 ≤ 0.5; use trend="ct".')
    model = "level" if trend == "c" else "A" if d0 <= 0.5 else "B" if d0 <= 1.5 else "differenced"
    positions = _positions(sample, model, check_count("breaks", breaks), at, trim, spacing)
    u, differences = trend_residuals(sample.values, model, positions)
    require_variation(u, "around its trend")
    fit = best_arma(
        difference(u, d0 - differences),
        _orders("ar", ar, max_order, len(u)),
        _orders("ma", ma, max_order, len(u)),
    )
    s, omega2 = score_statistic(fit)
    return Result(
        name="trend_memory_test",
        **normal(s, alternative),
        null=f"d = {d0:g} {around(len(positions), 'level' if trend == 'c' else 'trend')}",
        alternative=f"d {RELATIONS[alternative]} {d0:g}",
        nobs=len(u),
        break_positions=positions,
        break_dates=sample.dates_at(positions),
        settings={
            "d0": d0,
            "trend": trend,
            "model": model,
            "n_breaks": len(positions),
            "ar": len(fit.ar),
            "ma": len(fit.ma),
            "max_order": max_order if "bic" in (ar, ma) else None,
            "alternative": alternative,
            **({"trim": trim, "spacing": spacing} if at is None else {"at": positions}),
        },
        details={"lm": s * s, "omega2": omega2, "ar": fit.ar, "ma": fit.ma},
        notes=_notes(d0, model, fit, searched=len(positions) if at is None else 0),
    )


def score_statistic(fit: ArmaFit) -> tuple[float, float]:
    """S of Remark 3 from Â of (3.2), and ω² = π²/6 − κ'Φ⁻¹κ."""
    e = fit.residuals
    require_variation(e[len(fit.ar) :], "once its ARMA part is removed")
    a_hat = float(e @ harmonic_lags(e) / (e @ e))
    if not len(fit.ar) + len(fit.ma):
        omega2 = math.pi**2 / 6
        return math.sqrt(len(e) / omega2) * a_hat, omega2
    # The g_j are the lagged impulse responses of 1/a(L) and 1/b(L); sum until they vanish.
    root = max(largest_root(fit.ar), largest_root(fit.ma), 0.5)
    impulse = np.eye(1, int(-20 / math.log(root)) + 200)[0]
    g = np.hstack(
        [lagged(whiten(impulse, np.empty(0), c), range(1, len(c) + 1)) for c in (fit.ar, fit.ma)]
    )[1:]
    kappa = (1 / np.arange(1, len(impulse))) @ g
    omega2 = math.pi**2 / 6 - float(kappa @ np.linalg.lstsq(g.T @ g, kappa)[0])
    if omega2 < 1e-6:
        raise InputError("These ARMA terms can mimic any d; lower the orders.")
    return math.sqrt(len(e) / omega2) * a_hat, omega2


def _positions(
    sample: Sample, model: str, count: int, at: KnownBreaks, trim: float, spacing: float
) -> tuple[int, ...]:
    if model == "differenced" and at is None:
        return ()
    if at is not None or model == "level":
        return choose_level_breaks(sample, count, at, count, trim, spacing)
    first, last, gap = break_grid(sample, trim, spacing, count)
    if model == "A":
        return tuple(find_kinks(sample.values, count, first, last, gap))
    return find_drift_breaks(sample.values, count, first, last, gap)


def trend_residuals(x: Floats, model: str, positions: tuple[int, ...]) -> tuple[Floats, int]:
    """û of (3.6), and the number of whole differences already taken."""
    if model == "level":
        return without_levels(x, positions), 0
    if model == "A":
        return without_kinks(x, positions), 0
    if model == "B":
        return np.append(0.0, without_levels(np.diff(x), [k - 1 for k in positions])), 1
    # A truncated filter would turn the level and slope into two outliers, so remove them first.
    u = np.append([0.0, 0.0], np.diff(x, 2))
    # A known change of slope is a third outlier.
    u[list(positions)] = 0
    return u, 2


def _orders(name: str, order: int | str, max_order: int, nobs: int) -> range:
    if order == "bic":
        return range(check_count("max_order", max_order, 0, nobs // 10) + 1)
    fixed = check_count(f'{name} (when not "bic")', order, 0, nobs // 5)
    return range(fixed, fixed + 1)


def _notes(d0: float, model: str, fit: ArmaFit, searched: int) -> tuple[str, ...]:
    root = max(largest_root(fit.ar), largest_root(fit.ma))
    notes = {
        "The theory does not cover d0 = 0.5, and the size is less sure near it.": abs(d0 - 0.5)
        < 0.051,
        "For d0 > 1.5 no break is estimated; give a large one in at.": model == "differenced",
        "The dates of several breaks under Model A are a local optimum.": model == "A"
        and searched > 1,
        "An ARMA root near 1 may stand in for d, so not rejecting means little.": root > 0.97,
    }
    return tuple(text for text, applies in notes.items() if applies)
