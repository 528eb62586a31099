"""A series with its mean, breaks and forecast, drawn by matplotlib, which is optional."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import InputError
from .series.next_dates import next_dates
from .series.sample import Sample
from .views import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, ACCENT, SECOND, FAINT = "#27496d", "#c8442c", "#2e8b6f", "#9aa5b1"
TINT = 0.14
# A forecast's bands lie side by side, so that each has the tint of its key in the legend.
FAN = (
    ("lower_80", "upper_80", "80%", 0.33),
    ("lower_95", "lower_80", "95%", 0.13),
    ("upper_80", "upper_95", "95%", 0.13),
)


@dataclass(frozen=True)
class Marks:
    """What is drawn over a series, here and on its page. Observations count from 1.

    `mean` holds the corners of a line. Each of `uprights` has a name, and one observation for a
    line or two for the area between them.
    """

    mean: Sequence[tuple[int, float]] = ()
    mean_name: str = "mean"
    uprights: Sequence[tuple[str, Sequence[int]]] = ()


def plot_series(
    ax: "Axes | None",
    sample: Sample | None,
    title: str,
    marks: Marks,
    forecast: Sequence[Mapping[str, Any]] = (),
) -> "Axes":
    """`forecast` has a row for each period ahead, with the median and the ends of FAN."""
    if sample is None:
        raise InputError("This result was not made from a series, so there is nothing to plot.")
    ax = _new_axes() if ax is None else ax
    n, y, x = len(sample), np.asarray(sample), _times(sample, len(forecast))
    ax.plot(x[:n], y, color=INK, linewidth=0.8)
    for name, positions in marks.uprights:
        first, *last = x[np.array(positions) - 1]
        if last:
            ax.axvspan(first, last[0], color=SECOND, alpha=TINT, linewidth=0, label=name)
        else:
            ax.axvline(first, color=SECOND, linewidth=1.2, label=name)
    if marks.mean:
        positions, heights = zip(*marks.mean, strict=True)
        ax.plot(x[np.array(positions) - 1], heights, color=ACCENT, lw=2, label=marks.mean_name)
    if forecast:
        _fan(ax, x[n - 1 :], y[-1], forecast)
    ax.margins(x=0)
    ax.set_title(title, loc="left", fontsize="medium", wrap=True)
    ax.set_xlabel("observation" if sample.dates is None else "")
    ax.set_ylabel(printable(sample.name), parse_math=False)
    handles, names = ax.get_legend_handles_labels()
    if keys := dict(zip(names, handles, strict=True)):
        ax.legend(keys.values(), keys.keys(), fontsize="small", ncols=2)
    return ax


def _new_axes() -> "Axes":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ModuleNotFoundError(
            "Plots need matplotlib. Install fracstat with its extra `plot` "
            '(pip install ".[plot]" in a checkout), or run pip install matplotlib.',
            name="matplotlib",
        ) from error
    return pyplot.subplots(figsize=(9, 3.6), layout="constrained")[1]


def _times(sample: Sample, horizon: int) -> np.ndarray:
    """Of the sample and the periods ahead. Dates that follow no calendar go on at their pace."""
    if (dates := sample.dates) is None:
        return np.arange(1, len(sample) + horizon + 1)
    past = dates.to_numpy()
    if not horizon:
        return past
    if (future := next_dates(dates, horizon)) is not None:
        return np.append(past, future.to_numpy())
    return np.append(past, past[-1] + np.median(np.diff(past)) * np.arange(1, horizon + 1))


def _fan(ax: "Axes", x: np.ndarray, last: float, forecast: Sequence[Mapping[str, Any]]) -> None:
    """It opens from the last observation."""

    def path(column: str) -> list[float]:
        return [last, *(row[column] for row in forecast)]

    ax.plot(x, path("median"), color=ACCENT, linestyle="--", label="forecast")
    for lower, upper, name, opacity in FAN:
        style: dict[str, Any] = {"color": ACCENT, "alpha": opacity, "linewidth": 0}
        ax.fill_between(x, path(lower), path(upper), label=f"{name} forecast interval", **style)
