"""The figures of the verdict: the series with its mean and dates, and the response to a shock."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..interfaces import Series
from .canvas import ACCENT, FAINT, INK, SECOND, plot_series
from .findings import Findings, decoded


def series(axes: Axes, values: Series, findings: Findings) -> None:
    x = values.index.to_numpy()
    plot_series(axes, values, color=INK, linewidth=0.7)
    if corners := _mean_path(findings, values):
        positions, heights = zip(*corners, strict=True)
        style, label = "-", "mean"
        if findings.has_unit_root:
            # Such a series does not return to the line.
            is_flat = findings.head["mean"] == "constant"
            style, label = "--", "starting level" if is_flat else "path without shocks"
        axes.plot(x[np.array(positions) - 1], heights, style, color=ACCENT, lw=2, label=label)
    for i, row in enumerate(findings.breaks("verdict")):
        is_change = bool(decoded(row, "details").get("direction"))
        label = "_" if i else "change" if is_change else "break"
        axes.axvline(x[row["position"] - 1], color=SECOND, linewidth=1.2, label=label, zorder=1)
        if row["lower_position"]:
            ends = x[row["lower_position"] - 1], x[row["upper_position"] - 1]
            label = "_" if i else f"{findings.coverage} interval"
            axes.axvspan(*ends, color=SECOND, alpha=0.14, linewidth=0, label=label)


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


def response(axes: Axes, findings: Findings) -> None:
    horizons, shares = np.array(findings.posterior["response"]).T
    year = findings.per_year
    axes.axhline(0, color=FAINT, linewidth=0.8)
    axes.plot(horizons / (year or 1), shares, color=INK, linewidth=2)
    if year:
        axes.plot([1, 5], np.interp([year, 5 * year], horizons, shares), "o", color=ACCENT)
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel=f"{'years' if year else 'periods'} after the shock")
