"""A series split into its seasons and fixed cycles, and the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...numerics.arrays import Floats
from ..prior import PRIOR
from .background import Background
from .calendar import Calendar, Rotation
from .cycles import find_cycle
from .patterns import Pattern
from .scales import Pilot, fit_pilot
from .seasons import find_seasons, yearly_echo
from .slow_cycles import find_yearly_cycle

# Seasons without their dates can drift and grow too. They are tried for a cycle of a whole number
# of periods up to this one, and for quarters and months if the differences echo so strongly.
LONGEST_ROTATION, USUAL_ROTATIONS, STRONG_ECHO = 24, (4, 12), 0.6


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


def without_seasons(x: Floats, calendar: Calendar | None) -> Decomposition:
    found = Decomposition(x, fit_pilot(x))
    if calendar and calendar.has_seasons and (seasons := find_seasons(x, found.pilot, calendar)):
        found = replace(found.without(seasons), seasonal=True)
    if calendar and (year := find_yearly_cycle(found.rest, found.pilot, calendar)):
        found = replace(found.without(year), seasonal=True)
    return found


def without_cycles(parts: Decomposition) -> Decomposition:
    """Each further kind of cycle must be clearly likelier than the simpler ones."""
    best, *others = [*_with_each_cycle(parts)] or [parts]
    for other in others:
        old, new = (Background(one.rest, other.pilot).log_likelihood for one in (best, other))
        best = other if new - old > PRIOR.cycles.log_odds_against_a_simpler_cycle else best
    return best


def _with_each_cycle(parts: Decomposition) -> Iterator[Decomposition]:
    x, pilot = parts.rest, parts.pilot
    lengths = {n for n in USUAL_ROTATIONS if 3 * n <= len(x) and yearly_echo(x, n) > STRONG_ECHO}
    if cycle := find_cycle(x, pilot):
        pattern, period = cycle
        yield replace(parts.without(pattern), period=period)
        if period == round(period) <= LONGEST_ROTATION:
            lengths.add(round(period))
    for length in sorted(lengths):
        if seasons := find_seasons(x, pilot, Rotation(length, len(x))):
            yield replace(parts.without(seasons), period=length)
