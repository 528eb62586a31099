"""The figures of the verdict: the series with its mean and dates, and the response to a shock."""

import numpy as np

from ...interfaces import Series
from ..contents.findings import Findings, decoded
from ..svg.chart import ACCENT, INK, SECOND, Chart


def series(chart: Chart, values: Series, findings: Findings) -> None:
    x = values.index.to_numpy()
    regimes = findings.posterior.get("regimes")
    # The mean's own steps show the switches, which are too many to mark.
    for row in [] if regimes else findings.breaks("verdict"):
        is_change = bool(decoded(row, "details").get("direction"))
        chart.upright(x[row["position"] - 1], SECOND, "change" if is_change else "break")
        if row["lower_position"]:
            ends = x[[row["lower_position"] - 1, row["upper_position"] - 1]]
            chart.upright(ends, SECOND, f"{findings.coverage} interval")
    for episode in findings.explosive_episodes:
        chart.upright(x[np.array(episode) - 1], ACCENT, "explosive")
    chart.series(values, INK, width=0.7)
    if corners := _mean_path(findings, values):
        positions, heights = zip(*corners, strict=True)
        label = "likelier of the two levels" if regimes else "mean"
        if findings.has_unit_root and not regimes:
            # Such a series does not return to the line.
            is_flat = findings.head["mean"] == "constant"
            label = "starting level" if is_flat else "path without shocks"
        chart.line(x[np.array(positions) - 1], heights, ACCENT, label, 2, findings.has_unit_root)


def _mean_path(findings: Findings, values: Series) -> list[tuple[int, float]]:
    if findings.posterior:
        return list(findings.posterior["mean_path"] or ())
    # Rows from before the posterior have a mean under two labels only.
    if findings.head["verdict"] == "short_memory":
        return [(1, values.mean()), (len(values), values.mean())]
    if findings.head["verdict"] != "level_breaks":
        return []
    breaks = findings.breaks("verdict")
    steps = [
        corner
        for row in breaks
        for corner in ((row["position"], row["before"]), (row["position"] + 1, row["after"]))
    ]
    return [(1, breaks[0]["before"]), *steps, (len(values), breaks[-1]["after"])]


def response(chart: Chart, findings: Findings) -> None:
    horizons, shares = np.array(findings.posterior["response"]).T
    year = findings.per_year
    chart.level(0)
    chart.line(horizons / (year or 1), shares, INK, width=2)
    if year:
        chart.dots([1, 5], np.interp([year, 5 * year], horizons, shares), ACCENT, 7)
    chart.x.kind, chart.y.kind = "whole", "percent"
    chart.x.label = f"{'years' if year else 'periods'} after the shock"
