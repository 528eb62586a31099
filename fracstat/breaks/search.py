"""Breaks in the level: the least-squares dates for each number of breaks, and BIC, HQIC and LWZ.

Equation (9) and Remark 4.5 of Iacone, Nielsen and Taylor (2021).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..checks import InputError, check_between, check_choice, check_count, floor
from ..numerics.arrays import Floats
from ..plots import Marks, plot_series
from ..series.digits import number
from ..series.periods import period_labels
from ..series.plurals import counted
from ..series.sample import KnownBreaks, Sample, SeriesLike, as_sample
from ..views import View, Viewed, noted
from .pruning import best_partitions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CRITERIA = ("hqic", "bic", "lwz")


@dataclass(frozen=True)
class BreakFit(Viewed):
    """A position counts the observations before a break; its date is the last of them."""

    positions: tuple[int, ...]
    dates: tuple[pd.Timestamp, ...]
    means: tuple[float, ...]
    rss: float
    bic: float
    hqic: float
    lwz: float = math.inf

    @property
    def n_breaks(self) -> int:
        return len(self.positions)

    def _view(self) -> View:
        facts = [
            ("after", _listed(self)),
            ("means", ", ".join(map(number, self.means))),
            ("criteria", f"BIC {self.bic:.2f}, HQIC {self.hqic:.2f}, LWZ {self.lwz:.3f}"),
        ]
        return View(f"{counted(self.n_breaks, 'level break')} by least squares", facts)


@dataclass(frozen=True)
class BreakSearch(Viewed):
    """``fits[k]`` is the best fit with k breaks; ``window`` holds the positions searched."""

    fits: tuple[BreakFit, ...]
    window: tuple[int, int]
    window_dates: tuple[pd.Timestamp, ...]
    notes: tuple[str, ...] = ()
    _sample: Sample | None = field(default=None, repr=False, compare=False)

    def select(self, criterion: str = "hqic") -> BreakFit:
        """Choose the number of breaks by an information criterion.

        Parameters
        ----------
        criterion
            "hqic", "bic" or "lwz" (Liu, Wu and Zidek 1997), from the lightest penalty to the
            heaviest.

        Returns
        -------
        BreakFit
            The fit at which the criterion is least.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
        >>> [round(mean, 1) for mean in fs.find_breaks(y).select("bic").means]
        [0.0, 1.9]
        """
        check_choice("criterion", criterion, CRITERIA)
        return min(self.fits, key=lambda fit: getattr(fit, criterion))

    def plot(self, ax: "Axes | None" = None, criterion: str = "hqic") -> "Axes":
        """Draw the series with the selected breaks and its means. It needs the extra `plot`.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        criterion
            As in `select`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import numpy as np
        >>> import fracstat as fs
        >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 3], 100)
        >>> fs.find_breaks(y).plot(criterion="bic").get_title("left")
        '1 level break by BIC'
        """
        fit = self.select(criterion)
        edges = pairwise([0, *fit.positions, len(self._sample or ())])
        corners = [
            (at, mean)
            for (start, stop), mean in zip(edges, fit.means, strict=True)
            for at in (start + 1, stop)
        ]
        marks = Marks(corners, uprights=[("break", [position]) for position in fit.positions])
        title = f"{counted(fit.n_breaks, 'level break')} by {criterion.upper()}"
        return plot_series(ax, self._sample, title, marks)

    def _view(self) -> View:
        rows = [
            [
                str(fit.n_breaks),
                *(f"{value:.2f}" for value in (fit.bic, fit.hqic)),
                ", ".join(name.upper() for name in sorted(CRITERIA) if self.select(name) is fit),
                _listed(fit),
            ]
            for fit in self.fits
        ]
        first, last = period_labels(self.window_dates) or self.window
        title = f"Level breaks by least squares, sought from {first} to {last}"
        header = ["Breaks", "BIC", "HQIC", "Chosen by", "After"]
        lead = self._sample.span if self._sample else ""
        return View(title, noted(self.notes), lead, (header, rows))


def _listed(fit: BreakFit) -> str:
    return ", ".join(map(str, period_labels(fit.dates) or fit.positions))


def find_breaks(
    y: SeriesLike, *, max_breaks: int = 5, trim: float = 0.15, spacing: float = 0.10
) -> BreakSearch:
    """The exact least-squares level breaks, for every number from 0 to `max_breaks`.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    max_breaks
        The most breaks. It is lowered, with a note, to what `trim` and `spacing` leave room for.
    trim
        Breaks fall at positions ⌊trim·T⌋ to ⌊(1 − trim)·T⌋.
    spacing
        Breaks are at least ⌊spacing·T⌋ observations apart.

    Returns
    -------
    BreakSearch
        ``fits[k]`` is the best fit with k breaks, and `select` chooses among them.

    References
    ----------
    Iacone, Nielsen and Taylor (2021). Semiparametric tests for the order of integration in the
    possible presence of level breaks. Equation (9).

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> fs.find_breaks(y).select("bic").positions
    (116,)
    """
    sample = as_sample(y)
    max_breaks = check_count("max_breaks", max_breaks)
    first, last, gap = break_grid(sample, trim, spacing)
    return sample.once(
        search_key(max_breaks, trim, spacing), lambda: _search(sample, max_breaks, first, last, gap)
    )


def search_key(max_breaks: int, trim: float, spacing: float) -> tuple[str, int, float, float]:
    return "breaks", max_breaks, trim, spacing


def break_grid(
    sample: Sample, trim: float, spacing: float, needed: int = 0
) -> tuple[int, int, int]:
    """The first and last position, and the least gap, with room for `needed` breaks."""
    first, last = sample.window(trim)
    gap = max(floor(check_between("spacing", spacing, 0, 1) * len(sample)), 1)
    if first + (needed - 1) * gap > last:
        raise InputError(
            f"{needed} breaks do not fit with trim={trim:g} and spacing={spacing:g}; "
            "lower one of the three."
        )
    return first, last, gap


def level_partitions(x: Floats, count: int, first: int, last: int, gap: int) -> list[list[int]]:
    """The best positions for 0 … count breaks."""
    sums = np.concatenate([[0.0], np.cumsum(x - x.mean())])
    return [[], *best_partitions(sums, first, min(last, len(x) - 1), gap, count)]


def _search(sample: Sample, max_breaks: int, first: int, last: int, gap: int) -> BreakSearch:
    count = min(max_breaks, 1 + (last - first) // gap)
    partitions = level_partitions(sample.values, count, first, last, gap)
    crowded = f"Only {count} breaks fit with this trim and spacing, not the {max_breaks} asked for."
    return BreakSearch(
        fits=tuple(fit_levels(sample, positions) for positions in partitions),
        window=(first, last),
        window_dates=sample.dates_at((first, last)),
        notes=(crowded,) if count < max_breaks else (),
        _sample=sample.alone(),
    )


def regime_means(x: Floats, positions: Sequence[int]) -> Floats:
    starts = [0, *positions]
    return np.asarray(np.add.reduceat(x, starts) / np.diff([*starts, len(x)]))


def without_levels(x: Floats, positions: Sequence[int]) -> Floats:
    return x - np.repeat(regime_means(x, positions), np.diff([0, *positions, len(x)]))


def fit_levels(sample: Sample, positions: Sequence[int]) -> BreakFit:
    n, k = len(sample), len(positions)
    residuals = without_levels(sample.values, positions)
    rss = float(residuals @ residuals)
    # The floor makes all perfect fits tie, so that the penalty picks the smallest.
    misfit = n * (math.log(max(rss / n, 1e-24)) + 2 * math.log(sample.scale))
    means = sample.level + sample.scale * regime_means(sample.values, positions)
    return BreakFit(
        positions=tuple(positions),
        dates=sample.dates_at(positions),
        means=tuple(means.tolist()),
        rss=rss * sample.scale * sample.scale,
        # A break costs two parameters: its date and its size.
        bic=misfit + 2 * k * math.log(n),
        hqic=misfit + 4 * k * math.log(math.log(n)),
        lwz=_lwz(misfit / n, n, k),
    )


def _lwz(log_variance: float, n: int, k: int) -> float:
    """Per observation, as Bai and Perron print it. A fit with no freedom left never wins."""
    if (freedom := n - 2 * k - 1) < 1:
        return math.inf
    return log_variance + math.log(n / freedom) + 2 * k * 0.299 * math.pow(math.log(n), 2.1) / n


def choose_level_breaks(
    sample: Sample, breaks: int | str, at: KnownBreaks, max_breaks: int, trim: float, spacing: float
) -> tuple[int, ...]:
    """The positions that a test's `at`, or else its `breaks` (a count or a criterion), ask for."""
    if at is not None:
        return sample.positions_of(at)
    if isinstance(breaks, str):
        check_choice("breaks (when not a count)", breaks, CRITERIA)
        search = find_breaks(sample, max_breaks=max_breaks, trim=trim, spacing=spacing)
        return search.select(breaks).positions
    count = check_count("breaks", breaks)
    break_grid(sample, trim, spacing, count)
    depth = max(count, check_count("max_breaks", max_breaks))
    return find_breaks(sample, max_breaks=depth, trim=trim, spacing=spacing).fits[count].positions


def level_residuals(sample: Sample, positions: tuple[int, ...]) -> Sample:
    if not positions:
        return sample
    return sample.once(
        ("level residuals", positions),
        lambda: sample.derived(without_levels(sample.values, positions), "between its breaks"),
    )


def around(count: int, kind: str = "level") -> str:
    """The deterministic part of a hypothesis, in words."""
    if count == 0:
        return f"around a constant {kind}"
    return f"around {count} {kind} break{'s' if count > 1 else ''}"
