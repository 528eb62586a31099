"""CUSUM of squares tests for a change in persistence, from a unit root or from any d.

Leybourne, S., Taylor, R. and Kim, T.-H. (2007). CUSUM of squares-based tests for a change in
persistence. Sibbertsen, P. and Kruse, R. (2009). Testing for a break in persistence under
long-range dependencies.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..checks import InputError, check_between
from ..estimators.log_periodogram import log_periodogram
from ..nulls.distribution import NullDistribution
from ..numerics.arrays import Floats
from ..numerics.long_run import choose_lags
from ..numerics.spectrum import power_bandwidth
from ..result import Result
from ..series.sample import MIN_NOBS, Sample, require_variation
from .cusum_squares import cusum_ratio, cusums
from .memory_change_nulls import FRACTIONAL_CUSUM, TRIM, UNIT_ROOT_CUSUM, null_at

# For a rise in persistence and for a fall, in each test's own words.
UNIT_ROOT_CHANGES = {"to_i1": "a change from I(0) to I(1)", "to_i0": "a change from I(1) to I(0)"}
MEMORY_CHANGES = {"increase": "a rise in d", "decrease": "a fall in d"}
UNEQUAL_VARIANCES = 2.0


def unit_root_cusum_test(
    sample: Sample, direction: str, trend: str, lags: int | str, trim: float
) -> Result:
    """H0: I(1) throughout. A series that is I(0) throughout is not rejected either."""
    window, steps = sample.window(trim), np.diff(sample.values)
    if window[0] < 6:
        raise InputError("A sub-sample is too short; raise trim.")
    require_variation(steps, "around a line")
    # Lags shrink the variance of an I(0) regime's differences, which costs most of the power.
    used = 0 if lags == "auto" else choose_lags(lags, steps, window[0] - 2)
    null = partial(null_at, UNIT_ROOT_CUSUM, nobs=len(sample), trim=trim)
    sequences = cusums(sample.values, window, trend, used)
    result = _result(sample, sequences, window, trend, direction, UNIT_ROOT_CHANGES, null)
    return replace(
        result,
        name="persistence_test",
        null="I(1) throughout",
        settings={**result.settings, "lags": used, "trim": trim},
    )


def memory_cusum_test(sample: Sample, d: float | None, direction: str) -> Result:
    """H0: one d. The series is summed or differenced to bring d between 0.5 and 1.5."""
    x, window = sample.values, sample.window(TRIM)
    require_variation(np.diff(x), "around a line")
    bandwidth = power_bandwidth(len(x), 0.8) if d is None else None
    d = _estimate_d(sample) if d is None else check_between("d", d, -0.5, 2.5)
    # Summing turns the level into a line.
    sums, trend = (1, "ct") if d < 0.5 else (0, "c") if d < 1.5 else (-1, "c")
    if sums:
        x = np.cumsum(x) if sums > 0 else np.diff(x, prepend=2 * x[0] - x[1])
    null = partial(null_at, FRACTIONAL_CUSUM, nobs=len(x), d=d + sums)
    sequences = cusums(x, window, trend, None)
    result = _result(sample, sequences, window, trend, direction, MEMORY_CHANGES, null)
    notes = _variance_notes(sample.values, window[0])
    if d <= -0.5:
        notes += ("The estimated d is below −0.5, beyond the test's range: is y over-differenced?",)
    settings = {"d": d, "bandwidth": bandwidth, "sums": sums, "trim": TRIM}
    return replace(result, settings={**result.settings, **settings}, notes=notes)


def _estimate_d(sample: Sample) -> float:
    """GPH tends to 1 for any d above it, so high values are estimated on the differences."""
    d = 0.0
    for differences in range(3):
        part = sample.derived(np.diff(sample.values, differences), "once it is differenced")
        if len(part) < MIN_NOBS:
            break
        estimate = log_periodogram(part, bandwidth=power_bandwidth(len(part), 0.8)).d
        d = differences + estimate
        if estimate < 0.75:
            break
    return d


def _variance_notes(x: Floats, length: int) -> tuple[str, ...]:
    low, high = sorted(np.var(np.diff(part)) for part in (x[:length], x[-length:]))
    note = (
        "The steps of the series vary over twice as much at one end as at the other, which this "
        'statistic takes for a change in d; use statistic="regression".'
    )
    return (note,) * bool(high > UNEQUAL_VARIANCES * low)


def _result(
    sample: Sample,
    sequences: Floats,
    window: tuple[int, int],
    trend: str,
    direction: str,
    changes: dict[str, str],
    null: Callable[[str], NullDistribution],
) -> Result:
    """A two-sided test reports the critical values of the tail in which the statistic lies."""
    if not np.isfinite(sequences).all():
        raise InputError("An end of the series is constant or an exact line; cut it off.")
    ratio, (rise, fall) = float(cusum_ratio(sequences)), changes
    found = direction if direction != "either" else rise if ratio < 1 else fall
    if direction == "either":
        significance = null(f"either {trend}").significance(max(ratio, 1 / ratio))
        significance["statistic"] = ratio
        if found == rise:
            critical = significance["critical_values"]
            significance["critical_values"] = {size: 1 / value for size, value in critical.items()}
    else:
        significance = null(trend).significance(ratio, lower_tail=found == rise)
    forward, backward = window[0] + sequences.argmin(axis=-1)
    position = int(forward if found == rise else len(sample) - backward)
    return Result(
        name="memory_change_test",
        **significance,
        null="one d throughout",
        alternative=changes.get(direction, "a change in persistence"),
        nobs=len(sample),
        break_positions=(position,),
        break_dates=sample.dates_at([position]),
        settings={"statistic": "cusum_squares", "direction": direction, "trend": trend},
        details={
            "direction": found,
            "forward": sequences[0],
            "backward": sequences[1],
            "lengths": np.arange(window[0], window[1] + 1),
        },
    )
