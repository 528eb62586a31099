"""One draw from the posterior, and the future that it implies."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...numerics.arrays import Floats
from ..dynamics import Dynamics


class Projection(NamedTuple):
    """The next values of the prepared series: centre + z·loadings + the response to new shocks.

    z is standard normal, and stands for the errors of the parameters. `shocks` are those of the
    sample, and `free` is how many degrees of freedom they keep. By each horizon a new break has
    come with `break_chance`, and then adds `break_shift` and `break_variance`.
    """

    centre: Floats
    loadings: Floats
    response: Floats
    shocks: Floats
    free: float
    break_chance: Floats
    break_shift: Floats
    break_variance: Floats


class Scenario(ABC):
    """It holds none of the search's working arrays, so that a verdict stays small."""

    dynamics: Dynamics

    @abstractmethod
    def project(self, horizon: int) -> Projection:
        """Its future, for so many periods."""
