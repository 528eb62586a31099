"""The short-run dynamics, judged away from frequency zero."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arma import whiten
from ..numerics.arrays import Floats
from ..numerics.filters import difference_about_level
from ..numerics.spectrum import max_bandwidth, periodogram
from ..series.sample import Sample

MOST_BINS = 160
_FINE, _COARSE = np.linspace(-0.9, 0.9, 73), np.linspace(-0.9, 0.9, 19)
# Rows of φ and θ: white noise, AR(1), MA(1) and ARMA(1,1).
_MODELS = np.array(
    [
        (0, 0),
        *((value, 0) for value in _FINE),
        *((0, value) for value in _FINE),
        *((phi, theta) for phi in _COARSE for theta in _COARSE if abs(phi + theta) > 0.25),
    ]
).round(6)
_ROOTS = np.unique(_MODELS * [-1, 1])
_AR, _MA = np.searchsorted(_ROOTS, _MODELS * [-1, 1]).T


@dataclass(frozen=True)
class ShortRun:
    """(1 − ar·L) Δ^d y = (1 + ma·L) ε."""

    d: float
    ar: float
    ma: float

    def shocks(self, x: Floats) -> Floats:
        return whiten(difference_about_level(x, self.d), np.array([self.ar]), np.array([-self.ma]))

    def spectrum(self, frequencies: Floats) -> Floats:
        return _arma_spectra(np.array([[self.ar, self.ma]]), frequencies).ravel()


def fit_short_run(
    sample: Sample, penalty: float | None = None, whole: bool = False, with_ar: bool = True
) -> ShortRun:
    """Whittle's likelihood on a grid; a term costs `penalty`, by default BIC's.

    Unless `whole`, the lowest √T/2 frequencies are left out: with them, level breaks pass for long
    memory with a negative MA term.
    """
    lowest = 1 if whole else 1 + math.sqrt(len(sample)) / 2
    misfits, ds = sample.once(("short run", whole), lambda: _misfits(sample.values, lowest))
    cost = (penalty or math.log(len(sample))) * np.count_nonzero(_MODELS, axis=1)
    best = int(np.argmin(np.where(with_ar | (_MODELS[:, 0] == 0), misfits + cost, np.inf)))
    return ShortRun(float(ds[best]), *_MODELS[best].tolist())


def _misfits(x: Floats, lowest: float) -> tuple[Floats, Floats]:
    """−2 log likelihood of each model at its best d, and that d."""
    n, top, steps = len(x), max_bandwidth(len(x)), np.diff(x, prepend=x[0])
    # The ends of a wandering series would leak into every frequency.
    lost = int(steps.var() < 0.5 * x.var())
    ordinates = periodogram(steps if lost else x, top)
    edges = np.unique(np.geomspace(lowest, top + 1, MOST_BINS).round().astype(int)) - 1
    counts, sums = np.diff(edges), np.add.reduceat(ordinates, edges[:-1])
    frequencies = np.pi * (edges[:-1] + edges[1:] + 1) / n
    ds = np.linspace(-0.9, 0.9, 73) if lost else np.linspace(-0.5, 0.9, 57)
    memory = np.outer(-2 * ds, np.log(2 * np.sin(frequencies / 2)))
    # A spectrum is a ratio of two factors, each of which many models share.
    factors = 1 + _ROOTS[:, None] ** 2 + 2 * _ROOTS[:, None] * np.cos(frequencies)
    logs, total = np.log(factors) @ counts, counts.sum()
    variances = (factors[_AR] * (sums / factors)[_MA]) @ np.exp(-memory.T) + 1e-300
    variances *= np.exp(memory @ counts / total)
    values = total * np.log(variances.min(axis=1)) + logs[_MA] - logs[_AR]
    return 2 * values, lost + ds[variances.argmin(axis=1)]


def _arma_spectra(models: Floats, frequencies: Floats) -> Floats:
    phi, theta, cosines = models[:, :1], models[:, 1:], np.cos(frequencies)
    return np.asarray((1 + theta**2 + 2 * theta * cosines) / (1 + phi**2 - 2 * phi * cosines))
