"""Null distributions of the tests for a break in the mean under long memory."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..checks import floor, window_of
from ..nulls.family import Family
from ..numerics.arrays import Floats
from .shift_statistics import STATISTICS, shift_path

LARGEST_D = 0.49


def _draw(
    rng: Generator, count: int, nobs: int, ds: Sequence[float], trim: float, b: float
) -> dict[str, Floats]:
    """Stationary (type I) fractional noise by circulant embedding; every d shares the shocks."""
    first, last = window_of(trim, nobs)
    shocks, lags = np.fft.rfft(rng.standard_normal((count, 2 * nobs))), np.arange(1, nobs + 1)
    statistics: dict[str, Floats] = {name: np.empty((count, len(ds))) for name in STATISTICS}
    for i, d in enumerate(ds):
        correlations = np.append(1.0, np.cumprod((lags - 1 + d) / (lags - d)))
        spectrum = np.fft.hfft(correlations)[: nobs + 1]
        x = np.fft.irfft(shocks * np.sqrt(np.maximum(spectrum, 0)))[:, :nobs]
        for name, values in statistics.items():
            values[:, i] = shift_path(x, name, first, last, floor(b * nobs)).max(axis=1)
    return statistics


MEAN_BREAK = Family(
    "mean_break",
    _draw,
    sizes=(30, 100, 300, 1000),
    points=(-LARGEST_D, *(tenths / 10 for tenths in range(-4, 5)), LARGEST_D),
    defaults={"trim": 0.15, "b": 0.1},
    replications=20_000,
    batch_values=30_000,
)
