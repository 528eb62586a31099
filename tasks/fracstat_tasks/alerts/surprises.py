"""The alert `surprise`: the latest values have left the forecast."""

from collections.abc import Iterator

import numpy as np

from fracstat import InputError, Result
from fracstat.series.digits import resolving
from fracstat.series.sample import Sample, as_sample
from fracstat.surprise.latest_values import Surprises

from ..interfaces import Series
from .alert import Alert, moments_of

# A sudden one needs this share of that, since real shocks have a few beyond any tail.
SUDDEN_SHARE = 0.005
# An episode is over once no stretch has this score in its direction.
LINGERS_ABOVE = 1.0
# A departure that the value before had shown already is news only if the newest adds this score.
ADDS_TO_IT = 1.0


class SurpriseWatch:
    """Judges a series' new values one at a time. `direction` is that of the open episode."""

    def __init__(self, surprises: Surprises, values: Series, units: str, direction: str | None):
        self._surprises, self._sample, self._units = surprises, as_sample(values), units
        self._moments, self.direction = moments_of(values), direction
        self.has_forecast = True

    def follow(self, seen: float | None, revised: bool) -> Iterator[Alert | None]:
        """Each surprise in the values after the moment `seen`; None where an episode ends.

        A first look, with nothing seen, judges only the last value. The forecasts are made afresh
        from today's data, so a revision moves both what came and what was expected.
        """
        n = len(self._sample)
        first = n if seen is None else int(np.searchsorted(self._moments, seen, "right")) + 1
        for end in range(first, n + 1):
            result = self._test(end)
            if self.direction and not (result and _lingers(result, self.direction)):
                self.direction = None
                yield None
            if not result or not self._is_strong(result):
                continue
            direction = result.details["direction"]
            if direction == self.direction:
                continue
            if seen is None or self._is_new(result, end, revised and end == first):
                is_rebound = self.direction is not None
                self.direction = self.direction or direction
                message = _message(result, self._sample, self._units)
                levels = result.details["observed"], result.details["expected"]
                at = self._moments[end - 1]
                yield Alert("surprise", message, at, direction, not is_rebound, levels=levels)

    def median(self, first: float, last: float) -> float:
        """Of the values between two moments, or of the nearest one."""
        start, stop = np.searchsorted(self._moments, [first, last])
        return float(np.median(np.asarray(self._sample)[start : max(stop, start + 1)]))

    def _test(self, end: int) -> Result | None:
        try:
            result = self._surprises.test(self._sample.between(0, end))
        except InputError:
            result = None
        self.has_forecast = result is not None
        return result

    def _is_strong(self, result: Result) -> bool:
        level = self._sample.frequency.alert_level
        sustained, sudden = result.details["sustained_pvalue"], result.details["sudden_pvalue"]
        return bool(sustained <= level or sudden <= SUDDEN_SHARE * level)

    def _is_new(self, result: Result, end: int, just_revised: bool) -> bool:
        """False if the departure lies in earlier values, which only a revision can bring about."""
        before = self._test(end - 1)
        if not before or not self._is_strong(before):
            return True
        if before.details["direction"] != result.details["direction"]:
            return True
        newest = result.details["scores"][0] * np.sign(result.statistic)
        return not just_revised and bool(newest > ADDS_TO_IT)


def _lingers(result: Result, direction: str) -> bool:
    scores = result.details["scores"] * (1 if direction == "up" else -1)
    return bool(scores.max() > LINGERS_ABOVE)


def _message(result: Result, sample: Sample, units: str) -> str:
    details, end = result.details, result.nobs
    gap = details["observed"] - details["expected"]
    observed, expected = (resolving(details[key], gap) for key in ("observed", "expected"))
    came = f"{sample.describe(end)} was"
    if details["periods"] > 1:
        came = f"{sample.describe(end - details['periods'] + 1)} to {sample.describe(end)} averaged"
    return (
        f"Surprise, {details['direction']}: {came} {observed}, where {expected} was expected "
        f"({units})."
    )
