"""A few extreme values, such as those of April 2020, would flatten all the others in a chart."""

import numpy as np

from fracstat.series.calendars import frequency_of, label_of
from fracstat.series.digits import number

from ...interfaces import Series

# The bulk leaves out this share at each end. The scale is cut if the whole range is so many times
# that of the bulk, and then reaches beyond the bulk by a share of its range.
TAIL, FLATTENING, MARGIN = 0.01, 5, 0.75
MOST_NAMED = 4


def on_scale(values: Series) -> Series:
    """The series, with such values moved to the edge of the scale."""
    low, high = np.quantile(values, [TAIL, 1 - TAIL])
    if high == low or values.max() - values.min() < FLATTENING * (high - low):
        return values
    return values.clip(low - MARGIN * (high - low), high + MARGIN * (high - low))


def off_scale_words(values: Series) -> str:
    """Empty if every value is on the scale. The farthest are named."""
    excess = (values - on_scale(values)).abs()
    farthest, frequency = excess[excess > 0].nlargest(MOST_NAMED).index, frequency_of(values)
    named = [f"{number(x)} ({label_of(at, frequency)})" for at, x in values[farthest].items()]
    rest = int((excess > 0).sum()) - len(named)
    more = f" and {rest} more" * bool(rest)
    return f"Dots mark values beyond the scale: {', '.join(named)}{more}." if named else ""
