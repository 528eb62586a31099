"""What was assumed about a series' dates, for a reader of its results."""

import numpy as np
import pandas as pd

from .periods import period_label
from .sample import Sample

# Exchanges have closed for weeks; beyond a month it is no holiday.
LONGEST_CLOSURE = 31


def date_notes(sample: Sample) -> list[str]:
    """On row numbers that may have passed for years, and on holes that were closed up."""
    if sample.dates is None:
        return []
    return [*_assumed_years(sample, sample.dates), *_holes(sample, sample.dates)]


def _assumed_years(sample: Sample, dates: pd.DatetimeIndex) -> list[str]:
    labels = sample.labels
    if labels is None or labels.dtype.kind not in "iu" or labels[-1] != dates[-1].year:
        return []
    if str(labels.name).casefold() in ("year", "years", "yr", "date"):
        return []
    return [
        f"The index, {labels[0]} to {labels[-1]}, was assumed to hold years. If these are row "
        'numbers, pass y.to_numpy(); if they are years, naming the index "year" ends this note.'
    ]


def _holes(sample: Sample, dates: pd.DatetimeIndex) -> list[str]:
    frequency, usual = sample.frequency, sample.usual_step
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    holes = steps > max(usual * (1.7 if frequency.per_year else 5), LONGEST_CLOSURE)
    if not holes.any():
        return []
    longest = int(steps.argmax())
    before, after = dates[longest], dates[longest + 1]
    hole = f"between {sample.describe(longest + 1)} and {sample.describe(longest + 2)}"
    if frequency.months:
        step = pd.DateOffset(months=frequency.months)
        ends = (period_label(day, frequency.name) for day in (before + step, after - step))
        hole += f", where {' to '.join(dict.fromkeys(ends))} is missing"
    which = "a hole" if holes.sum() == 1 else f"{holes.sum()} holes, the longest"
    return [
        f"The dates have {which} {hole}. The values on either side were taken as consecutive, "
        "which can pass for a break."
    ]
