"""A series, checked once and standardised, with its dates."""

import datetime
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..checks import InputError, window_of
from ..numerics.arrays import Floats
from .inputs import dates_of, finite_values, one_column
from .next_dates import next_labels
from .periods import Dates, Frequency, describe_span, frequency_of_dates, period_labels

MIN_NOBS = 30
# Variation below this share of a series' size is rounding error.
ROUNDING = 1e-12

T = TypeVar("T")
When: TypeAlias = int | str | datetime.date | np.datetime64 | pd.Period
KnownBreaks: TypeAlias = When | Iterable[When] | None


@dataclass(frozen=True, eq=False)
class Sample:
    """``values`` have mean 0 and variance 1: the series is ``level + scale * values``.

    Working on standardised values is what keeps results free of the units and the level.
    ``labels`` is the index of the user's own series, which forecasts continue; ``name`` its name.
    """

    values: Floats
    level: float
    scale: float
    dates: pd.DatetimeIndex | None
    labels: "pd.Index[Any] | None" = None
    name: str = ""
    _memo: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.level + self.scale * self.values, dtype=dtype)

    @cached_property
    def frequency(self) -> Frequency:
        return frequency_of_dates(self.dates)

    @property
    def usual_step(self) -> float:
        """The median number of days between observations; 0 without dates."""
        if self.dates is None:
            return 0.0
        return float(np.median(np.diff(self.dates) / np.timedelta64(1, "D")))

    @property
    def span(self) -> str:
        """Its name, length and dates, in words."""
        span = describe_span(len(self), self.frequency.name, self.dates_at((1, len(self))))
        return f"{self.name}: {span}" if self.name else span

    def alone(self) -> "Sample":
        """Without the work that it shares, for a result to keep."""
        return replace(self, _memo={})

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Share work, such as a break search, among the tests of one sample."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(T, self._memo[key])

    def dates_at(self, positions: Iterable[int]) -> tuple[pd.Timestamp, ...]:
        """A break's date is that of the last observation before it."""
        if (dates := self.dates) is None:
            return ()

        def date_at(position: int) -> pd.Timestamp:
            return self.once(("date", position), lambda: dates[position - 1])

        return Dates(map(date_at, positions), self.frequency.name)

    def next_labels(self, horizon: int) -> "pd.Index[Any]":
        """The index of a forecast."""
        return next_labels(self.labels, self.dates, len(self), horizon)

    def describe(self, position: int) -> str:
        """An observation, counted from 1, as its period."""
        labels = period_labels(self.dates_at([position]))
        return labels[0] if labels else f"observation {position}"

    def describe_all(self, positions: Sequence[int], most: int = 8) -> str:
        rest = len(positions) - most
        return ", ".join(map(self.describe, positions[:most])) + f" and {rest} more" * (rest > 0)

    def window(self, trim: float) -> tuple[int, int]:
        first, last = window_of(trim, len(self))
        if first < 2:
            raise InputError(
                f"trim={trim:g} leaves under 2 of {len(self)} observations at each end; raise it."
            )
        return first, last

    def positions_of(self, at: KnownBreaks) -> tuple[int, ...]:
        """Known breaks, given as positions or dates, as sorted positions."""
        at = at.item() if isinstance(at, np.ndarray) and not at.ndim else at
        several = isinstance(at, Iterable) and not isinstance(at, str)
        items = list(cast(Iterable[When], at)) if several else [cast(When, at)]
        positions = sorted(self._position_of(item) for item in items)
        if min(np.diff([0, *positions, len(self)])) < 2:
            raise InputError(
                f"at={at!r} leaves a regime with under 2 observations; give distinct breaks "
                f"inside the sample (positions 2 to {len(self) - 2})."
            )
        return tuple(positions)

    def _position_of(self, when: When) -> int:
        if isinstance(when, Integral) and not isinstance(when, bool):
            return int(when)
        if not isinstance(when, str | datetime.date | np.datetime64 | pd.Period):
            raise InputError(f"at takes whole positions or dates, not {when!r}.")
        if self.dates is None:
            raise InputError(f"at={when!r} is a date but the series has none; give a position.")
        try:
            if isinstance(when, str | pd.Period):
                moment = pd.Period(when).end_time
            else:
                moment = pd.Timestamp(when).tz_localize(None)
        except (AttributeError, ValueError):
            raise InputError(f"at={when!r} is not a date; write it as 1982-07-31.") from None
        return int((self.dates <= moment).sum())

    def derived(self, values: Floats, what: str) -> "Sample":
        """Residuals or differences of this sample, in its units; the last dates carry over."""
        require_variation(values, what)
        dates = None if self.dates is None else self.dates[len(self) - len(values) :]
        return _standardise(values * self.scale, dates)

    def between(self, start: int, stop: int) -> "Sample":
        dates = None if self.dates is None else self.dates[start:stop]
        return _standardise(self.level + self.scale * self.values[start:stop], dates)


SeriesLike: TypeAlias = "ArrayLike | pd.Series[Any] | pd.DataFrame | Sample"


def as_sample(y: SeriesLike) -> Sample:
    if isinstance(y, Sample):
        return y
    values = finite_values(y)
    if len(values) < MIN_NOBS:
        raise InputError(
            f"The series has {len(values)} observations and at least {MIN_NOBS} are needed; "
            "use a longer sample."
        )
    column = one_column(y)
    labels = column.index if isinstance(column, pd.Series) else None
    name = getattr(column, "name", None)
    return replace(
        _standardise(values, dates_of(y)), labels=labels, name=name if isinstance(name, str) else ""
    )


def require_variation(residuals: Floats, what: str) -> None:
    """Refuse residuals of a standardised series that are nothing but rounding error."""
    centred = residuals.ravel() - residuals.sum() / residuals.size
    if not centred @ centred > residuals.size * (1e3 * ROUNDING) ** 2:
        raise InputError(f"The series is constant {what}, so there is nothing left to test.")


def _standardise(values: Floats, dates: pd.DatetimeIndex | None) -> Sample:
    size = float(np.abs(values).max())
    # Dividing by the size first keeps the squares of 1e200 and 1e-200 finite.
    unit = values / size if size else values
    mean, spread = float(unit.mean()), float(unit.std())
    if spread <= ROUNDING / 100:
        raise InputError("The series is constant; check the column and the transforms.")
    return Sample((unit - mean) / spread, mean * size, spread * size, dates)
