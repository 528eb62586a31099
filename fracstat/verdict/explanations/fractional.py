"""One order of integration throughout, around a mean that may move.

y = mean + u, with φ(L) Δ^d u = (1 + θL) σ s_t ε_t. There is one such explanation for each band
of d, kind of mean and number of breaks.
"""

import math
from collections import defaultdict

import numpy as np

from ...settings import Settings
from ..forecasting.new_breaks import BreaksSoFar
from ..forecasting.regression import RegressionScenario
from ..forecasting.scenario import Scenario
from ..integration.break_masses import log_count
from ..integration.grids import ar_mass, memory_cells
from ..integration.over_memory import MemoryIntegral
from ..integration.regression import Regression
from ..integration.search import Search
from ..kernels.short_run import STEP
from ..means import BROKEN, Shifts
from ..preparation.series import PreparedSeries
from ..prior import PRIOR, Band
from ..window import Window, break_window
from ..wording import NAMES
from .interface import Cell, DatePosterior, Explanation


class FractionalAroundMean(Explanation):
    def __init__(self, regression: Regression, integral: MemoryIntegral, window: Window) -> None:
        self.regression, self.integral, self.mean = regression, integral, integral.mean
        self.label, self.mean_kind = _label(integral.band, self.mean.kind), self.mean.kind
        self.log_mass, self.positions = integral.log_mass, self.mean.positions
        self.date_posteriors = [DatePosterior(window.first, p) for p in integral.date_posteriors]
        self.window = window

    @classmethod
    def fit(cls, series: PreparedSeries, settings: Settings, best: float) -> list[Explanation]:
        regression, window = Regression(series), break_window(series.nobs, settings)
        integrals = Search(regression, window, _bands(series), best).integrals()
        return [cls(regression, integral, window) for integral in integrals]

    @classmethod
    def prior_masses(cls, series: PreparedSeries, settings: Settings) -> dict[str, float]:
        """Less what the limits on the AR terms and on the number of breaks cut off."""
        n, masses = series.nobs, defaultdict[str, float](float)
        counts = range(1, break_window(n, settings).most + 1)
        for band in _bands(series):
            for kind, share in band.means.items():
                label = _label(band, kind)
                centres, log_masses = memory_cells(band, 1, kind)
                mass = np.exp(log_masses).sum() * ar_mass(PRIOR.ar(float(centres[0])), n)
                mass += sum(whole * ar_mass(PRIOR.ar(d), n) for d, whole in band.whole.items())
                if any(broken.kind == kind for broken in BROKEN):
                    mass *= sum(
                        math.exp(log_count(k, band.label == "short_memory" and kind == Shifts.kind))
                        for k in counts
                    )
                masses[label] += share * float(mass)
        return masses

    def cells(self) -> list[Cell]:
        ds, log_masses = self.integral.log_masses()
        shares, whole = np.exp(log_masses - self.log_mass), self.integral.band.whole
        return [
            Cell(d, 0.0 if d in whole else self.integral.cell_width, share)
            for d, share in zip(ds.tolist(), shares.tolist(), strict=True)
        ]

    def scenario(self, d: float) -> Scenario:
        regression, mean = self.regression, self.mean
        breaks = BreaksSoFar(mean.break_shape, len(mean.positions), self.window.last)
        return RegressionScenario(
            regression.series,
            self.integral.dynamics_near(d),
            tuple(regression.terms(mean, d)),
            breaks if self.window.most else None,
        )

    def mean_path(self) -> list[tuple[int, float]]:
        path = self.regression.path(self.mean, self.integral.likeliest)
        return [(at, float(path[at - 1])) for at in self.mean.corners(len(path))]

    def describe(self) -> str:
        around = self.mean.describe(walks=self.label == "unit_root")
        return f"{NAMES[self.integral.band.label]} {around}"


def _label(band: Band, mean_kind: str) -> str:
    shifts = any(kind.kind == mean_kind and kind.break_shape == STEP for kind in BROKEN)
    return "level_breaks" if shifts and band.label == "short_memory" else band.label


def _bands(series: PreparedSeries) -> list[Band]:
    """A cycle lowers the spectrum around it as antipersistence would, and so rules that out."""
    return [b for b in PRIOR.memory.bands if not (series.cyclical and b.label == "antipersistent")]
