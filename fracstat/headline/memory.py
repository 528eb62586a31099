"""H0: d = 0 around any level breaks. The t_m of Iacone, Nielsen and Taylor."""

import math
from dataclasses import replace

import numpy as np

from ..breaks.search import level_residuals
from ..memory.level_breaks import bandwidth_for, memory_test
from ..nulls.pvalues import normal
from ..numerics.arrays import Floats
from ..numerics.filters import correlate
from ..numerics.spectrum import centred_logs, first_autocorrelation, power_bandwidth
from ..result import Result
from ..series.sample import Sample
from ..settings import Settings
from .breaks_or_memory import choose_breaks

# At a small bandwidth t_m has a short left tail, which absorbs some of an MA term's bias.
MA_SHARE = 0.75
CLOSE_RIVAL = "An ARMA(1,1) with short memory fits about as well, and can make this test reject."


def memory(sample: Sample, settings: Settings) -> Result:
    positions, has_memory, is_close = choose_breaks(sample, settings)
    u = level_residuals(sample, positions).values
    rho = first_autocorrelation(u)
    m = bandwidth_for(len(u), rho if rho >= 0 else -MA_SHARE * _moving_average(rho))
    if rho >= 0:
        # Below √T the test has hardly any power. Where memory fits best, m_LR is lower still than
        # it need be, since it takes that memory for an AR term.
        m = max(m, power_bandwidth(len(u), 0.6 if has_memory else 0.5))
    result = memory_test(
        sample,
        breaks=len(positions),
        bandwidth=m,
        max_breaks=settings.max_breaks,
        trim=settings.trim,
        spacing=settings.spacing,
    )
    inflation = max(_variance_inflation(u[1:] - rho * u[:-1], len(u), m), 1.0)
    significance = normal(result.statistic / math.sqrt(inflation), "two-sided")
    return replace(
        result,
        **significance,
        settings={
            **result.settings,
            "breaks": "bic with memory" if has_memory else settings.criterion,
            "bandwidth_rule": "AR(1)" if rho >= 0 else "MA(1)",
            "variance": "robust",
        },
        details={"uncorrected": result.statistic, "variance_inflation": inflation},
        notes=(CLOSE_RIVAL,) * (is_close and significance["pvalue"] <= settings.level),
    )


def _moving_average(rho: float) -> float:
    """The θ of an MA(1) with this negative autocorrelation. It bends the spectrum at zero as much
    as an AR(1) with −θ does, which m_LR's own AR(1) would take for nearly flat."""
    rho = max(rho, -0.49)
    return (1 - math.sqrt(1 - 4 * rho * rho)) / (2 * rho)


def _variance_inflation(shocks: Floats, nobs: int, m: int) -> float:
    """t_m is a weighted sum of autocovariances, whose variances grow where large shocks cluster."""
    weights = np.fft.irfft(np.append(0, centred_logs(m)), nobs)[1 : len(shocks)] ** 2
    squares = shocks**2 / np.mean(shocks**2)
    pairs = np.arange(len(shocks) - 1, 0, -1)
    return float(weights @ correlate(squares, squares)[1:] / (weights @ pairs))
