"""A change in persistence: I(0) on one side of a date and I(1) on the other."""

import math

import numpy as np

from ...numerics.arrays import Floats
from ...settings import Settings
from ..dynamics import Dynamics
from ..forecasting.regression import RegressionScenario
from ..forecasting.scenario import Scenario
from ..kernels.recursions import add_change_dates
from ..kernels.short_run import STEP
from ..means import Term
from ..preparation.series import PreparedSeries
from ..prior import PRIOR
from ..window import trimmed
from ..wording import CHANGES
from .interface import Cell, DatePosterior, Explanation

DIRECTIONS = ("to_i1", "to_i0")
# Rows of the φ and θ of both regimes, a further MA term of the walk, and their log prior.
SHORT_RUNS = np.array(
    [
        (phi, theta, walk_theta, math.log(ar_mass * ma_mass))
        for phi, ar_mass in PRIOR.change.ar.items()
        for theta, walk_theta, ma_mass in (
            *((theta, 0, mass) for theta, mass in PRIOR.change.ma.items()),
            *((0, theta, mass) for theta, mass in PRIOR.change.ma_of_walk_alone.items()),
        )
    ]
)
# Of the I(0) regime's level, by direction.
LEVEL_SDS = np.array([PRIOR.mean.level_sd, PRIOR.change.later_level_sd])


class ChangeInPersistence(Explanation):
    """`log_masses` and `fits` have a row for each date: its likeliest level and short run."""

    label, mean_kind = "persistence_change", "constant"

    def __init__(
        self, series: PreparedSeries, direction: str, first: int, log_masses: Floats, fits: Floats
    ) -> None:
        self.series, self.direction = series, direction
        total, best = np.logaddexp.reduce(log_masses), int(log_masses.argmax())
        self.log_mass = float(total) + math.log(PRIOR.change.mass / len(DIRECTIONS))
        self.positions = (first + best,)
        self.date_posteriors = [DatePosterior(first, np.exp(log_masses - total))]
        self.level, self.ends_walking = float(fits[best, 0]), direction == "to_i1"
        phi, theta, walk_theta, _ = SHORT_RUNS[int(fits[best, 1])].tolist()
        theta += walk_theta * self.ends_walking
        self.last_dynamics = Dynamics(float(self.ends_walking), theta, phi, 0.0)

    @classmethod
    def fit(cls, series: PreparedSeries, settings: Settings, best: float) -> list[Explanation]:
        first, last = trimmed(series.nobs, min(settings.trim, PRIOR.change.shortest_regime))
        positions = np.arange(first, last + 1)
        values, fits = np.empty((2, len(positions))), np.zeros((2, len(positions), 2))
        offset = series.pilot.skew_offset
        add_change_dates(
            series.values, series.weights, offset, SHORT_RUNS, first, LEVEL_SDS, values, fits
        )
        values += _log_date_prior(positions, series.nobs)
        return [cls(series, way, first, values[i], fits[i]) for i, way in enumerate(DIRECTIONS)]

    @classmethod
    def prior_masses(cls, series: PreparedSeries, settings: Settings) -> dict[str, float]:
        return {cls.label: PRIOR.change.mass}

    def cells(self) -> list[Cell]:
        return [Cell(self.last_dynamics.d, 0.0, 1.0)]

    def scenario(self, d: float) -> Scenario:
        """The last regime goes on."""
        level = Term(STEP, 0, float(LEVEL_SDS[-1]))
        return RegressionScenario(
            self.series, self.last_dynamics, (level,), since=self.positions[0]
        )

    def mean_path(self) -> list[tuple[int, float]]:
        """Only the I(0) regime has a mean."""
        (position,) = self.positions
        ends = (1, position) if self.ends_walking else (position + 1, self.series.nobs)
        return [(at, self.level) for at in ends]

    def describe(self) -> str:
        return f"a change from {CHANGES[str(self.direction)]}"


def _log_date_prior(positions: np.ndarray, nobs: int) -> Floats:
    shorter_regime = np.minimum(positions, nobs - positions)
    long_enough = math.floor(PRIOR.change.shortest_regime * nobs)
    masses = np.minimum(shorter_regime / long_enough, 1) ** PRIOR.change.short_regime_power
    return np.asarray(np.log(masses / masses.sum()))
