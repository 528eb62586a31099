"""The kinds of mean that a series can move around."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..series.plurals import counted
from .kernels.short_run import RAMP, STEP


class Term(NamedTuple):
    """A regressor: a shape that starts after so many observations, and its prior spread.

    A STEP is 1 from there on. A RAMP rises by 1 over the length of the sample.
    """

    shape: int
    start: int
    sd: float

    def values(self, nobs: int, length: int) -> Floats:
        """At the first `length` observations, which may reach beyond the sample's `nobs`."""
        since = np.maximum(np.arange(1.0, length + 1) - self.start, 0)
        return since / nobs if self.shape == RAMP else np.sign(since)


class Spreads(NamedTuple):
    """The prior standard deviations of a mean's coefficients, for one series and one d."""

    level: float
    line: float
    shift: float
    kink: float
    shift_from_line: float = 1.0


@dataclass(frozen=True)
class Mean:
    """A level, perhaps a line, and a break after each of `positions`."""

    positions: tuple[int, ...] = ()

    kind: ClassVar[str]
    has_line: ClassVar[bool] = False
    break_shape: ClassVar[int] = STEP

    def terms(self, spreads: Spreads) -> list[Term]:
        line = [Term(RAMP, 0, spreads.line)] * self.has_line
        breaks = [self.break_term(position, spreads) for position in self.positions]
        return [Term(STEP, 0, spreads.level), *line, *breaks]

    def break_term(self, position: int, spreads: Spreads) -> Term:
        shift = spreads.shift_from_line if self.has_line else spreads.shift
        sd = spreads.kink if self.break_shape == RAMP else shift
        return Term(self.break_shape, position, sd)

    def corners(self, nobs: int) -> list[int]:
        """The observations, counted from 1, between which the mean is a straight line."""
        landings = [position + 1 for position in self.positions if self.break_shape == STEP]
        return sorted({1, *self.positions, *landings, nobs})

    def describe(self, walks: bool) -> str:
        """A series that `walks` has a unit root, and so no mean to return to."""
        raise NotImplementedError


class Constant(Mean):
    kind = "constant"

    def describe(self, walks: bool) -> str:
        return "without drift" if walks else "around a constant mean"


class Line(Mean):
    kind, has_line, break_shape = "trend", True, RAMP

    def describe(self, walks: bool) -> str:
        return "with drift" if walks else "around a linear trend"


class Shifts(Mean):
    kind = "level_breaks"

    def describe(self, walks: bool) -> str:
        count = len(self.positions)
        return (
            f"with {counted(count, 'jump')}" if walks else f"around {counted(count, 'level break')}"
        )


class Kinks(Mean):
    kind, has_line, break_shape = "trend_breaks", True, RAMP

    def describe(self, walks: bool) -> str:
        count = len(self.positions)
        if walks:
            return f"with {counted(count, 'change')} of drift"
        return f"around a trend with {counted(count, 'kink')}"


class LineWithShifts(Mean):
    """The crash model of Perron (1989)."""

    kind, has_line = "trend_and_level_breaks", True

    def describe(self, walks: bool) -> str:
        count = len(self.positions)
        if walks:
            return f"with drift and {counted(count, 'jump')}"
        return f"around a linear trend with {counted(count, 'level break')}"


UNBROKEN: tuple[Mean, ...] = (Constant(), Line())
# Each kind with breaks, and what it is without them.
BROKEN: dict[type[Mean], Mean] = {Shifts: Constant(), Kinks: Line(), LineWithShifts: Line()}
# Levels that recur have no regressors; their explanation has a likelihood of its own.
REGIMES = "regimes"
MEANS = (*(mean.kind for mean in UNBROKEN), *(broken.kind for broken in BROKEN), REGIMES)
TRENDING = (Line.kind, Kinks.kind, LineWithShifts.kind)
