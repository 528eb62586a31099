"""Null distributions of the tests for a change in memory, and of the CUSUM of squares."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..checks import window_of
from ..nulls.distribution import NullDistribution
from ..nulls.family import Family
from ..numerics.arrays import Floats
from .cusum_squares import cusum_ratio, cusums
from .memory_scores import deterministic_terms, project_out, standardise, summarise, t_ratios

TRIM = 0.2
SIZES = (30, 60, 150, 500, 1500)


def null_at(
    family: Family, statistic: str, nobs: int, d: float | None = None, **options: float
) -> NullDistribution:
    """Longer samples take the last size of the table, by when the quantiles have settled."""
    point = family.points[0] if d is None else min(max(d, family.points[0]), family.points[-1])
    return family.null(statistic, point, min(nobs, SIZES[-1]), **options)


def _draw_regression(
    rng: Generator, count: int, nobs: int, ds: Sequence[float]
) -> dict[str, Floats]:
    """At the true d, the filtered series is the shocks less their fit on the filtered trend.

    The robust ratios take out the whole sample's slope, and with it the error in an estimated d.
    """
    shocks, window = rng.standard_normal((count, nobs)), window_of(TRIM, nobs)
    draws = defaultdict(list)
    for d in ds:
        terms = deterministic_terms(d, nobs)
        for name, y in (
            ("known", project_out(shocks, terms[:1])),
            ("robust", standardise(project_out(shocks, terms), terms)),
        ):
            for direction, values in summarise(t_ratios(y, window, name == "robust")).items():
                draws[f"{name} {direction}"].append(values)
    return {name: np.column_stack(columns) for name, columns in draws.items()}


def _ratios(x: Floats, window: tuple[int, int], lags: int | None) -> dict[str, Floats]:
    ratios = {trend: cusum_ratio(cusums(x, window, trend, lags)) for trend in ("c", "ct")}
    return ratios | {f"either {trend}": np.maximum(r, 1 / r) for trend, r in ratios.items()}


def _draw_unit_root(
    rng: Generator, count: int, nobs: int, points: Sequence[float], trim: float
) -> dict[str, Floats]:
    walks, (first, last) = np.cumsum(rng.standard_normal((count, nobs)), 1), window_of(trim, nobs)
    return {name: r[:, None] for name, r in _ratios(walks, (max(first, 4), last), 0).items()}


def _draw_fractional(
    rng: Generator, count: int, nobs: int, ds: Sequence[float]
) -> dict[str, Floats]:
    """Partial sums of stationary noise of order d − 1, drawn through a circulant embedding."""
    transform, lags = np.fft.rfft(rng.standard_normal((count, 2 * nobs))), np.arange(1, nobs + 1)
    draws = defaultdict(list)
    for d in ds:
        correlations = np.append(1.0, np.cumprod((lags + d - 2) / (lags - d + 1)))
        spectrum = np.fft.rfft(np.append(correlations, correlations[-2:0:-1])).real
        noise = np.fft.irfft(transform * np.sqrt(np.maximum(spectrum, 0)))[:, :nobs]
        for name, r in _ratios(np.cumsum(noise, axis=1), window_of(TRIM, nobs), None).items():
            draws[name].append(r)
    return {name: np.column_stack(columns) for name, columns in draws.items()}


REGRESSION = Family(
    "memory_change",
    _draw_regression,
    SIZES,
    (-1.0, 0.0, 0.25, 0.5, 1.0, 1.5, 2.0),
    replications=10_000,
    batch_values=30_000,
)
UNIT_ROOT_CUSUM = Family(
    "persistence_cusum", _draw_unit_root, SIZES, defaults={"trim": TRIM}, replications=20_000
)
FRACTIONAL_CUSUM = Family(
    "memory_cusum",
    _draw_fractional,
    SIZES,
    (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.45, 1.49),
    replications=10_000,
    batch_values=30_000,
)
