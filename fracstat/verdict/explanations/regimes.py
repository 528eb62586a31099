"""Two levels that recur, under short memory: Markov switching, as in Hamilton (1989).

Its spectrum is nearly that of long memory, but its likelihood is not.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats
from ...settings import Settings
from ..dynamics import Dynamics
from ..forecasting.scenario import Projection, Scenario
from ..integration.switching import Switching, SwitchingFit, fit_switching
from ..means import REGIMES, Shifts
from ..preparation.series import PreparedSeries
from ..prior import PRIOR
from ..wording import NAMES
from .interface import Cell, DatePosterior, Explanation, Regimes


class RecurringRegimes(Explanation):
    label, mean_kind = "level_breaks", REGIMES

    def __init__(self, series: PreparedSeries, fit: SwitchingFit) -> None:
        self.series, self.model, self.pairs = series, fit.model, fit.pairs
        self.log_mass = fit.log_evidence + math.log(PRIOR.regimes.mass)
        self.high_chances = fit.pairs[:, :, 1].sum(axis=1)
        self.is_high = self.high_chances > 0.5
        self.positions = tuple((np.flatnonzero(np.diff(self.is_high)) + 1).tolist())
        self.date_posteriors = [self._switch_date(i) for i in range(len(self.positions))]
        today, model = float(np.clip(self.high_chances[-1], 0, 1)), self.model
        low, high = (float(series.in_units(level)) for level in (model.low, model.high))
        self.regimes = Regimes((low, high), (1 / model.rises, 1 / model.falls), (1 - today, today))

    @classmethod
    def fit(cls, series: PreparedSeries, settings: Settings, best: float) -> list[Explanation]:
        prior = PRIOR.regimes
        fit = fit_switching(series, best - math.log(prior.mass)) if settings.max_breaks else None
        found = [cls(series, fit)] if fit else []
        return [one for one in found if len(one.positions) >= prior.fewest_switches]

    @classmethod
    def prior_masses(cls, series: PreparedSeries, settings: Settings) -> dict[str, float]:
        return {cls.label: PRIOR.regimes.mass * bool(settings.max_breaks)}

    def cells(self) -> list[Cell]:
        return [Cell(0.0, 0.0, 1.0)]

    def scenario(self, d: float) -> Scenario:
        model, x = self.model, self.series.values
        noise = x - model.low - (model.high - model.low) * self.high_chances
        dynamics, today = Dynamics(0.0, 0.0, model.phi, 0.0), float(self.high_chances[-1])
        return SwitchingScenario(dynamics, model, noise, today, float(self.high_chances.sum()))

    def mean_path(self) -> list[tuple[int, float]]:
        levels = np.where(self.is_high, self.model.high, self.model.low)
        return [(at, float(levels[at - 1])) for at in Shifts(self.positions).corners(len(levels))]

    def describe(self) -> str:
        return f"{NAMES['short_memory']} around two levels that recur"

    def _switch_date(self, i: int) -> DatePosterior:
        """Among the switches of its direction, up to halfway to its neighbours."""
        before, at, after = (0, *self.positions, self.series.nobs)[i : i + 3]
        first, stop = min((before + at) // 2 + 1, at), max((at + after + 1) // 2, at + 1)
        chances = self.pairs[first:stop, int(not self.is_high[at]), int(self.is_high[at])]
        return DatePosterior(first, chances / chances.sum())


@dataclass(frozen=True, eq=False)
class SwitchingScenario(Scenario):
    """The likelier of today's levels goes on, and to be at the other one counts as a new break.

    `noise` is the series less its expected level, and `time_high` the periods at the high one.
    """

    dynamics: Dynamics
    model: Switching
    noise: Floats
    high_today: float
    time_high: float

    def project(self, horizon: int) -> Projection:
        low, high, phi, _, rises, falls = self.model
        steps, n, is_high = np.arange(1, horizon + 1), len(self.noise), self.high_today > 0.5
        usual = rises / (rises + falls)
        high_chances = usual + (self.high_today - usual) * (1 - rises - falls) ** steps
        shocks, time_here = self.dynamics.whiten(self.noise), n - self.time_high
        level_error = shocks.std() / (1 - phi) / math.sqrt(self.time_high if is_high else time_here)
        doubt_today = (high - low) * math.sqrt(max(self.high_today * (1 - self.high_today), 0))
        return Projection(
            centre=(high if is_high else low) + phi**steps * self.noise[-1],
            loadings=np.array([level_error * (1 - phi**steps), doubt_today * phi**steps]),
            response=self.dynamics.response(horizon - 1),
            shocks=shocks,
            free=n - len(self.model),
            break_chance=1 - high_chances if is_high else high_chances,
            break_shift=np.full(horizon, low - high if is_high else high - low),
            break_variance=np.zeros(horizon),
        )
