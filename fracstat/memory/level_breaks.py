"""A semiparametric test of the order of integration that allows for level breaks.

H0: the series is I(d0) around up to k level breaks at unknown dates.

Iacone, F., Nielsen, M. Ø. and Taylor, A. M. R. (2021). Semiparametric tests for the order of
integration in the possible presence of level breaks.
"""

import math

import numpy as np

from ..breaks.search import around, choose_level_breaks, level_residuals
from ..checks import check_between, floor
from ..nulls.pvalues import RELATIONS, check_alternative, normal
from ..numerics.arrays import Floats
from ..numerics.filters import difference
from ..numerics.spectrum import (
    MIN_BANDWIDTH,
    centred_logs,
    choose_bandwidth,
    first_autocorrelation,
    max_bandwidth,
    ordinates_of,
)
from ..result import Result
from ..series.sample import KnownBreaks, SeriesLike, as_sample


def memory_test(
    y: SeriesLike,
    d0: float = 0.0,
    *,
    breaks: int | str = "hqic",
    at: KnownBreaks = None,
    bandwidth: int | str = "auto",
    alternative: str = "two-sided",
    max_breaks: int = 5,
    trim: float = 0.15,
    spacing: float = 0.10,
) -> Result:
    """Test H0: d = d0, around level breaks at unknown dates.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    d0
        The memory under H0, between −0.5 and 0.5.
    breaks
        The number of level breaks to fit, or the criterion that picks it: "hqic" or "bic".
    at
        Known breaks, as positions or dates. They take the place of `breaks`.
    bandwidth
        The number of frequencies m, or "auto" for m_LR. m_LR rejects too often under ARCH:
        prefer a fixed bandwidth for returns.
    alternative
        "two-sided", "greater" (more memory than d0) or "less".
    max_breaks
        The most breaks that a criterion may pick.
    trim
        The share of the sample at each end in which no break is sought.
    spacing
        The least distance between two breaks, as a share of the sample.

    Returns
    -------
    Result
        The statistic is t_m, which is standard normal under H0. ``details["lm"]`` is its square.

    References
    ----------
    Iacone, Nielsen and Taylor (2021). Semiparametric tests for the order of integration in the
    possible presence of level breaks.

    Examples
    --------
    White noise with one shift looks like long memory until the break is allowed for.

    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> fs.memory_test(y, breaks=0).rejects(), fs.memory_test(y, breaks=1).rejects()
    (True, False)
    """
    sample = as_sample(y)
    d0 = check_between("d0", d0, -0.5, 0.5)
    check_alternative(alternative)
    positions = choose_level_breaks(sample, breaks, at, max_breaks, trim, spacing)
    residuals = level_residuals(sample, positions)
    u = residuals.values
    notes: tuple[str, ...] = ()
    if bandwidth == "auto":
        m = automatic_bandwidth(u, d0)
        if m <= _bandwidth_floor(len(u)):
            notes = ("The automatic bandwidth is at its floor, where the test has little power.",)
    else:
        m = choose_bandwidth(bandwidth, len(u))
    transform = residuals.once("transform", lambda: np.fft.rfft(u))
    t = _t_statistic(ordinates_of(transform, u, m), d0)
    searched = {"breaks": breaks, "max_breaks": max_breaks, "trim": trim, "spacing": spacing}
    return Result(
        name="memory_test",
        **normal(t, alternative),
        null=f"d = {d0:g} {around(len(positions))}",
        alternative=f"d {RELATIONS[alternative]} {d0:g}",
        nobs=len(u),
        break_positions=positions,
        break_dates=sample.dates_at(positions),
        settings={
            "d0": d0,
            "n_breaks": len(positions),
            "bandwidth": m,
            "bandwidth_rule": "auto" if bandwidth == "auto" else "fixed",
            "alternative": alternative,
            **(searched if at is None else {"at": positions}),
        },
        details={"lm": t * t},
        notes=notes,
    )


def _t_statistic(ordinates: Floats, d0: float) -> float:
    """Equation (7). Constant factors of λ_j^(2·d0) cancel, so exp(2·d0·ν_j) stands for it."""
    m = len(ordinates)
    nu = centred_logs(m)
    terms = np.exp(2 * d0 * nu) * ordinates
    return float(-math.sqrt(m) * (nu @ terms) / terms.sum())


def automatic_bandwidth(u: Floats, d0: float) -> int:
    """m_LR of equation (S.1), within its bounds."""
    return bandwidth_for(len(u), first_autocorrelation(difference(u, d0)))


def bandwidth_for(n: int, phi: float) -> int:
    """m_LR for an AR(1) with this coefficient."""
    curvature = max(abs(phi) / (1 - phi) ** 2, 1e-12)
    m = floor((3 * n / (4 * math.pi)) ** 0.8 * curvature**-0.4)
    return min(max(m, _bandwidth_floor(n)), floor(1.2 * n**0.8), max_bandwidth(n))


def _bandwidth_floor(nobs: int) -> int:
    return max(floor(0.06 * nobs**0.8), MIN_BANDWIDTH)
