"""The overlap of a series, where its transforms or its source's units say what it is."""

import re
from collections.abc import Mapping, Sequence

from fracstat.series.calendars import frequency_of

from ..interfaces import Series

# As in FRED's "Percent Change from Year Ago" and "Growth rate same period previous year".
_OVER_A_YEAR = re.compile(r"from (quarter )?(one )?year ago|same period previous year", re.I)
# These are linear filters, so a sum over a year stays one.
_KEEP_THE_SUM = ("diff", "fracdiff")


def known_overlap(values: Series, steps: Sequence[str], meta: Mapping[str, str]) -> int | None:
    """The periods in a year, for a year-on-year rate. None leaves it to be recognised."""
    names = [name for step in steps if (name := step.partition(":")[0]) not in _KEEP_THE_SUM]
    is_yearly = names[-1] == "yoy" if names else bool(_OVER_A_YEAR.search(meta.get("units", "")))
    frequency = frequency_of(values)
    # A year has no fixed number of trading days.
    return frequency.per_year or None if is_yearly and frequency.name != "daily" else None
