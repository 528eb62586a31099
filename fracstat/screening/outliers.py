"""Finding outliers, and a copy of the sample without them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..breaks.search import without_levels
from ..numerics.arrays import Floats
from ..numerics.filters import difference
from ..numerics.minimise import grid_minimum
from ..series.sample import Sample

# An outlier lies this many robust standard deviations from the median of its neighbours.
THRESHOLD = 6.0
# The median withstands five outliers in a row, and follows a level break at once.
NEIGHBOURS, SCALE_SPAN = 5, 30


@dataclass(frozen=True)
class Cleaned:
    """`positions` count the outliers from 1. With none, `sample` is the original."""

    sample: Sample
    positions: tuple[int, ...]


def without_spikes(sample: Sample) -> Cleaned:
    """Values that stand out and do not last are replaced by the median of their neighbours."""
    return sample.once("spikes", lambda: _less(Cleaned(sample, ()), _excess(sample.values), 0))


def without_outliers(sample: Sample, d: float | None = None) -> Cleaned:
    """Without spikes, and then without the outlying shocks of an I(d) series, with all their
    effect on later values. By default d is estimated."""

    def compute() -> Cleaned:
        cleaned = without_spikes(sample)
        order = _robust_order(cleaned.sample) if d is None else d
        versions = [(_less(cleaned, _excess(_shocks(cleaned.sample, order)), order), order)]
        if cleaned.positions:
            # What passed for spikes may be shocks, which are still whole in the original.
            order = _robust_order(sample) if d is None else d
            excess = _excess(_shocks(sample, order))
            versions.append((_less(Cleaned(sample, ()), excess, order), order))
        best, order = min(versions, key=lambda version: _roughness(version[0].sample, version[1]))
        if d is None and _shifts_fit_better(
            cleaned, best.positions, _roughness(best.sample, order)
        ):
            return cleaned
        return best

    return sample.once(("outliers", d), compute)


def _shifts_fit_better(spikeless: Cleaned, outliers: tuple[int, ...], roughness: float) -> bool:
    """A large level shift passes for one huge shock to a series with a high d."""
    starts = [at - 1 for at in outliers if at > 1 and at not in spikeless.positions]
    if not starts:
        return False
    sample = spikeless.sample
    rest = without_levels(sample.values, starts)
    if rest.std() < 1e-9:
        return True
    level = sample.derived(rest, "between its shifts")
    return _roughness(level, _robust_order(level)) < 0.93 * roughness


def _robust_order(sample: Sample) -> float:
    """The d with the smallest shocks, of which the outlying ones count no more than large ones."""
    x = sample.values
    limit = 4 * np.quantile(np.abs(np.diff(x)), 0.68) + 1e-9

    def misfit(d: float) -> float:
        shocks = _shocks(sample, d)
        return float(np.minimum((shocks - np.median(shocks)) ** 2, limit**2).sum())

    return grid_minimum(misfit, 0, 1.5, 7, 5e-3)


def _shocks(sample: Sample, d: float) -> Floats:
    x = sample.values
    level = x[0] if d > 0.6 else sample.once("median", lambda: np.median(x))
    shocks = difference(x - level, d)
    shocks[0] = np.median(shocks)
    return shocks


def _roughness(sample: Sample, d: float) -> float:
    return float(sample.scale * _shocks(sample, d).std())


def _less(cleaned: Cleaned, excess: Floats, d: float) -> Cleaned:
    if not excess.any():
        return cleaned
    sample, found = cleaned.sample, (np.flatnonzero(excess) + 1).tolist()
    rest = sample.derived(sample.values - difference(excess, -d), "but for its outliers")
    return Cleaned(rest, tuple(sorted({*cleaned.positions, *found})))


def _excess(x: Floats) -> Floats:
    """Each outlier's distance from its neighbours' median; zero elsewhere."""
    steps = np.diff(x)
    drift = np.median(steps)
    # A steep trend would make the ends stand out.
    level = x - drift * np.arange(len(x)) * (np.mean(steps * drift > 0) > 0.7)
    ends = np.concatenate([_continued(level[::-1])[::-1], level, _continued(level)])
    distance = level - np.sort(sliding_window_view(ends, 2 * NEIGHBOURS + 1))[:, NEIGHBOURS]
    sizes = np.abs(distance)
    usual = max(float(np.quantile(sizes, 0.9)) / 1.645, np.median(np.abs(steps - drift)) / 0.954)
    if usual < 1e-9:
        # Where nearly all values are equal, the others are the data.
        return np.zeros(len(x))
    suspects = np.flatnonzero(sizes > THRESHOLD * usual)
    excess, span = np.zeros(len(x)), min(SCALE_SPAN, len(x) - 1)
    if len(suspects):
        # A turbulent stretch is no run of outliers.
        local = np.quantile(_windows(sizes, span)[suspects], 0.8, axis=1) / 1.28
        excess[suspects] = distance[suspects] * (sizes[suspects] > THRESHOLD * local)
    return excess


def _continued(x: Floats) -> Floats:
    """Neighbours for the last values: the mirror image of those before them.

    If the series ends on a slope, the image goes on along it. Otherwise the top of a boom would
    pass for a spike.
    """
    steps = np.diff(x[-2 * NEIGHBOURS - 1 :])
    slope = np.median(steps[-NEIGHBOURS:])
    is_steady = np.mean(steps * slope > 0) >= 0.8
    return np.asarray(x[-2::-1][:NEIGHBOURS] + 2 * slope * is_steady * np.arange(1, NEIGHBOURS + 1))


def _windows(x: Floats, reach: int) -> Floats:
    return sliding_window_view(np.pad(x, reach, "reflect"), 2 * reach + 1)
