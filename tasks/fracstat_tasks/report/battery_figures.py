"""The figures of the estimators, criteria and tests that stand beside the verdict."""

import numpy as np
from matplotlib.axes import Axes

import fracstat as fs
from fracstat.sample import as_sample
from fracstat.spectrum import frequencies, max_bandwidth, periodogram

from ..interfaces import Series
from .canvas import ACCENT, FAINT, INK, MOST_MARKERS, plot_series
from .findings import Findings


def log_periodogram(axes: Axes, values: Series) -> None:
    sample, estimate = as_sample(values), fs.local_whittle(values)
    m, d, count = estimate.bandwidth, estimate.d, max_bandwidth(len(values))
    lambdas, ordinates = frequencies(len(values), count), periodogram(sample.values, count)
    shown = np.unique(np.geomspace(1, count, MOST_MARKERS).round().astype(int)) - 1
    axes.plot(
        np.log10(lambdas[shown]), np.log10(ordinates[shown] + 1e-30), ".", color=FAINT, markersize=3
    )
    fitted = np.mean(lambdas[:m] ** (2 * d) * ordinates[:m]) * lambdas[[0, m - 1]] ** (-2 * d)
    axes.plot(
        np.log10(lambdas[[0, m - 1]]),
        np.log10(fitted),
        color=ACCENT,
        linewidth=2,
        label=f"slope −2d, d = {d:z.2f}, m = {m}",
    )
    axes.set(xlabel="log₁₀ frequency", ylabel="log₁₀ periodogram")


def bandwidths(axes: Axes, findings: Findings) -> None:
    rows = [row for row in findings.rows("estimates") if row["estimator"] == "exact_local_whittle"]
    for count, colour in zip(
        sorted({row["n_breaks"] for row in rows}), (INK, ACCENT), strict=False
    ):
        m, d, se = np.array(
            [(r["bandwidth"], r["d"], r["se"]) for r in rows if r["n_breaks"] == count]
        ).T
        label = f"breaks removed: {count}" if count else "as it is"
        axes.plot(m, d, "s--" if count else "o-", color=colour, markersize=4, label=label)
        axes.fill_between(m, d - 1.96 * se, d + 1.96 * se, color=colour, alpha=0.12, linewidth=0)
    axes.axhline(0, color=FAINT, linewidth=0.8)
    axes.set(xlabel="bandwidth m", ylabel="d")


def criteria(axes: Axes, findings: Findings) -> None:
    for name, style, colour in (("bic", "o-", INK), ("hqic", "s--", ACCENT)):
        scores = findings.record["selection"][name].to_numpy()
        axes.plot(scores - scores.min(), style, color=colour, markersize=4, label=name.upper())
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="number of level breaks", ylabel="above the minimum")


def persistence(axes: Axes, values: Series, statistic: str) -> None:
    details = fs.persistence_test(values, statistic=statistic).details
    dates = values.iloc[details["positions"] - 1]
    for key, label, colour, style in (
        ("to_i1", "I(0) to I(1)", INK, "-"),
        ("to_i0", "I(1) to I(0)", ACCENT, "--"),
    ):
        plot_series(
            axes, 0 * dates + np.log10(details[key]), color=colour, linestyle=style, label=label
        )
    axes.set(ylabel=f"log₁₀ {'ratio' if statistic == 'ratio' else 'LBI'}")
