"""What the posterior may ask of an explanation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...numerics.arrays import Floats
from ...settings import Settings
from ..forecasting.scenario import Scenario
from ..preparation.series import PreparedSeries


class Cell(NamedTuple):
    """A stretch of d around `d`, of no width for a point mass, and its posterior share."""

    d: float
    width: float
    share: float


class DatePosterior(NamedTuple):
    """The probability of each position, from `first` on."""

    first: int
    probabilities: Floats


class Regimes(NamedTuple):
    """Two levels that recur, the lower first.

    Attributes
    ----------
    levels
        In the units of the series.
    durations
        How many periods each lasts, on average.
    probabilities
        That the last observation is at each.
    """

    levels: tuple[float, float]
    durations: tuple[float, float]
    probabilities: tuple[float, float]


class Explanation(ABC):
    """One account of a series, with its parameters integrated out.

    Attributes
    ----------
    label, mean_kind
        What it counts towards in `Verdict.probabilities` and `Verdict.mean_probabilities`.
    log_mass
        The log of its prior mass times its evidence, the marginal likelihood.
    positions, date_posteriors
        Its likeliest dates, and the posterior of each.
    direction
        Set where its date is that of a change in the dynamics, and not in the mean.
    regimes
        Set where its levels recur.
    """

    label: str
    mean_kind: str
    log_mass: float
    positions: tuple[int, ...] = ()
    date_posteriors: Sequence[DatePosterior] = ()
    direction: str | None = None
    regimes: Regimes | None = None

    @classmethod
    @abstractmethod
    def fit(
        cls, series: PreparedSeries, settings: Settings, best: float
    ) -> Sequence["Explanation"]:
        """Every explanation of this kind. What lies far below the log mass `best` may be rough."""

    @classmethod
    @abstractmethod
    def prior_masses(cls, series: PreparedSeries, settings: Settings) -> dict[str, float]:
        """The prior mass that this kind gives to each of its labels."""

    @abstractmethod
    def cells(self) -> list[Cell]:
        """The posterior of d at the end of the sample, given this explanation."""

    @abstractmethod
    def scenario(self, d: float) -> Scenario:
        """What forecasts from one of its cells, with the likeliest short run there."""

    @abstractmethod
    def mean_path(self) -> list[tuple[int, float]]:
        """The corners of the fitted mean, as (observation number, prepared value)."""

    @abstractmethod
    def describe(self) -> str:
        """In words, such as "short memory around 2 level breaks"."""
