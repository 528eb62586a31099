"""An alert before it is stored, and the timeline on which alerts are placed."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ..interfaces import Series

UNDATED_YEAR, DAYS_A_YEAR, FEWEST_IN_A_YEAR = 12, 365.25, 4


@dataclass(frozen=True)
class Alert:
    """`at` is the moment of the data that raised it. A `lasting` one stays open until it is over.

    `concerns` is the stretch of moments in which the break that it names may lie. A surprise
    has the `levels` that were observed and expected.
    """

    kind: str
    message: str
    at: float = 0.0
    direction: str | None = None
    lasting: bool = False
    concerns: tuple[float, float] | None = None
    levels: tuple[float, float] | None = None


def moment(day: date | None, nobs: int) -> float:
    """Days where a series has dates, else positions. Positions shift if old data are dropped."""
    return day.toordinal() if day else nobs


def moments_of(values: Series) -> list[float]:
    if not isinstance(values.index, pd.DatetimeIndex):
        return list(range(1, len(values) + 1))
    days = values.index.to_numpy().astype("datetime64[D]").astype(int)
    return list((days + date(1970, 1, 1).toordinal()).tolist())


def year_of(values: Series) -> float:
    """A year in moments. Yearly data need longer to show anything, so theirs is four periods."""
    if not isinstance(values.index, pd.DatetimeIndex):
        return UNDATED_YEAR
    step = (values.index[-1] - values.index[0]).days / max(len(values) - 1, 1)
    return float(max(DAYS_A_YEAR, FEWEST_IN_A_YEAR * step))
