"""A verdict's forecast as rows of `forecasts`."""

import pandas as pd

import fracstat as fs
from fracstat.series.calendars import frequency_of

from ..interfaces import Series
from ..store.schema import Row

# Daily data get about a month, since a daily backfill stores this many rows for every day.
HORIZONS = {"daily": 20, "weekly": 26, "monthly": 24, "quarterly": 8, "half-yearly": 6, "yearly": 5}
OTHER_HORIZON = 12
_COLUMNS = {
    "median": "forecast",
    "lower_80": 0.1,
    "upper_80": 0.9,
    "lower_95": "lower",
    "upper_95": "upper",
}


def usual_horizon(values: Series) -> int:
    """How many periods ahead a stored forecast goes."""
    return HORIZONS.get(frequency_of(values).name, OTHER_HORIZON)


def forecast_rows(verdict: fs.Verdict, horizon: int) -> list[Row]:
    """`date` is None where the series follows no calendar."""
    forecast = verdict.forecast(horizon, coverage=0.95, quantiles=(0.1, 0.9))
    return [
        {
            "horizon": step,
            "date": label.date() if isinstance(label, pd.Timestamp) else None,
            **{name: row[column] for name, column in _COLUMNS.items()},
        }
        for step, (label, row) in enumerate(
            zip(forecast.index, forecast.to_dict("records"), strict=True), 1
        )
    ]
