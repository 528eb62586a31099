"""Which figures a series' page has. No user's text goes into them but the alerts', escaped."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import fracstat as fs

from ..contents.dossier import Dossier
from ..contents.findings import decoded, predates_probabilities
from ..svg.chart import NARROW, WIDE, Chart
from . import battery_figures, forecast_figures, history_figures, verdict_figures
from .alert_figures import mark_alerts
from .scale import on_scale

# A figure across the page is drawn again for a phone, under its name with "_narrow".
ACROSS = {"series": 238, "rolling": 216, "history_probabilities": 216, "past_forecasts": 238}
Figure = tuple[str, Callable[[Chart], None]]


def draw_all(dossier: Dossier) -> dict[str, str]:
    """Figures by name. One whose statistic does not apply to the series is left out."""
    images = {}
    figures = *_of_the_analysis(dossier), *_of_the_forecasts(dossier), *_of_the_history(dossier)
    for name, draw in figures:
        chart = Chart(NARROW, ACROSS.get(name, 187 if name == "response" else 216))
        with suppress(fs.InputError):
            draw(chart)
            if name in ACROSS:
                images[f"{name}_narrow"] = _embedded(chart)
                chart.width = WIDE
            images[name] = _embedded(chart)
    return images


def _embedded(chart: Chart) -> str:
    """An image has no hover text and no links, so a chart with signs becomes part of the page."""
    return chart.svg() if chart.signs else chart.data_uri()


def _series(chart: Chart, dossier: Dossier) -> None:
    assert dossier.findings
    assert dossier.values is not None
    verdict_figures.series(chart, dossier.values, dossier.findings)
    mark_alerts(chart, on_scale(dossier.values), dossier.placed_alerts)


def _of_the_analysis(dossier: Dossier) -> Iterator[Figure]:
    findings, values = dossier.findings, dossier.values
    assert findings
    if findings.account.response:
        yield "response", partial(verdict_figures.response, findings=findings)
    yield "criteria", partial(battery_figures.criteria, findings=findings)
    if len(findings.record["estimates"]):
        yield "bandwidths", partial(battery_figures.bandwidths, findings=findings)
    if values is None:
        return
    yield "series", partial(_series, dossier=dossier)
    yield "periodogram", partial(battery_figures.log_periodogram, values=values)
    for name in ("ratio", "lbi"):
        yield name, partial(battery_figures.persistence, values=values, statistic=name)
    if len(values) >= battery_figures.LONG_SERIES:
        yield "rolling", partial(battery_figures.rolling, values=values)


def _of_the_forecasts(dossier: Dossier) -> Iterator[Figure]:
    findings, values = dossier.findings, dossier.values
    assert findings
    if values is None:
        return
    if outlook := findings.outlook:
        yield "forecast", partial(forecast_figures.fan, values=values, outlook=outlook)
    if record := dossier.track_record:
        yield "past_forecasts", partial(forecast_figures.past_fans, values=values, record=record)
        yield "forecast_errors", partial(forecast_figures.errors, record=record)


def _of_the_history(dossier: Dossier) -> Iterator[Figure]:
    if len(dossier.history) < 2:
        return
    rows = history_figures.thinned(dossier)
    if any(decoded(row, "probabilities") for row in rows):
        yield "history_probabilities", partial(history_figures.probabilities, rows=rows)
    if any(map(predates_probabilities, rows)):
        yield "history_verdict", partial(history_figures.verdicts, rows=rows)
    if any(row["d"] is not None for row in rows):
        yield "history_d", partial(history_figures.memory, rows=rows)
    if found := history_figures.verdict_breaks(dossier, rows):
        yield "history_breaks", partial(history_figures.breaks, rows=rows, found=found)
