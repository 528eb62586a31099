"""The figures of forecasts: today's fan, and how earlier ones fared."""

import numpy as np
import pandas as pd

from fracstat.plots import ACCENT, FAINT, FAN, INK
from fracstat.series.calendars import is_dated
from fracstat.series.periods import period_of
from fracstat.verdict.answer.outlook import Outlook

from ...interfaces import Series
from ..contents.track_record import TrackRecord
from ..svg.chart import Chart
from .scale import on_scale

# The past that a fan chart shows, in lengths of its forecast, and at least in observations.
HISTORY, LEAST_HISTORY = 3, 30
MOST_FANS = 6


def fan(chart: Chart, values: Series, outlook: Outlook) -> None:
    forecast, n = pd.DataFrame(outlook.rows), len(values)
    if outlook.rows[0]["date"]:
        x = np.append(values.index.to_numpy(), np.array(forecast["date"], "datetime64[D]"))
    else:
        x = _numbered(chart, n + len(forecast))
    # An extreme value that is well past would only flatten the fan.
    extremes = np.flatnonzero((on_scale(values) != values).iloc[: -LEAST_HISTORY // 2])
    first = max(n - max(HISTORY * len(forecast), LEAST_HISTORY), extremes.max(initial=-1) + 1)
    shown = slice(first, n)
    _fan(chart, x[n - 1 :], values.iloc[-1], forecast)
    chart.series(values[shown].set_axis(x[shown]), INK)


def past_fans(chart: Chart, values: Series, record: TrackRecord) -> None:
    """The latest forecasts that do not overlap, under the values that followed."""
    x = values.index.to_numpy() if is_dated(values) else _numbered(chart, len(values))
    cases = record.cases
    reach, first, last = cases["horizon"].max(), len(values), 0
    for _ in range(MOST_FANS):
        earlier = cases[cases["origin"] + reach <= first]
        if earlier.empty:
            break
        first = earlier["origin"].max()
        forecast = earlier[earlier["origin"] == first]
        last = max(last, first + len(forecast))
        _fan(chart, x[first - 1 : first + len(forecast)], forecast["last_value"].iloc[0], forecast)
    shown = slice(max(first - max(reach, LEAST_HISTORY // 2), 0), last + reach // 2)
    chart.series(values[shown].set_axis(x[shown]), INK, width=0.9)


def errors(chart: Chart, record: TrackRecord) -> None:
    means = record.by_horizon()
    for column, colour, label in (
        ("no_change_error", FAINT, "no change"),
        ("error", ACCENT, "median"),
    ):
        chart.line(means.index, means[column], colour, label, 2)
        chart.dots(means.index, means[column], colour)
    chart.y.take(0)
    chart.x.kind, chart.x.label = "whole", f"{period_of(record.frequency)}s ahead"


def _numbered(chart: Chart, count: int) -> np.ndarray:
    chart.x.kind, chart.x.label = "whole", "observation"
    return np.arange(1, count + 1)


def _fan(chart: Chart, x: np.ndarray, last_value: float, forecast: pd.DataFrame) -> None:
    """It opens from the last observation, at the first of `x`."""

    def path(column: str) -> np.ndarray:
        return np.append(last_value, forecast[column])

    for lower, upper, label, opacity in FAN:
        chart.band(x, path(lower), path(upper), ACCENT, label, opacity)
    chart.line(x, path("median"), ACCENT, "median", 1.8)
