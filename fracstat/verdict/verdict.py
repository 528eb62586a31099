"""What `diagnose` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..checks import InputError, check_count
from ..numerics.arrays import Floats
from ..result import FrozenDict, Result
from .dynamics import Dynamics


@dataclass(frozen=True)
class Rival:
    """A label with its likeliest explanation. `score` is −2 log of its probability."""

    label: str
    score: float
    description: str
    positions: tuple[int, ...] = ()
    direction: str | None = None


@dataclass(frozen=True)
class Verdict:
    """A summary of the posterior over explanations.

    Attributes
    ----------
    label
        The most probable of `probabilities`, or "inconclusive" if that has under 0.6.
    d, interval
        The posterior median and central interval; after a change in persistence, of the last
        regime. Where one value holds the whole interval, `d_mass` is its probability.
    mean, mean_path
        "constant", "trend", "level_breaks" or "trend_breaks"; and the fitted mean's corners as
        (observation number, value), without the means of the seasons if it is `seasonal`.
    break_positions, break_dates, break_intervals
        The breaks of the mean, or the change in persistence, which has a `direction`. An
        interval holds the lowest and highest position.
    evidence, dissent
        The headline tests, and those of them that contradict the label.
    """

    label: str
    d: float | None
    interval: tuple[float, float] | None
    break_positions: tuple[int, ...]
    break_dates: tuple[pd.Timestamp, ...]
    reasons: tuple[str, ...]
    rivals: tuple[Rival, ...] = ()
    evidence: tuple[Result, ...] = field(default=(), repr=False)
    probabilities: Mapping[str, float] = field(default_factory=dict, hash=False)
    mean: str | None = None
    mean_probabilities: Mapping[str, float] = field(default_factory=dict, hash=False)
    break_intervals: tuple[tuple[int, int], ...] = ()
    direction: str | None = None
    d_mass: float | None = None
    seasonal: bool = False
    mean_path: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    dissent: tuple[Result, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    draws: tuple[Dynamics, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name in ("probabilities", "mean_probabilities"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    def response(self, horizon: int) -> Floats:
        """The share of a shock that is left after 0 … `horizon` periods: its posterior median."""
        horizon = check_count("horizon", horizon)
        if not self.draws:
            raise InputError(f"No model was fitted, so there is no response. {self.reasons[0]}")
        paths = {draw: draw.response(horizon) for draw in set(self.draws)}
        return np.asarray(np.median([paths[draw] for draw in self.draws], axis=0).round(12))
