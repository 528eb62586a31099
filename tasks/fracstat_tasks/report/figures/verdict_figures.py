"""The figures of the verdict: the series with its mean and dates, and the response to a shock."""

import numpy as np

from fracstat.plots import ACCENT, INK, SECOND

from ...interfaces import Series
from ..contents.findings import Findings
from ..svg.chart import Chart
from .scale import on_scale


def series(chart: Chart, values: Series, findings: Findings) -> None:
    x, marks = values.index.to_numpy(), findings.account.marks
    for name, positions in marks.uprights:
        chart.upright(x[np.array(positions) - 1], SECOND, name)
    for episode in findings.explosive_episodes:
        chart.upright(x[np.array(episode) - 1], ACCENT, "explosive")
    shown = on_scale(values)
    chart.series(shown, INK, width=0.7)
    if (is_cut := (shown != values).to_numpy()).any():
        chart.dots(x[is_cut], shown[is_cut], INK)
    corners = marks.mean
    if not findings.posterior and findings.head["verdict"] == "short_memory":
        # Release 0.1 stored no mean.
        corners = [(1, values.mean()), (len(values), values.mean())]
    if corners:
        at, heights = zip(*corners, strict=True)
        chart.line(x[np.array(at) - 1], heights, ACCENT, marks.mean_name, 2)


def response(chart: Chart, findings: Findings) -> None:
    horizons, shares = np.array(findings.account.response).T
    year = findings.account.per_year
    chart.level(0)
    chart.line(horizons / (year or 1), shares, INK, width=2)
    if year:
        chart.dots([1, 5], np.interp([year, 5 * year], horizons, shares), ACCENT, 7)
    chart.x.kind, chart.y.kind = "whole", "percent"
    chart.x.label = f"{'years' if year else 'periods'} after the shock"
