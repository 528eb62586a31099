"""The built-in transforms. Each gets a series with no missing values."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import fracstat as fs
from fracstat.series.calendars import frequency_of, label_of
from fracstat.series.periods import BY_MONTHS, WEEKLY, Frequency
from fracstat.series.spans import MONTHS_IN

from ..errors import NoObservationsError
from ..interfaces import Series, Step, Transform


def log(series: Series, step: Step) -> Series:
    if len(bad := series[series <= 0]):
        where = label_of(bad.index[0], frequency_of(series))
        raise fs.InputError(
            f"Cannot take the log of {bad.iloc[0]:g} at {where}; use diff, "
            "or cut the sample with --start or --end."
        )
    return pd.Series(np.log(series.to_numpy()), series.index)


def diff(series: Series, step: Step) -> Series:
    step.differenced = True
    return series.diff().iloc[1:]


def returns(series: Series, step: Step) -> Series:
    return 100 * diff(log(series, step), step)


def inflation(series: Series, step: Step) -> Series:
    return _calendar(series, "inflation").per_year * returns(series, step)


def year_on_year(series: Series, step: Step) -> Series:
    frequency, logs = _calendar(series, "yoy"), 100 * log(series, step)
    if frequency.name == "daily":
        step.notes.append(
            "Daily year-on-year rates overlap by no fixed number of days, so the verdict cannot "
            "allow for it and will find a unit root. Use returns, or resample:month before yoy."
        )
        # The same day a year earlier may be a holiday: take the last value up to it.
        earlier = logs.reindex(
            pd.DatetimeIndex(logs.index) - pd.DateOffset(years=1), method="ffill"
        )
    else:
        periods = frequency.ordinals(series.index)
        earlier = logs.set_axis(periods).reindex(periods - frequency.per_year)
    return (logs - earlier.to_numpy()).dropna()


def fractional_difference(series: Series, step: Step) -> Series:
    from fracstat.numerics.filters import difference_about_level

    d = _least_d(series, step) if step.argument == "auto" else float(step.argument or 0)
    if abs(d) > 3:
        raise fs.InputError(f"fracdiff:{step.argument} is out of range; use d from -3 to 3.")
    return pd.Series(difference_about_level(series.to_numpy(), d), series.index)


def _least_d(series: Series, step: Step) -> float:
    from fracstat.series.sample import MIN_NOBS

    # The kind of error that a backfill passes over.
    if len(series) < MIN_NOBS:
        raise NoObservationsError(
            f"fracdiff:auto needs at least {MIN_NOBS} observations, not {len(series)}; "
            "use a longer sample."
        )
    found = fs.minimum_d(series.to_numpy(), level=step.level)
    step.notes.append(
        f"fracdiff:auto chose d = {found.d:.2f}, the least at which ADF rejects a unit root at "
        f"{100 * step.level:g}%. The results describe the differenced series."
    )
    step.notes.extend(found.notes)
    return found.d


def resample(series: Series, step: Step) -> Series:
    return _by_period(series, step, "resample").mean()


def realized_volatility(series: Series, step: Step) -> Series:
    if not step.follows_difference and _are_prices(series):
        step.notes.append("realized_vol took its input for prices, and used their returns.")
        series = returns(series, step)
    step.differenced = False
    if frequency_of(series).months:
        raise fs.InputError("realized_vol needs daily or weekly data.")
    variance = _by_period(series**2, step, "realized_vol").sum()
    # A sum over part of a month is too small, where a mean would only be noisy.
    if series.index[0].day > 7 and len(variance):
        step.notes.append(f"Dropped the partial first month, {variance.index[0]:%Y-%m}.")
        variance = variance.iloc[1:]
    return log(variance, step) / 2


def _are_prices(series: Series) -> bool:
    """Prices stay on one side of zero or move little from day to day; returns do neither.

    Medians, because one absurd price must not turn the others into returns.
    """
    if (series > 0).all():
        return True
    moves, sizes = series.diff().abs().median(), series.abs().median()
    one_sided = (series < 0).mean() < 0.1 and (series > 0).mean() > 0.5
    return bool(moves < 0.3 * sizes or one_sided)


def deseasonalize(series: Series, step: Step) -> Series:
    frequency = _calendar(series, "deseasonalize")
    if frequency.per_year == 1:
        raise fs.InputError("Yearly data have no seasons; leave out deseasonalize.")
    seasons = (pd.DatetimeIndex(series.index).month - 1) // max(frequency.months, 1)
    return series - series.groupby(seasons).transform("mean") + series.mean()


def _growth(series: Series, step: Step) -> Series:
    return series.pct_change().iloc[1:]


# McCracken and Ng (2016), appendix.
_FRED_MD_CODES: dict[str, tuple[Callable[[Series, Step], Series], ...]] = {
    "1": (),
    "2": (diff,),
    "3": (diff, diff),
    "4": (log,),
    "5": (log, diff),
    "6": (log, diff, diff),
    "7": (_growth, diff),
}


def fred_md(series: Series, step: Step) -> Series:
    code = step.meta.get("fred_md_code", "")
    if code not in _FRED_MD_CODES:
        raise fs.InputError("fred_md needs a file whose Transform row gives a code from 1 to 7.")
    for apply in _FRED_MD_CODES[code]:
        series = apply(series, step)
    return series


def _calendar(series: Series, name: str) -> Frequency:
    frequency = frequency_of(series)
    if not frequency.per_year:
        raise fs.InputError(f"{name} needs regular dates, and this series is {frequency.name}.")
    return frequency


def _by_period(
    series: Series, step: Step, name: str
) -> "pd.api.typing.SeriesGroupBy[float, pd.Timestamp]":
    """Observations grouped under the first day of their period, less an unfinished last one."""
    frequency, months = _calendar(series, name), MONTHS_IN[step.argument or "month"]
    if frequency.months and months % frequency.months:
        raise fs.InputError(f"{name}:{step.argument} cannot split {frequency.name} data.")
    coarser = next(f for f in BY_MONTHS if f.months == months)
    periods = coarser.ordinals(series.index)
    starts = (periods * months).astype("datetime64[M]")
    last_day = (starts[-1] + months).astype("datetime64[D]") - 1
    keep = np.full(len(series), True)
    if not _reaches(series, frequency, last_day, step):
        unfinished = label_of(series.index[-1], coarser)
        step.notes.append(f"Dropped the unfinished {step.argument or 'month'}, {unfinished}.")
        keep = periods < periods[-1]
    return series[keep].groupby(pd.DatetimeIndex(starts[keep].astype("datetime64[s]")))


def _reaches(series: Series, frequency: Frequency, last_day: np.datetime64, step: Step) -> bool:
    """Whether no further observation is due up to `last_day`."""
    if step.complete_through and np.datetime64(step.complete_through) >= last_day:
        return True
    latest = np.datetime64(series.index[-1], "D")
    if frequency.months:
        due = (latest.astype("datetime64[M]") + frequency.months).astype("datetime64[D]")
    elif frequency == WEEKLY:
        due = latest + 7
    else:
        due = (
            latest + 1 if frequency.per_year == 365 else np.busday_offset(latest + 1, 0, "forward")
        )
    return bool(due > last_day)


TRANSFORMS = (
    Transform("log", log, "natural logarithm"),
    Transform("diff", diff, "first difference"),
    Transform("inflation", inflation, "100 × periods a year × the log difference"),
    Transform("yoy", year_on_year, "100 × the log difference over a year"),
    Transform("returns", returns, "100 × the log difference"),
    Transform("abs", lambda series, step: series.abs(), "absolute value"),
    Transform("square", lambda series, step: series**2, "square"),
    Transform(
        "fracdiff",
        fractional_difference,
        "fractional difference, level removed",
        float,
        words=("auto",),
    ),
    Transform("resample", resample, "means over each period", tuple(MONTHS_IN)),
    Transform("realized_vol", realized_volatility, "log root sum of squared returns", ("month",)),
    Transform("deseasonalize", deseasonalize, "removes month or quarter means"),
    Transform("fred_md", fred_md, "the column's own code in a FRED-MD file"),
)
