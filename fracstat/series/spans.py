"""Dates and periods as users write them in options."""

import calendar
import re
from datetime import date, timedelta

from ..checks import InputError

_PERIOD = re.compile(r"(\d{3,4})(?:-?Q([1-4])|[-M](\d\d?)(?:-(\d\d?))?)?", re.IGNORECASE)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
EVERY = ("day", "week", *MONTHS_IN)


def span(text: str) -> tuple[date, date]:
    """The first and last day of 2019, 2019Q4, 2019-12 or 2019-12-31."""
    try:
        match = _PERIOD.fullmatch(text.strip())
        if not match:
            raise ValueError
        year, quarter, month, day = (None if part is None else int(part) for part in match.groups())
        assert year is not None
        if month is not None and day is not None:
            return date(year, month, day), date(year, month, day)
        if month is not None:
            first = last = month
        else:
            first, last = (3 * quarter - 2, 3 * quarter) if quarter else (1, 12)
        return date(year, first, 1), date(year, last, calendar.monthrange(year, last)[1])
    except ValueError:
        raise InputError(
            f"{text!r} is not a date; write 2019, 2019Q4, 2019-12 or 2019-12-31."
        ) from None


def period_ends(first: date, last: date, every: str) -> list[date]:
    """The last days of the periods that end from `first` to `last`. Weeks end on Sunday."""
    if every not in EVERY:
        raise InputError(f"every must be one of {', '.join(EVERY)}, not {every!r}.")
    days = (first + timedelta(days=count) for count in range((last - first).days + 1))
    if every not in MONTHS_IN:
        return [day for day in days if every == "day" or day.weekday() == calendar.SUNDAY]
    months = MONTHS_IN[every]
    return [day for day in days if day.month % months == 0 and (day + timedelta(days=1)).day == 1]
