"""The values and the dates of whatever a user passes as a series."""

import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, cast

import numpy as np
import pandas as pd

from ..checks import InputError
from ..numerics.arrays import Floats
from .levels import flattened
from .periods import frequency_of_dates, period_label
from .plurals import counted


def one_column(y: Any) -> Any:
    """A frame of one column, from pandas or polars, is that column."""
    if not hasattr(y, "columns"):
        return y
    if len(y.columns) != 1:
        raise InputError(
            f"The series must have one dimension, not shape {y.shape}; pass one of its columns."
        )
    return y[y.columns[0]]


def finite_values(y: Any) -> Floats:
    y = one_column(y)
    if isinstance(y, pd.Series) and isinstance(y.index, pd.MultiIndex):
        # Refuses a panel, also for methods that need no dates.
        flattened(y.index)
    try:
        raw = np.asarray(y)
        if raw.dtype.kind in "cmM":
            raise TypeError
        values = np.ma.filled(y.astype(float), np.nan) if np.ma.isMA(y) else raw.astype(float)
    except (TypeError, ValueError):
        raise InputError("The series must hold real numbers only; convert it first.") from None
    if values.ndim != 1:
        raise InputError(f"The series must have one dimension, not shape {values.shape}.")
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        where = y.index[bad[0]] if isinstance(y, pd.Series) else f"index {bad[0]}"
        if isinstance(where, pd.Timestamp) and isinstance(y, pd.Series):
            where = period_label(where, frequency_of_dates(pd.DatetimeIndex(y.index)).name)
        raise InputError(
            f"The series has {counted(len(bad), 'NaN or infinite value')}, the first at {where}; "
            "drop or fill them."
        )
    return cast(Floats, values)


def dates_of(y: Any) -> pd.DatetimeIndex | None:
    """Those of a pandas index that holds dates, periods, years, or dates as text.

    Raises InputError if they do not increase, or if the index is a panel's.
    """
    y = one_column(y)
    dates = _as_dates(y.index) if isinstance(y, pd.Series) and len(y) > 1 else None
    if dates is not None and not (dates.is_monotonic_increasing and dates.is_unique):
        raise InputError("The dates must increase; sort the series and remove repeated dates.")
    return dates


def _as_dates(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    if isinstance(index, pd.MultiIndex):
        flat = flattened(index)
        return None if flat is None else _as_dates(flat)
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(list(index))
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("datetime64", "datetime", "date"):
        return pd.DatetimeIndex(index).tz_localize(None)
    if index.inferred_type == "string":
        readings = list(_readings(index.str.strip()))
        # 01/02/1990 and 01/03/1990 increase either way, but only one way evenly.
        return min(readings, key=lambda dates: np.abs(np.diff(dates)).max(), default=None)
    return _from_numbers(index) if index.dtype.kind in "iuf" else None


def _readings(texts: "pd.Index[str]") -> Iterator[pd.DatetimeIndex]:
    """Each way in which every text is a date."""
    if not texts.str.contains(r"\d{4}|\d[-/.]\d+[-/.]\d|[A-Za-z]{3}[- ]\d\d$").all():
        return
    if texts.str.fullmatch(r"\d+(\.\d+)?").all():
        if (dates := _from_numbers(texts.astype(float))) is not None:
            yield dates
        return
    with suppress(ValueError):
        if texts.str.contains("Q", case=False).all():
            ordered = texts.str.replace(r"(?i)^(Q\d)\W*(\d{4})$", r"\2\1", regex=True)
            yield pd.PeriodIndex(
                ordered.str.replace(r"\W", "", regex=True), freq="Q"
            ).to_timestamp()
            return
    # Without the offset, which may change with the season.
    texts = texts.str.replace(r"(?<=:\d\d)(Z|[-+]\d\d:?\d\d)$", "", regex=True)
    texts = texts.str.replace(r"^(\d{4}) ?[M:](\d\d?)$", r"\1-\2", regex=True)
    for options in ({}, {"dayfirst": True}, {"format": "%b-%y"}):
        with suppress(ValueError, OverflowError), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            dates = pd.DatetimeIndex(pd.to_datetime(texts, **options))
            yield dates
            if re.match(r"\d{4}", texts[0]):
                return


def _from_numbers(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    """Years, 199001, 19900131 or 1990.25. Row numbers start lower, or end before modern times."""
    numbers = index.to_numpy(float)
    low, high, latest = numbers.min(), numbers.max(), datetime.date.today().year + 100
    for digits, form in ((100, "%Y%m"), (10_000, "%Y%m%d")):
        if 1500 * digits < low and high < latest * digits:
            with suppress(ValueError):
                return pd.DatetimeIndex(
                    pd.to_datetime(numbers.astype(int).astype(str), format=form)
                )
    named = bool(re.fullmatch(r"(?i)years?|yr|date", str(index.name)))
    backwards = bool((np.diff(numbers) < 0).all())
    if named and low in (0, 1):
        return None
    earliest = 1 if named else 500 if backwards else 1600
    if not (earliest <= low and (named or backwards or high >= 1900) and high < latest):
        return None
    months = np.floor(12 * (numbers - 1970) + 0.01).astype(int).astype("datetime64[M]")
    dates = pd.DatetimeIndex(months.astype("datetime64[s]"))
    # Row numbers in any other order, and fractions of a month, are left as they are.
    return (
        dates
        if backwards or (dates.is_unique and (named or dates.is_monotonic_increasing))
        else None
    )
