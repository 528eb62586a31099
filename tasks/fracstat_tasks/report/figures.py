"""The figures of a series' page. No user's text goes into them."""

from contextlib import suppress
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

import fracstat as fs
from fracstat.checks import window_of
from fracstat.sample import as_sample
from fracstat.spectrum import frequencies, max_bandwidth, periodogram

from ..calendars import is_dated
from ..interfaces import Series
from .canvas import ACCENT, FAINT, INK, SECOND, canvas, date_ticks
from .dossier import Dossier
from .findings import LABELS, Findings
from .thinning import extremes

MOST_MARKERS = 600


def draw_all(dossier: Dossier) -> dict[str, str]:
    """Figures by name. One whose statistic does not apply to the series is left out."""
    findings, values, images = dossier.findings, dossier.values, dict[str, str]()
    assert findings
    with canvas(images, "criteria") as axes:
        _criteria(axes, findings)
    if len(findings.record["estimates"]):
        with canvas(images, "bandwidths") as axes:
            _bandwidths(axes, findings)
    if values is not None:
        for name, width in (("series", 9.6), ("series_narrow", 4.8)):
            with canvas(images, name, width, 3.3) as axes:
                _series(axes, values, findings)
        with suppress(fs.InputError), canvas(images, "periodogram") as axes:
            _periodogram(axes, values)
        for statistic in ("ratio", "lbi"):
            with suppress(fs.InputError), canvas(images, statistic) as axes:
                _persistence(axes, values, statistic)
    if len(dossier.history) > 1:
        with canvas(images, "history_d") as axes:
            _history_of_d(axes, dossier)
        with canvas(images, "history_verdict") as axes:
            _history_of_verdicts(axes, dossier)
        with canvas(images, "history_breaks") as axes:
            _history_of_breaks(axes, dossier)
    return images


def _line(axes: Axes, values: Series, **style: object) -> None:
    kept = values.iloc[extremes(values.to_numpy(), 600)]
    axes.plot(kept.index.to_numpy(), kept.to_numpy(), **style)  # type: ignore[arg-type]
    axes.margins(x=0)
    if is_dated(values):
        date_ticks(axes.xaxis)


def _series(axes: Axes, values: Series, findings: Findings) -> None:
    x, breaks = values.index.to_numpy(), findings.shown_breaks
    _line(axes, values, color=INK, linewidth=0.7)
    first, last = window_of(findings.settings["trim"], len(x))
    axes.axvspan(x[0], x[first - 1], color=FAINT, alpha=0.2, linewidth=0, label="not searched")
    axes.axvspan(x[last - 1], x[-1], color=FAINT, alpha=0.2, linewidth=0)
    for i, row in enumerate(breaks):
        ends = x[row["lower_position"] - 1], x[row["upper_position"] - 1]
        axes.axvspan(
            *ends, color=ACCENT, alpha=0.13, linewidth=0, label=None if i else "date interval"
        )
    edges = [0, *(row["position"] - 1 for row in breaks), len(x) - 1]
    means = [breaks[0]["before"], *(row["after"] for row in breaks)] if breaks else [values.mean()]
    style: Literal["solid", "dashed"] = (
        "solid" if findings.head["verdict"] in ("level_breaks", "short_memory") else "dashed"
    )
    axes.hlines(
        means, x[edges[:-1]], x[edges[1:]], ACCENT, style, linewidth=2, label="mean", zorder=3
    )
    if findings.head["verdict"] == "persistence_change":
        axes.axvline(
            x[findings.breaks("verdict")[0]["position"] - 1],
            color=SECOND,
            linewidth=2,
            label="persistence changes",
        )


def _periodogram(axes: Axes, values: Series) -> None:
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


def _bandwidths(axes: Axes, findings: Findings) -> None:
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


def _criteria(axes: Axes, findings: Findings) -> None:
    for name, style, colour in (("bic", "o-", INK), ("hqic", "s--", ACCENT)):
        scores = findings.record["selection"][name].to_numpy()
        axes.plot(scores - scores.min(), style, color=colour, markersize=4, label=name.upper())
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="number of level breaks", ylabel="above the minimum")


def _persistence(axes: Axes, values: Series, statistic: str) -> None:
    details = fs.persistence_test(values, statistic=statistic).details
    dates = values.iloc[details["positions"] - 1]
    for key, label, colour, style in (
        ("to_i1", "I(0) to I(1)", INK, "-"),
        ("to_i0", "I(1) to I(0)", ACCENT, "--"),
    ):
        _line(axes, 0 * dates + np.log10(details[key]), color=colour, linestyle=style, label=label)
    axes.set(ylabel=f"log₁₀ {'ratio' if statistic == 'ratio' else 'LBI'}")


def _thinned_history(dossier: Dossier) -> list[dict[str, object]]:
    return dossier.history[::-1][:: 1 + len(dossier.history) // MOST_MARKERS][::-1]


def _history_of_d(axes: Axes, dossier: Dossier) -> None:
    rows = _thinned_history(dossier)
    ends = np.array([row["sample_end"] for row in rows], "datetime64[D]")
    d, lower, upper = np.array(
        [[row[k] for k in ("d", "d_lower", "d_upper")] for row in rows], float
    ).T
    axes.plot(ends, d, color=INK)
    axes.fill_between(ends, lower, upper, color=INK, alpha=0.12, linewidth=0)
    axes.set(xlabel="end of the sample", ylabel="d")
    date_ticks(axes.xaxis)


def _history_of_verdicts(axes: Axes, dossier: Dossier) -> None:
    rows = _thinned_history(dossier)
    seen = [label for label in LABELS if any(row["verdict"] == label for row in rows)]
    ends = np.array([row["sample_end"] for row in rows], "datetime64[D]")
    axes.plot(
        ends,
        [seen.index(str(row["verdict"])) for row in rows],
        "|",
        color=INK,
        markersize=9,
        markeredgewidth=2,
    )
    for height, label in enumerate(seen):
        axes.text(0.01, height + 0.25, LABELS[label], transform=axes.get_yaxis_transform())
    axes.set(xlabel="end of the sample", yticks=[], ylim=(-0.4, len(seen) - 0.2))
    date_ticks(axes.xaxis)


def _history_of_breaks(axes: Axes, dossier: Dossier) -> None:
    assert dossier.findings
    criterion = dossier.findings.settings["criterion"]
    counts = {row["analysis_id"]: row[f"n_breaks_{criterion}"] for row in _thinned_history(dossier)}
    columns = ["analysis_id", "sample_end", "method", "n_breaks", "date"]
    rows = [
        r for r in dossier.store.rows("breaks", dossier.name, columns) if r["analysis_id"] in counts
    ]
    selected = [
        r for r in rows if r["method"] == "level" and r["n_breaks"] == counts[r["analysis_id"]]
    ]
    decisive = [r for r in rows if r["method"] == "verdict"]
    for group, colour, label in (
        (selected, FAINT, criterion.upper()),
        (decisive, ACCENT, "verdict"),
    ):
        group = group[:: 1 + len(group) // (2 * MOST_MARKERS)]
        points = (
            np.array([row[key] for row in group], "datetime64[D]") for key in ("sample_end", "date")
        )
        axes.plot(*points, ".", color=colour, markersize=4, label=label)
    first, last = dossier.history[0], dossier.history[-1]
    axes.set(
        xlabel="end of the sample",
        xlim=(first["sample_end"], last["sample_end"]),
        ylim=(first["sample_start"], last["sample_end"]),
    )
    date_ticks(axes.xaxis)
    date_ticks(axes.yaxis)
