"""Do the newest observations fit the past? The other tests cannot see the end of a sample.

H0: the last w observations come from the model that fits the earlier ones.

Andrews, D. W. K. (2003). End-of-sample instability tests.
"""

import math

import numpy as np

from ..checks import InputError, check_count
from ..nulls.distribution import resampled
from ..result import Result
from ..series.sample import MIN_NOBS, Sample, SeriesLike, as_sample
from .arfi import fit_arfi
from .model import Model


def end_of_sample_test(y: SeriesLike, *, window: int | None = None, ar: int = 1) -> Result:
    """Rank the absolute sum of the last `window` one-step errors among all earlier windows.

    The errors are those of an ARFI(`ar`, d) model fitted without the last window. The default
    window is a year of monthly or quarterly data, and otherwise 12 observations; at most T/10.
    """
    sample = as_sample(y)
    n = len(sample)
    w = _default_window(sample) if window is None else check_count("window", window, 1, n // 3)
    if n - w < MIN_NOBS:
        raise InputError(f"The past needs {MIN_NOBS} observations before the last {w}; add data.")
    fit = fit_arfi(sample.values[: n - w], ar=ar)
    errors = Model.constant(fit).residuals(sample.values)
    # The first error has no past to be predicted from.
    spread = float(errors[1 : n - w].std())
    if spread < 1e-9:
        raise InputError("The model fits the past exactly, so errors cannot be ranked.")
    sums = np.convolve(errors[1:], np.ones(w), "valid") / (spread * math.sqrt(w))
    return Result(
        name="end_of_sample_test",
        **resampled(abs(float(sums[-1])), np.abs(sums[:-w])),
        null=f"the last {w} observations fit the past",
        alternative="they are unusually high or low",
        nobs=n,
        break_positions=(n - w,),
        break_dates=sample.dates_at([n - w]),
        settings={"window": w, "ar": ar},
        details={"d": fit.d, "side": "above" if sums[-1] > 0 else "below"},
    )


def _default_window(sample: Sample) -> int:
    quarterly = 80 < sample.usual_step < 100
    return min(4 if quarterly else 12, len(sample) // 10)
