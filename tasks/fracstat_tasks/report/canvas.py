"""One look for every figure, and figures as SVG that a page can embed."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..calendars import is_dated
from ..interfaces import Series
from .thinning import extremes

MOST_MARKERS = 600
INK, ACCENT, SECOND, FAINT = "#27496d", "#c8442c", "#2e8b6f", "#9aa5b1"
COLOURS = {
    "short_memory": "#56a8d9",
    "level_breaks": SECOND,
    "long_memory": INK,
    "antipersistent": "#b565a7",
    "unit_root": ACCENT,
    "persistence_change": "#e09f1f",
}
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "fracstat",
    "font.size": 10.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.handlelength": 1.4,
    "legend.columnspacing": 1.0,
    "lines.linewidth": 1.3,
}


@contextmanager
def canvas(
    images: dict[str, str], name: str, width: float = 4.8, height: float = 3.0
) -> Iterator[Axes]:
    """Draw on the axes; the figure is then left in `images` as a data URI."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure((width, height))
        axes = figure.add_axes((0.72 / width, 0.5 / height, 1 - 0.92 / width, 1 - 0.95 / height))
        yield axes
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower right", bbox_to_anchor=(1.02, 1), ncols=3, borderaxespad=0.2)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    images[name] = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def plot_series(axes: Axes, values: Series, **style: Any) -> None:
    kept = values.iloc[extremes(values.to_numpy(), MOST_MARKERS)]
    axes.plot(kept.index.to_numpy(), kept.to_numpy(), **style)
    axes.margins(x=0)
    if is_dated(values):
        date_ticks(axes.xaxis)


def date_ticks(axis: Any) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
