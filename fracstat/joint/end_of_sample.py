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
    """Test H0: the newest observations come from the model that fits the earlier ones.

    The absolute sum of their one-step errors is ranked among those of all earlier windows. The
    errors are those of an ARFI(`ar`, d) model fitted without the last window.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    window
        The number of newest observations. The default is a year of monthly or quarterly data, and
        otherwise 12, but at most T/10.
    ar
        The number of autoregressive terms.

    Returns
    -------
    Result
        `details` has the model's "d", and the "side" of the newest values: "above" or "below".

    References
    ----------
    Andrews (2003). End-of-sample instability tests.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [188, 12])
    >>> result = fs.end_of_sample_test(y)
    >>> result.rejects(), result.details["side"]
    (True, 'above')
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
