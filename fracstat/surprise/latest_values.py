"""Have the latest values left the forecast?

H0: the last 1 … window values are what the verdict foretold.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks import InputError, check_count
from ..result import Result
from ..series.sample import MIN_NOBS, Sample, SeriesLike, as_sample
from ..settings import Settings, as_settings
from ..verdict.diagnosis import diagnose
from .foretold import Foretold, Stretches
from .scores import chance_of_largest, sudden_scores, sustained_scores

LONGEST_WINDOW = 260
# The share of the test's size that goes to sudden departures.
SUDDEN_SHARE = 0.3
# Two fits agree on a series if its values do to this many of its standard deviations.
SAME_VALUES = 1e-9


def surprise_test(
    y: SeriesLike,
    *,
    window: int | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
) -> Result:
    """Test whether the latest values have left the forecast, upwards or downwards.

    For each k up to `window`, the last k values are compared with their forecast from just before
    them. The test rejects for a sustained run of errors on one side, or for a sudden error that
    is extreme even under the series' own fat tails.

    Parameters
    ----------
    y
        The series, up to its latest value.
    window
        The longest stretch that is judged. The default is 21 days, 13 weeks, or a year of slower
        data but at least 3 periods. Without a calendar it is 12 observations.
    settings
        As in `diagnose`.

    Returns
    -------
    Result
        `details` describes the most surprising stretch: its `direction` ("up" or "down"), its
        number of `periods`, and its `observed` and `expected` mean in the units of `y`. The break
        is the last observation before that stretch.

    Raises
    ------
    InputError
        If the series before the window can have no verdict.

    Notes
    -----
    The verdict is that of the series up to a point before the window, so the values on trial
    cannot change it. Its forecast is then updated with each later value.

    References
    ----------
    Hunter (1976). An upper bound for the probability of a union. It gives the p-value of the
    largest score.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 3], [194, 6])
    >>> result = fs.surprise_test(y)
    >>> result.rejects(), result.details["direction"]
    (True, 'up')
    """
    return Surprises(as_settings(settings), window).test(as_sample(y))


class Surprises:
    """The test on a series as it grows. One verdict serves many ends, and the last is kept."""

    def __init__(self, settings: Settings, window: int | None = None) -> None:
        self.settings = settings
        self.window = None if window is None else check_count("window", window, 1, LONGEST_WINDOW)
        self._kept: tuple[Sample, int, Foretold] | None = None

    def test(self, sample: Sample) -> Result:
        n, values = len(sample), np.asarray(sample)
        window = self.window or min(sample.frequency.window, max(n - MIN_NOBS, 1))
        if n - window < MIN_NOBS:
            raise InputError(
                f"A verdict needs {MIN_NOBS} observations before the last {window}, and the "
                f"series has {n} in all."
            )
        # The verdict is renewed once a window, or once a quarter if that is longer.
        stride = max(window, sample.frequency.per_year // 4)
        origin = max((n - window) // stride * stride, MIN_NOBS)
        foretold = self._foretold(sample.between(0, origin), stride + window - 1)
        stretches = foretold.stretches(values[origin:], window)
        sustained, sudden = (
            # A stretch counts only on the side to which its mean has moved.
            scores * (scores * stretches.gaps[: len(scores)] > 0)
            for scores in (
                sustained_scores(foretold, stretches),
                sudden_scores(foretold, stretches),
            )
        )
        pvalues = chance_of_largest(sustained), chance_of_largest(sudden)
        weighted = pvalues[0] / (1 - SUDDEN_SHARE), pvalues[1] / SUDDEN_SHARE
        scores = sustained if weighted[0] <= weighted[1] else sudden
        statistic = float(scores[np.abs(scores).argmax()])
        periods = _clearest_stretch(stretches, np.sign(statistic))
        observed, gap = float(values[-periods:].mean()), float(stretches.gaps[periods - 1])
        return Result(
            name="surprise_test",
            statistic=statistic,
            pvalue=min(*weighted, 1.0),
            null=f"the last 1 to {window} values are what the verdict foretold",
            alternative="they are unusually high or low",
            nobs=n,
            break_positions=(n - periods,),
            break_dates=sample.dates_at([n - periods]),
            settings={"window": window, "fitted_on": origin},
            details={
                "direction": "up" if gap > 0 else "down",
                "periods": periods,
                "observed": observed,
                "expected": observed - gap,
                "sustained_pvalue": pvalues[0],
                "sudden_pvalue": pvalues[1],
                "scores": sustained,
                "gaps": stretches.gaps,
            },
        )

    def _foretold(self, past: Sample, horizon: int) -> Foretold:
        if self._kept and self._kept[1] == horizon and _same(self._kept[0], past):
            return self._kept[2]
        verdict = diagnose(past, self.settings)
        if verdict._predictive is None:
            raise InputError(f"The series before the window has no verdict. {verdict.reasons[0]}")
        self._kept = past, horizon, Foretold(verdict._predictive, horizon)
        return self._kept[2]


def _clearest_stretch(stretches: Stretches, sign: float) -> int:
    """Its length. Clipped errors would draw a large shift out over the values before it."""
    # All are measured by the variances from before the window, which the shift has not raised.
    sums = stretches.errors.cumsum() / np.sqrt(stretches.variances[-1].cumsum())
    return int(np.argmax(np.where(sign * stretches.gaps > 0, sign * sums, -np.inf))) + 1


def _same(one: Sample, other: Sample) -> bool:
    return len(one) == len(other) and np.allclose(one, other, 0, SAME_VALUES * one.scale)
