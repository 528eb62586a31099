"""Tests for one break in the mean that allow for long memory."""

import numpy as np

from ..breaks.search import level_residuals, regime_means, without_levels
from ..breaks.trend import best_split
from ..checks import InputError, check_between, check_choice, floor
from ..estimators.whittle import local_whittle
from ..numerics.arrays import Floats
from ..numerics.long_run import long_run_variance
from ..result import Result
from ..series.sample import SeriesLike, as_sample
from .shift_statistics import STATISTICS, shift_path
from .under_memory_null import LARGEST_D, MEAN_BREAK


def mean_break_test(
    y: SeriesLike,
    *,
    statistic: str = "fixed_b",
    d: float | None = None,
    bandwidth: int | None = None,
    trim: float = 0.15,
    b: float = 0.1,
) -> Result:
    """Test H0: a constant mean with I(d) errors, |d| < 0.5, against one shift in the mean.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "fixed_b" (Iacone, Leybourne and Taylor) or "self_normalised" (Shao).
    d
        The memory under H0. By default the local Whittle estimate, clipped to ±0.49.
    bandwidth
        The number of frequencies for that estimate; ⌊T^0.65⌋ by default.
    trim
        The break falls at positions ⌊trim·T⌋ to ⌊(1 − trim)·T⌋.
    b
        The fixed-b statistic's Bartlett weights reach zero at lag ⌊bT⌋.

    Returns
    -------
    Result
        Its break is the least-squares one. `details` holds the two "means", the position at which
        the statistic has its "peak" and, unless d is given, the unclipped estimates "d_estimate"
        and "d_around_break". The test does not apply if the latter reaches 0.5.

    References
    ----------
    Iacone, Leybourne and Taylor (2014). A fixed-b test for a break in level at an unknown time
    under fractional integration.

    Shao (2011). A simple test of changes in mean in the possible presence of long-range dependence.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> result = fs.mean_break_test(y)
    >>> result.rejects(), result.break_positions
    (True, (116,))
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, STATISTICS)
    x, n = sample.values, len(sample)
    first, last = sample.window(trim)
    width = floor(check_between("b", b, 0, 1) * n)
    if width < 1:
        raise InputError(f"b={b:g} is under one of {n} observations; raise it.")
    position = best_split(x, first, last, "c")
    residuals = level_residuals(sample, (position,))
    peak = first + int(np.argmax(shift_path(x, statistic, first, last, width)))
    means = sample.level + sample.scale * regime_means(x, [position])
    details: dict[str, object] = {"means": tuple(means.tolist()), "peak": peak}
    notes: tuple[str, ...] = ()
    if d is None:
        estimate = local_whittle(sample, bandwidth=bandwidth)
        d, bandwidth = estimate.d, estimate.bandwidth
        around_break = local_whittle(residuals, bandwidth=bandwidth).d
        details |= {"d_estimate": d, "d_around_break": around_break}
        notes = _range_notes(d, around_break)
    else:
        d, bandwidth = check_between("d (difference a nonstationary series)", d, -0.5, 0.5), None
    d = min(max(d, -LARGEST_D), LARGEST_D)
    options = {"trim": trim, "b": b} if statistic == "fixed_b" else {"trim": trim}
    if not options.items() <= MEAN_BREAK.defaults.items():
        # Series with much the same d can then share one simulation.
        d = round(d, 2)
    # Longer samples are as close to the limit as the longest one tabulated, if its grid is fine.
    longest = max(MEAN_BREAK.sizes[-1], floor(10 / min(options.values())))
    null = MEAN_BREAK.null(statistic, d, min(n, longest), **options)
    return Result(
        name="mean_break_test",
        **null.significance(_statistic_at(x, peak, statistic, width)),
        null="a constant mean, with I(d) errors",
        alternative="one shift in the mean",
        nobs=n,
        break_positions=(position,),
        break_dates=sample.dates_at([position]),
        settings={"statistic": statistic, "d": d, "bandwidth": bandwidth, **options},
        details=details,
        notes=notes,
    )


def _statistic_at(x: Floats, k: int, statistic: str, width: int) -> float:
    """From the residuals themselves, which keeps its digits however large the shift is."""
    n, shift, e = len(x), x[:k].mean() - x[k:].mean(), without_levels(x, [k])
    if statistic == "fixed_b":
        return float(k * (n - k) / n * shift**2 / long_run_variance(e, width - 1))
    return float(n**1.5 * abs(shift) / np.linalg.norm(np.cumsum(e)))


def _range_notes(d: float, around_break: float) -> tuple[str, ...]:
    if around_break >= 0.5:
        return (
            f"d is {around_break:.2f} even around the break, and the test needs d < 0.5: a "
            "rejection may only reflect a trend or a unit root. Test the differences too.",
        )
    if d > LARGEST_D:
        return (
            f"d is estimated at {d:.2f}, or {around_break:.2f} around the break; "
            f"the p-value takes d = {LARGEST_D}.",
        )
    if d < -LARGEST_D:
        return (
            f"d is estimated at {d:.2f}, so the series may be overdifferenced; "
            f"the p-value takes d = −{LARGEST_D}.",
        )
    return ()
