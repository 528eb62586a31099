"""The frequency of a fetched series, and the names of its observations."""

from collections.abc import Hashable
from typing import TypeAlias

import pandas as pd

from .periods import IRREGULAR, Frequency, frequency_of_dates, period_label

Series: TypeAlias = "pd.Series[float]"


def is_dated(series: Series) -> bool:
    return isinstance(series.index, pd.DatetimeIndex)


def label_of(moment: Hashable, frequency: Frequency = IRREGULAR) -> str:
    """An entry of a series' index as its period; as its day, without a frequency."""
    if isinstance(moment, pd.Timestamp):
        return period_label(moment, frequency.name)
    return f"position {moment}"


def frequency_of(series: Series) -> Frequency:
    index = series.dropna().index
    return frequency_of_dates(index if isinstance(index, pd.DatetimeIndex) else None)
