"""The plain modified ratio test of Harvey, Leybourne and Taylor (2006), with a p-value.

H0: the series is I(0) throughout or I(1) throughout.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..nulls.pvalues import LEVELS
from ..result import Result
from ..series.sample import Sample
from .modification import j_statistics
from .nulls import modification_constants

REPORTED_LEVEL = 0.05


def modify(ratio: Result, sample: Sample) -> Result:
    """From the result of a ratio test at an unknown date.

    Each level has its own b, and the p-value is the level at which H·exp(−bJ) meets the critical
    value. The statistic takes the b of 5%, and the other critical values are rescaled to suit it.
    """
    direction, functional, trend, trim = (
        ratio.settings[key] for key in ("direction", "functional", "trend", "trim")
    )
    levels, critical, b = modification_constants(direction, functional, trend, trim)
    j = float(j_statistics(sample.values[None], trend)[0])
    # In logs, because J has no upper limit. The exp functional can be negative.
    margins = np.log(max(ratio.statistic, 1e-300) / critical) - b * j
    reported = float(b[levels.index(REPORTED_LEVEL)])
    rescaled = critical * np.exp(np.clip((b - reported) * j, -600, 600))
    return replace(
        ratio,
        statistic=float(ratio.statistic * np.exp(-reported * j)),
        pvalue=round(float(special.expit(np.interp(0, margins, special.logit(levels)))), 12),
        pvalue_bound="<" if margins[0] > 0 else ">" if margins[-1] < 0 else None,
        critical_values={size: float(rescaled[levels.index(size)]) for size in LEVELS},
        null="I(0) throughout or I(1) throughout",
        settings={**ratio.settings, "statistic": "modified_ratio"},
        details={**ratio.details, "unmodified": ratio.statistic, "j": j, "b": reported},
    )
