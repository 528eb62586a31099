"""A series split into its seasons and fixed cycles, and the rest."""

from dataclasses import dataclass, replace

from ...numerics.arrays import Floats
from .calendar import Calendar
from .cycles import find_cycle
from .patterns import Pattern
from .scales import Pilot, fit_pilot
from .seasons import find_seasons


@dataclass(frozen=True, eq=False)
class Decomposition:
    """`pilot` is fitted to `rest`. `period` is that of a cycle that no calendar explains."""

    rest: Floats
    pilot: Pilot
    patterns: tuple[Pattern, ...] = ()
    seasonal: bool = False
    period: float | None = None

    def without(self, pattern: Pattern) -> "Decomposition":
        rest = self.rest - pattern.values
        return replace(self, rest=rest, pilot=fit_pilot(rest), patterns=(*self.patterns, pattern))


def decompose(x: Floats, calendar: Calendar | None) -> Decomposition:
    found = Decomposition(x, fit_pilot(x))
    if calendar and calendar.has_seasons and (seasons := find_seasons(x, found.pilot, calendar)):
        found = replace(found.without(seasons), seasonal=True)
    if cycle := find_cycle(found.rest, found.pilot):
        found = replace(found.without(cycle[0]), period=cycle[1])
    return found
