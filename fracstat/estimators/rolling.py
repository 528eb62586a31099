"""The memory parameter in a moving window."""

import warnings

import numpy as np
import pandas as pd

from ..checks import InputError, check_between, check_count, check_trend
from ..numerics.arrays import Floats
from ..numerics.spectrum import choose_bandwidth
from ..series.inputs import finite_values
from ..series.sample import MIN_NOBS, SeriesLike, as_sample, require_variation
from .estimate import MemoryEstimate, boundary_notes
from .exact_whittle import exact_local_whittle
from .whittle import BOUNDS

# With fewer, as on leaving a peg, the estimate describes the few moves and not the window.
LEAST_CHANGES = 10


def rolling_memory(
    y: SeriesLike,
    window: int,
    *,
    step: int = 1,
    bandwidth: int | None = None,
    trend: str = "c",
    coverage: float = 0.95,
) -> pd.DataFrame:
    """Estimate d in a moving window, by `exact_local_whittle`, which is valid for −0.5 < d < 2.

    A window that allows no estimate, such as a constant one, is a row of NaN. A RuntimeWarning
    names these windows, and ``attrs["notes"]`` keeps its text.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    window
        The number of observations in each window.
    step
        The distance between windows. The last one ends with the series.
    bandwidth
        The number of low frequencies used; by default ⌊window^0.65⌋.
    trend
        "c" allows for a constant, and "ct" for a linear trend as well.
    coverage
        The confidence level. The intervals hold one at a time: they are no test of a change in d.

    Returns
    -------
    pandas.DataFrame
        The columns are `d`, `lower` and `upper`. The index is each window's last date, or without
        dates the number of its last observation, from 1.

    References
    ----------
    Shimotsu (2010). Exact local Whittle estimation of fractional integration with unknown mean and
    time trend.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.persistence_change(np.random.default_rng(0), 300, 150, "to_i1")
    >>> fs.rolling_memory(y, 150, step=150)["d"].round(1).to_dict()
    {150: 0.0, 300: 0.9}
    """
    sample = as_sample(y)
    window = check_count("window", window, MIN_NOBS, len(sample))
    ends = list(range(len(sample), window - 1, -check_count("step", step, 1)))[::-1]
    m = choose_bandwidth(bandwidth, window)
    check_trend(trend)
    check_between("coverage", coverage, 0, 1)
    # Not the standardised values: those round away a window that is tiny beside the others.
    values = finite_values(y)
    rows = np.full((len(ends), 3), np.nan)
    refused: dict[str, list[int]] = {}
    for row, end in enumerate(ends):
        try:
            estimate = _estimate(values[end - window : end], m, trend)
        except InputError as error:
            refused.setdefault(str(error), []).append(end)
        else:
            rows[row] = estimate.d, *estimate.interval(coverage)
    notes = [
        f"No d for {len(where)} of {len(ends)} windows, ending at "
        f"{sample.describe_all(where, 3)}. {cause}"
        for cause, where in refused.items()
    ]
    if np.isnan(rows).all():
        raise InputError(" ".join(notes))
    if notes:
        warnings.warn(" ".join(notes), RuntimeWarning, stacklevel=2)
    if outside := int(((rows[:, 0] <= -0.5) | (rows[:, 0] >= 2)).sum()):
        notes.append(
            f"The interval holds only for −0.5 < d < 2; d is outside in {outside} of "
            f"{len(ends)} windows."
        )
    index = (
        pd.Index(ends, name="observation")
        if sample.dates is None
        else sample.dates[np.array(ends) - 1].rename("date")
    )
    frame = pd.DataFrame(rows, index, ["d", "lower", "upper"])
    frame.attrs["notes"] = tuple(notes)
    return frame


def _estimate(x: Floats, m: int, trend: str) -> MemoryEstimate:
    if np.count_nonzero(x[1:] != x[:-1]) < LEAST_CHANGES:
        raise InputError(
            f"The series is constant there, or changes fewer than {LEAST_CHANGES} times; "
            "use a longer window."
        )
    sample = as_sample(x)
    require_variation(np.diff(sample.values), "around a straight line")
    estimate = exact_local_whittle(sample, bandwidth=m, trend=trend)
    if at_boundary := boundary_notes(estimate.d, BOUNDS):
        raise InputError(at_boundary[0])
    return estimate
