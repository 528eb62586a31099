"""The figures of the estimators, criteria and tests that stand beside the verdict."""

import warnings

import numpy as np

import fracstat as fs
from fracstat.numerics.spectrum import frequencies, max_bandwidth, periodogram
from fracstat.plots import ACCENT, FAINT, INK
from fracstat.series.sample import as_sample

from ...interfaces import Series
from ..contents.findings import Findings
from ..svg.chart import MOST_MARKERS, Chart

# A window is a fifth of a long series; with fewer values its d would be mostly noise.
LONG_SERIES, WIDEST_WINDOW, WINDOWS = 1000, 2500, 120


def log_periodogram(chart: Chart, values: Series) -> None:
    sample, estimate = as_sample(values), fs.local_whittle(values)
    m, d, count = estimate.bandwidth, estimate.d, max_bandwidth(len(values))
    lambdas, ordinates = frequencies(len(values), count), periodogram(sample.values, count)
    shown = np.unique(np.geomspace(1, count, MOST_MARKERS).round().astype(int)) - 1
    chart.dots(np.log10(lambdas[shown]), np.log10(ordinates[shown] + 1e-30), FAINT, 2.5)
    fitted = np.mean(lambdas[:m] ** (2 * d) * ordinates[:m]) * lambdas[[0, m - 1]] ** (-2 * d)
    label = f"slope −2d, d = {d:z.2f}, m = {m}"
    chart.line(np.log10(lambdas[[0, m - 1]]), np.log10(fitted), ACCENT, label, 2)
    chart.x.label, chart.y.label = "log₁₀ frequency", "log₁₀ periodogram"


def bandwidths(chart: Chart, findings: Findings) -> None:
    rows = [row for row in findings.rows("estimates") if row["estimator"] == "exact_local_whittle"]
    chart.level(0)
    for count, colour in zip(
        sorted({row["n_breaks"] for row in rows}), (INK, ACCENT), strict=False
    ):
        m, d, se = np.array(
            [(r["bandwidth"], r["d"], r["se"]) for r in rows if r["n_breaks"] == count]
        ).T
        label = f"breaks removed: {count}" if count else "as it is"
        chart.band(m, d - 1.96 * se, d + 1.96 * se, colour)
        chart.line(m, d, colour, label, dashed=bool(count))
        chart.dots(m, d, colour)
    chart.x.label, chart.y.label = "bandwidth m", "d"


def rolling(chart: Chart, values: Series) -> None:
    window = min(len(values) // 5, WIDEST_WINDOW)
    with warnings.catch_warnings():
        # A window with no estimate is a gap in the line.
        warnings.simplefilter("ignore", RuntimeWarning)
        found = fs.rolling_memory(values, window, step=max((len(values) - window) // WINDOWS, 1))
    ends = found.index.to_numpy()
    chart.level(0)
    chart.band(ends, found["lower"], found["upper"], INK)
    chart.line(ends, found["d"], INK, f"windows of {window:,} observations")
    chart.x.margin, chart.x.label, chart.y.label = 0, "end of the window", "d"


def criteria(chart: Chart, findings: Findings) -> None:
    for name, colour in (("bic", INK), ("hqic", ACCENT)):
        scores = findings.record["selection"][name].to_numpy()
        counts, above = np.arange(len(scores)), scores - scores.min()
        chart.line(counts, above, colour, name.upper(), dashed=name == "hqic")
        chart.dots(counts, above, colour)
    chart.x.kind, chart.x.label = "whole", "number of level breaks"
    chart.y.label = "above the minimum"


def persistence(chart: Chart, values: Series, statistic: str) -> None:
    details = fs.persistence_test(values, statistic=statistic).details
    dates = values.iloc[details["positions"] - 1]
    for key, label, colour in (("to_i1", "I(0) to I(1)", INK), ("to_i0", "I(1) to I(0)", ACCENT)):
        chart.series(0 * dates + np.log10(details[key]), colour, label, dashed=key == "to_i0")
    chart.y.label = f"log₁₀ {'ratio' if statistic == 'ratio' else 'LBI'}"
