"""Tests of constant memory against a change in d at an unknown date.

Martins, L. F. and Rodrigues, P. M. M. (2014). Testing for persistence change in fractionally
integrated models: an application to world inflation rates.
"""

import numpy as np

from ..checks import InputError, check_between, check_choice
from ..numerics.arrays import Floats, Ints
from ..numerics.filters import difference
from ..result import Result
from ..series.sample import Sample, SeriesLike, as_sample, require_variation
from .cusum_tests import MEMORY_CHANGES, memory_cusum_test
from .memory_change_nulls import REGRESSION, TRIM, null_at
from .memory_scores import DIRECTIONS, deterministic_terms, project_out, summarise, t_ratios, whiten

CHANGES = {"either": "a change in d", **MEMORY_CHANGES}
GIVEN_D = (
    "A given d is taken as true, and the shocks as uncorrelated with a constant variance; "
    "leave d out for a test that needs none of this."
)
REPEATS = (
    "Over a third of the values repeat the one before. A stretch with few changes can pass for "
    "a change in memory."
)


def memory_change_test(
    y: SeriesLike,
    *,
    statistic: str = "regression",
    d: float | None = None,
    direction: str = "either",
) -> Result:
    """Test H0: one d throughout, whatever its value, against a change in the middle 60%.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "regression" is Martins and Rodrigues'. "cusum_squares" is Sibbertsen and Kruse's, which
        needs a constant variance and no short-run dynamics, and estimates d by GPH.
    d
        The memory under H0, if known; the regression is then exactly as published. Without it,
        the regression allows for a line, short-run dynamics, a changing variance and outliers.
    direction
        "increase", "decrease" or "either".

    Returns
    -------
    Result
        Its break is the likeliest date and ``details["direction"]`` the likelier direction, whether
        or not the test rejects. `details` also has the sequences "forward" and "backward", from the
        first and the last "lengths" observations.

    References
    ----------
    Martins and Rodrigues (2014). Testing for persistence change in fractionally integrated models:
    an application to world inflation rates.

    Sibbertsen and Kruse (2009). Testing for a break in persistence under long-range dependencies.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.persistence_change(np.random.default_rng(0), 300, 150, "to_i1")
    >>> result = fs.memory_change_test(y)
    >>> result.rejects(), result.details["direction"]
    (True, 'increase')
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, ("regression", "cusum_squares"))
    check_choice("direction", direction, DIRECTIONS)
    if statistic == "cusum_squares":
        return memory_cusum_test(sample, d, direction)
    d = None if d is None else check_between("d", d, -1, 2.5)
    return _regression_test(sample, d, direction)


def _regression_test(sample: Sample, d: float | None, direction: str) -> Result:
    x, nobs, (first, last) = sample.values, len(sample), sample.window(TRIM)
    if min(np.ptp(x[:first]), np.ptp(x[-first:])) == 0:
        raise InputError("The first or last fifth of the series is constant; cut it off.")
    robust, order = d is None, None
    if d is None:
        shocks, d, order = sample.once("whitened", lambda: whiten(x))
    else:
        shocks = project_out(difference(x, d), deterministic_terms(d, nobs)[:1])
        require_variation(shocks[1:], "once it is differenced")
    # One more length than the statistic uses, so that every date has its backward ratio.
    both = t_ratios(shocks, (first, nobs - first), robust)
    ratios = both[:, : last - first + 1]
    position, found = _date(both, np.arange(first, last + 1), nobs, direction)
    null = null_at(REGRESSION, f"{'robust' if robust else 'known'} {direction}", nobs, d)
    return Result(
        name="memory_change_test",
        **null.significance(float(summarise(ratios)[direction]), direction != "either"),
        null="one d throughout",
        alternative=CHANGES[direction],
        nobs=nobs,
        break_positions=(position,),
        break_dates=sample.dates_at([position]),
        settings={
            "statistic": "regression",
            "direction": direction,
            "d": None if robust else d,
            **({"filter_d": d, "filter_ar": order} if robust else {}),
            "trim": TRIM,
        },
        details={
            "direction": found,
            "forward": ratios[0],
            "backward": ratios[1],
            "lengths": np.arange(first, last + 1),
        },
        notes=(GIVEN_D,) * (not robust) + (REPEATS,) * bool(np.mean(np.diff(x) == 0) > 1 / 3),
    )


def _date(ratios: Floats, k: Ints, nobs: int, direction: str) -> tuple[int, str]:
    """Where the slopes before and after differ most, against the standard error of that gap."""
    before, after = ratios[0][k - k[0]], ratios[1][nobs - k - k[0]]
    rise = after * np.sqrt(k) - before * np.sqrt(nobs - k)
    best = np.argmax({"either": np.abs(rise), "increase": rise, "decrease": -rise}[direction])
    if direction == "either":
        direction = "increase" if rise[best] > 0 else "decrease"
    return int(k[best]), direction
