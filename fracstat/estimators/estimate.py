"""What the semiparametric estimators return."""

import math
from dataclasses import dataclass

from scipy import special

from ..checks import check_between


@dataclass(frozen=True)
class MemoryEstimate:
    """An estimate of d from `bandwidth` frequencies, after removing `n_breaks` level breaks."""

    d: float
    se: float
    bandwidth: int
    estimator: str
    n_breaks: int = 0
    notes: tuple[str, ...] = ()

    def interval(self, coverage: float = 0.95) -> tuple[float, float]:
        check_between("coverage", coverage, 0, 1)
        half = float(special.ndtri((1 + coverage) / 2)) * self.se
        return self.d - half, self.d + half


def asymptotic_se(bandwidth: int) -> float:
    return 1 / (2 * math.sqrt(bandwidth))


def boundary_notes(d: float, bounds: tuple[float, float]) -> tuple[str, ...]:
    if min(d - bounds[0], bounds[1] - d) > 1e-4:
        return ()
    return (f"d is at the boundary of the range searched, {bounds[0]:g} to {bounds[1]:g}.",)
