"""H0: a true I(d) process. Qu's W on a prewhitened periodogram."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..memory.nulls import QU
from ..memory.qu import advised_trim, default_bandwidth, w_statistics
from ..nulls.distribution import resampled
from ..numerics.arrays import Floats
from ..numerics.spectrum import frequencies, periodogram, power_bandwidth
from ..result import Result
from ..screening.short_run import ShortRun, fit_short_run
from ..series.sample import Sample
from ..settings import Settings
from .common import bootstrap_settings, least_significant, wild_draws

# Local Whittle, on which W rests, fails from 0.75.
HIGHEST_D = 0.7
PENALTY = 4.5


class Whitened(NamedTuple):
    w: float
    d: float
    x: Floats
    m: int
    fit: ShortRun


def true_memory(sample: Sample, settings: Settings) -> Result:
    trim = advised_trim(len(sample))
    upper, whole = fit_short_run(sample, PENALTY), fit_short_run(sample, PENALTY, whole=True)
    # Only the low frequencies tell a strong AR term from d, and level shifts never pose as one.
    fits = [upper, *[whole] * (whole.ar > 0 and whole.ma >= 0)]
    w, d, x, m, fit = min((_whitened(sample, fit, trim) for fit in fits), key=lambda v: v.w)
    significance, lost = QU.null("w", trim).significance(w), len(sample) - len(x)
    if settings.bootstrap:
        shocks = replace(fit, d=d).shocks(x)
        draws = [
            w_statistics(np.abs(np.fft.rfft(batch)[:, 1 : m + 1]) ** 2, trim)[0]
            for batch in wild_draws(shocks, settings)
        ]
        # The table is stricter unless the variance changes, and leaves room for the fit's error.
        significance = least_significant(significance, resampled(w, np.concatenate(draws)))
    return Result(
        name="qu_test",
        **significance,
        null="a true I(d) process",
        alternative="level shifts or a smooth trend",
        nobs=len(sample),
        settings={
            "bandwidth": m,
            "trim": trim,
            "prewhiten": True,
            "ar": int(fit.ar != 0),
            "ma": int(fit.ma != 0),
            "differences": lost,
            **bootstrap_settings(settings),
        },
        details={"d": lost + float(d), "ar": fit.ar, "ma": fit.ma},
    )


def _whitened(sample: Sample, fit: ShortRun, trim: float) -> Whitened:
    x, m = sample.values, default_bandwidth(len(sample) - 2)
    if fit.ma < 0 or fit.ar < 0 or fit.d < -0.15:
        # What is left of a negative MA term bends the spectrum as level shifts do.
        m = power_bandwidth(len(x) - 2, 0.6)
    while len(x) > len(sample) - 2 and _memory(x, m, fit) > HIGHEST_D:
        x = np.diff(x)
    (w,), (d,) = w_statistics(_prewhitened(x, m, fit)[None], trim)
    return Whitened(float(w), float(d), x, m, fit)


def _prewhitened(x: Floats, m: int, fit: ShortRun) -> Floats:
    return periodogram(x, m) / fit.spectrum(frequencies(len(x), m))


def _memory(x: Floats, m: int, fit: ShortRun) -> float:
    return float(w_statistics(_prewhitened(x, m, fit)[None], 0.5)[1][0])
