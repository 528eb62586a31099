"""The date of a change in persistence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..breaks.trend import split_rss
from ..checks import InputError, check_choice
from ..numerics.arrays import Floats, Ints
from ..series.periods import describe_observation
from ..series.sample import SeriesLike, as_sample
from ..views import View, Viewed, noted
from .polynomials import TRENDS, growing_fit, polynomial_sequences, polynomial_split_rss
from .sequences import DIRECTIONS, sequences, summarise


@dataclass(frozen=True)
class PersistenceChange(Viewed):
    """`before` and `after` are the AR(1) coefficients of the two regimes."""

    position: int
    date: pd.Timestamp | None
    direction: str
    method: str
    before: float
    after: float
    notes: tuple[str, ...] = ()

    def _view(self) -> View:
        facts = [
            ("after", describe_observation(self.position, self.date)),
            ("direction", "I(0) to I(1)" if self.direction == "to_i1" else "I(1) to I(0)"),
            ("AR(1) coefficient", f"{self.before:z.3f} to {self.after:z.3f}"),
            ("method", self.method),
        ]
        return View("Change in persistence", facts + noted(self.notes))


def find_persistence_change(
    y: SeriesLike,
    *,
    direction: str = "either",
    method: str = "least_squares",
    trend: str = "c",
    trim: float = 0.2,
) -> PersistenceChange:
    """Date a change in persistence, supposing that there is one; `persistence_test` tests for it.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    direction
        "to_i1" or "to_i0". With "either", the larger AR coefficient or the larger mean ratio
        statistic decides.
    method
        "least_squares" fits an AR(1) with `trend` to each regime. "ratio" is Busetti and
        Taylor's Λ, which is more biased.
    trend
        What each regime has of its own: a level ("c"), a line ("ct"), a quadratic ("ctt") or a
        cubic ("cttt").
    trim
        The share of the sample at each end in which no change is sought.

    Returns
    -------
    PersistenceChange
        Its `position`, `date` and `direction`, and the AR(1) coefficients `before` and `after`.

    References
    ----------
    Busetti and Taylor (2004). Tests of stationarity against a change in persistence. Sections 2.1
    and 3.1.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.persistence_change(np.random.default_rng(0), 300, 150, "to_i1")
    >>> change = fs.find_persistence_change(y)
    >>> change.position, change.direction
    (150, 'to_i1')
    """
    sample = as_sample(y)
    check_choice("direction", direction, DIRECTIONS)
    check_choice("method", method, ("least_squares", "ratio"))
    check_choice("trend", trend, TRENDS)
    x, (first, last) = sample.values, sample.window(trim)
    k = np.arange(first, last + 1)
    if trend != "c" and min(first, len(x) - last) < len(trend) + 3:
        raise InputError("A sub-sample is too short for its trend; raise trim.")
    early_rss, before = _autoregressions(x[1:], x[:-1], k - 1, trend)
    late_rss, after = _autoregressions(x[:0:-1], x[-2::-1], len(x) - k, trend)
    if not np.isfinite(before + after).all():
        raise InputError("An end of the series is constant or too short; cut it off or raise trim.")

    if method == "ratio":
        if direction == "either":
            compute = sequences if trend == "c" else polynomial_sequences
            means = summarise(compute(x[None], ["ratio"], (first, last), trend, 0)["ratio"], "mean")
            direction = "to_i1" if means["to_i1"][0] > means["to_i0"][0] else "to_i0"
        early, late = (
            split_rss(x, first, last, "c")
            if trend == "c"
            else polynomial_split_rss(x, (first, last), trend)
        )
        ratio = late / (len(x) - k) ** 2 / (early / k**2)
        best = int(np.argmax(ratio) if direction == "to_i1" else np.argmin(ratio))
    else:
        allowed = {"to_i1": after > before, "to_i0": after < before, "either": k > 0}[direction]
        best = int(np.argmin(np.where(allowed | ~allowed.any(), early_rss + late_rss, np.inf)))
        if direction == "either":
            direction = "to_i1" if after[best] > before[best] else "to_i0"
    position = first + best
    return PersistenceChange(
        position=position,
        date=next(iter(sample.dates_at([position])), None),
        direction=direction,
        method=method,
        before=float(before[best]),
        after=float(after[best]),
        notes=("The date is at the edge of the window searched.",) * (position in (first, last)),
    )


def _autoregressions(now: Floats, past: Floats, counts: Ints, trend: str) -> tuple[Floats, Floats]:
    """The residual sum of squares and the slope from the first n pairs, for n in `counts`."""
    if trend == "c":
        rss, slope = _growing_autoregression(now, past)
        return rss[counts - 1], slope[counts - 1]
    # The detrended cross product follows from the squares of the two and of their difference.
    low, high = int(counts.min()), int(counts.max())
    variances = growing_fit(np.array([now, past, now - past]), (low, high), trend)[1]
    total, spread, steps = variances[:, counts - low] * counts
    cross = (total + spread - steps) / 2
    return total - cross**2 / spread, cross / spread


def _growing_autoregression(now: Floats, past: Floats) -> tuple[Floats, Floats]:
    """The residual sum of squares and the slope from the first n pairs, for every n."""
    n = np.arange(1, len(now) + 1)
    now, past = now - now[0], past - past[0]

    def moment(a: Floats, b: Floats) -> Floats:
        return np.asarray(np.cumsum(a * b) - np.cumsum(a) * np.cumsum(b) / n)

    spread, cross = moment(past, past), moment(now, past)
    slope = cross / np.where(spread > 0, spread, np.nan)
    return moment(now, now) - slope * cross, slope
