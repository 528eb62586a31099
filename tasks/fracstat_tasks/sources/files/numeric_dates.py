"""Dates written as bare numbers, which only a whole column can tell from values."""

from datetime import date, timedelta

import numpy as np

from fracstat.numerics.arrays import Floats

from .date_shapes import MONTH, QUARTER, YEAR, Shape

_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_CALENDAR_STEPS = (1, 2, 3, 4, 7, 28, 29, 30, 31, 89, 90, 91, 92, 365, 366)


def is_counter(numbers: Floats) -> bool:
    """Row numbers, from 0 or 1."""
    return len(numbers) > 2 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def periods_beside_years(years: Floats, periods: Floats) -> int | None:
    """How many periods a year has, if the two columns count through a calendar together."""
    if len(years) < 3 or (years % 1).any() or years.min() < 1000 or years.max() >= 2300:
        return None
    if (periods % 1).any() or not _within(periods, 12):
        return None
    several = len(set(years)) > 1
    per_year = int(periods.max()) if several and periods.max() in (2, 4) else 12
    steps = np.diff(years * per_year + periods)
    in_order = max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9
    return per_year if in_order and (np.abs(steps) <= 1).mean() > 0.8 and steps.any() else None


def numeric_shapes(numbers: Floats, named: bool) -> list[Shape] | None:
    """The dates that a column stands for, if any. `named` says that its header promises dates."""
    steps = np.diff(numbers)
    if not named and not (len(steps) > 1 and ((steps >= 0).all() or (steps <= 0).all())):
        return None
    low, high = numbers.min(), numbers.max()
    gaps = np.abs(steps[steps != 0])
    if low >= 1000 and high < 2300 and (numbers % 1).any():
        return _decimal_years(numbers) if named or 0 < gaps.max(initial=0) < 1 else None
    if (numbers % 1).any() and not named:
        return None
    whole = numbers.astype(np.int64).tolist()
    usual_step = np.median(gaps) if len(gaps) else 1
    if (1 if named else 1000) <= low and high < 2300 and usual_step <= (10 if named else 1):
        return [Shape((year, 1, 1), YEAR) for year in whole]
    if (
        low >= 1e7
        and high < 2.3e7
        and _within(numbers // 100 % 100, 12)
        and _within(numbers % 100, 31)
    ):
        return [Shape((n // 10000, n // 100 % 100, n % 100)) for n in whole]
    if low >= 1e5 and high < 2.3e5 and _within(numbers % 100, 12):
        return [Shape((n // 100, n % 100, 1), MONTH) for n in whole]
    # Only days run to the end of a month.
    six_digits = named and 1e5 <= high < 1e6 and (numbers % 100).max() >= 28
    if six_digits and _within(numbers // 100 % 100, 12) and _within(numbers % 100, 31):
        return [Shape((n // 10000, n // 100 % 100, n % 100), short_year=True) for n in whole]
    if low >= 1e4 and high < 2.3e4 and len(whole) > 4 and _within(numbers % 10, 4):
        return [Shape((n // 10, 3 * (n % 10) - 2, 1), QUARTER) for n in whole]
    if (
        low > 60
        # Years with one slip among them are no day numbers.
        and not 1500 < np.median(numbers) < 2300 < high / 2
        and high < 80000
        and (named or (low > 1e4 and np.isin(gaps, _CALENDAR_STEPS).mean() > 0.9))
    ):
        return _days_since(_EXCEL_EPOCH, whole)
    for per_day in (86400, 86400_000):
        # Unix time; its days are those of UTC.
        if named and 1000 * per_day < high < 50000 * per_day and low > -50000 * per_day:
            return _days_since(_UNIX_EPOCH, [n // per_day for n in whole])
    return None


def _within(parts: Floats, most: int) -> bool:
    return bool(((parts >= 1) & (parts <= most)).all())


def _days_since(epoch: date, days: list[int]) -> list[Shape]:
    return [Shape((epoch + timedelta(days=count)).timetuple()[:3]) for count in days]


def _decimal_years(numbers: Floats) -> list[Shape] | None:
    """1990.25 as R writes April, Shiller's 1990.04, or 1990.2 for the second quarter."""
    years, parts = np.divmod(numbers, 1)
    for months, tolerance in ((12 * parts + 1, 0.05), (100 * parts, 1e-6), (30 * parts - 2, 1e-6)):
        whole = np.round(months)
        if np.abs(months - whole).max() < tolerance and _within(whole, 12):
            grain = QUARTER if set(whole) == {1, 4, 7, 10} else MONTH
            return [Shape((int(y), int(m), 1), grain) for y, m in zip(years, whole, strict=True)]
    return None
