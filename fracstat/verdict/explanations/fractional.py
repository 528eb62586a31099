"""One order of integration throughout, around a mean that may move.

y = mean + u, with φ(L) Δ^d u = (1 + θL) σ s_t ε_t. There is one such explanation for each band
of d, kind of mean and number of breaks.
"""

import numpy as np

from ...settings import Settings
from ..dynamics import Dynamics
from ..integration.over_memory import MemoryIntegral
from ..integration.regression import Regression
from ..integration.search import Search
from ..preparation.series import PreparedSeries
from ..prior import PRIOR, Band
from ..window import break_window
from ..wording import NAMES
from .interface import Cell, Explanation


class FractionalAroundMean(Explanation):
    def __init__(self, regression: Regression, integral: MemoryIntegral, first: int) -> None:
        self.regression, self.integral, self.mean = regression, integral, integral.mean
        self.label, self.mean_kind = _label(integral.band, self.mean.kind), self.mean.kind
        self.log_mass, self.positions = integral.log_mass, self.mean.positions
        self.first_position, self.date_posteriors = first, integral.date_posteriors

    @classmethod
    def fit(cls, series: PreparedSeries, settings: Settings, best: float) -> list[Explanation]:
        regression, window = Regression(series), break_window(series.nobs, settings)
        integrals = Search(regression, window, _bands(series), best).integrals()
        return [cls(regression, integral, window.first) for integral in integrals]

    def cells(self) -> list[Cell]:
        ds, log_masses = self.integral.log_masses()
        shares, whole = np.exp(log_masses - self.log_mass), self.integral.band.whole
        return [
            Cell(d, 0.0 if d in whole else self.integral.cell_width, share)
            for d, share in zip(ds.tolist(), shares.tolist(), strict=True)
        ]

    def dynamics_at(self, d: float) -> Dynamics:
        return self.integral.dynamics_near(d)

    def mean_path(self) -> list[tuple[int, float]]:
        path = self.regression.path(self.mean, self.integral.likeliest)
        return [(at, float(path[at - 1])) for at in self.mean.corners(len(path))]

    def describe(self) -> str:
        around = self.mean.describe(walks=self.label == "unit_root")
        return f"{NAMES[self.integral.band.label]} {around}"


def _label(band: Band, mean_kind: str) -> str:
    shifts = band.label == "short_memory" and mean_kind == "level_breaks"
    return "level_breaks" if shifts else band.label


def _bands(series: PreparedSeries) -> list[Band]:
    """A cycle lowers the spectrum around it as antipersistence would, and so rules that out."""
    return [b for b in PRIOR.memory.bands if not (series.cyclical and b.label == "antipersistent")]
