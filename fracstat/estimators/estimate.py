"""What the semiparametric estimators return."""

import math
from dataclasses import dataclass

import pandas as pd
from scipy import special

from ..checks import check_between
from ..numerics.spectrum import centred_logs
from ..series.periods import period_labels
from ..views import View, Viewed, noted


@dataclass(frozen=True)
class MemoryEstimate(Viewed):
    """An estimate of d from `bandwidth` frequencies, after removing `n_breaks` breaks."""

    d: float
    se: float
    bandwidth: int
    estimator: str
    n_breaks: int = 0
    notes: tuple[str, ...] = ()
    # Only of breaks that the estimator itself removed.
    break_positions: tuple[int, ...] = ()
    break_dates: tuple[pd.Timestamp, ...] = ()

    def interval(self, coverage: float = 0.95) -> tuple[float, float]:
        """A confidence interval for d, from the normal distribution.

        Parameters
        ----------
        coverage
            The confidence level.

        Returns
        -------
        tuple of float
            The lower and the upper end. They allow for no bias from short-run dynamics.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
        >>> [round(end, 2) for end in fs.local_whittle(y).interval()]
        [0.2, 0.5]
        """
        check_between("coverage", coverage, 0, 1)
        half = float(special.ndtri((1 + coverage) / 2)) * self.se
        return self.d - half, self.d + half

    def _view(self) -> View:
        breaks = period_labels(self.break_dates) or self.break_positions
        facts = [
            ("d", f"{self.d:z.3f} (se {self.se:.3f})"),
            ("95% interval", "{:z.3f} to {:z.3f}".format(*self.interval())),
            ("bandwidth", str(self.bandwidth)),
            ("breaks removed", ", ".join(map(str, breaks)) or str(self.n_breaks or "")),
        ]
        return View(self.estimator, facts + noted(self.notes))


def effective_bandwidth(bandwidth: int) -> float:
    """Hurvich and Chen's c_m = Σ ν_j², as in Shimotsu (2006, section 3.2). c_m/m rises to 1."""
    nu = centred_logs(bandwidth)
    return float((nu**2).sum())


def standard_error(bandwidth: int) -> float:
    """1/(2√c_m): the limit 1/(2√m) is too small at the bandwidths in use."""
    return 1 / (2 * math.sqrt(effective_bandwidth(bandwidth)))


def boundary_notes(d: float, bounds: tuple[float, float]) -> tuple[str, ...]:
    if min(d - bounds[0], bounds[1] - d) > 1e-4:
        return ()
    return (f"d is at the boundary of the range searched, {bounds[0]:g} to {bounds[1]:g}.",)
