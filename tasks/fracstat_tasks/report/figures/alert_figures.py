"""A series' alerts, marked on its chart."""

from collections.abc import Iterable

import pandas as pd

from fracstat.plots import INK
from fracstat.series.calendars import frequency_of, is_dated, label_of

from ...interfaces import Series
from ...store.schema import Row
from ..contents.episodes import episodes_of
from ..svg.chart import WIDE, Chart
from ..svg.signs import Shape

# The shapes differ as well as the colours, for print and for colour-blind readers.
SHAPES = {
    "up": Shape("alert: up", "#c96a00", "m0-5 5 9.5h-10z"),
    "down": Shape("alert: down", "#1f6fc4", "m0 5 5-9.5h-10z"),
    "other": Shape("other alert", "#7a4aa3", "m0-5 5 5-5 5-5-5z"),
    "revision": Shape("revision", "#6b7785", "m-1.5-4h3v8h-3z", minor=True),
}


def alerts_chart(values: Series, alerts: Iterable[Row], width: int = WIDE) -> Chart:
    """Draw a series with a sign for each episode of its alerts.

    Parameters
    ----------
    values
        The series as analysed, after its transforms.
    alerts
        Rows with `kind`, `message`, `direction`, `episode` and `sample_end`, oldest first unless
        they have `created_at`. For an undated series `nobs`, the length of the look's sample,
        stands in for `sample_end`. Rows with no episode, `failing` and `stale` alerts, and
        episodes that began outside the series get no sign.
    width
        In points.

    Returns
    -------
    Chart
        Its `svg()` is the text of an SVG file.
    """
    chart = Chart(width, 238)
    chart.series(values, INK, width=0.7)
    mark_alerts(chart, values, alerts)
    return chart


def mark_alerts(chart: Chart, values: Series, alerts: Iterable[Row]) -> None:
    """Each sign stands at the last observation of the look that opened its episode."""
    episodes, frequency = episodes_of(alerts), frequency_of(values)
    x = values.index.to_numpy()
    for name, shape in SHAPES.items():
        for episode in (episode for episode in episodes if episode.sign == name):
            rows = [_row_of(values, alert) for alert in episode.alerts]
            if (first := rows[0]) is None:
                continue
            text = [
                ("" if row is None else f"Data to {label_of(values.index[row], frequency)}: ")
                + alert["message"]
                for row, alert in zip(rows, episode.alerts, strict=True)
            ]
            chart.sign(x[first], values.iloc[first], shape, text, episode.anchor)


def _row_of(values: Series, alert: Row) -> int | None:
    """Where the alert's look ended; None if the series does not reach there."""
    if not is_dated(values):
        length = alert.get("nobs") or 0
        return length - 1 if 0 < length <= len(values) else None
    if not alert["sample_end"]:
        return None
    end = pd.Timestamp(alert["sample_end"])
    if not values.index[0] <= end <= values.index[-1]:
        return None
    return int((values.index <= end).sum()) - 1
