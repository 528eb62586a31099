"""A simulated null distribution, held as quantiles."""

from dataclasses import dataclass

import numpy as np

from .. import special
from ..arrays import Floats
from ..pvalues import LEVELS, Significance

_LOWER = np.array(
    [0.001, 0.0025, 0.005, 0.01, 0.0175, 0.025, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4]
)
PROBABILITIES = np.concatenate([_LOWER, [0.5], 1 - _LOWER[::-1]])


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """Quantiles at PROBABILITIES, from at least `draws` replications."""

    quantiles: Floats
    draws: int

    def significance(self, statistic: float, lower_tail: bool = False) -> Significance:
        sign = -1 if lower_tail else 1
        # A quantile with fewer than ten draws beyond it is too noisy to quote.
        known = np.minimum(PROBABILITIES, 1 - PROBABILITIES) * self.draws >= 10 - 1e-9
        points, tails = np.sort(sign * self.quantiles)[known], PROBABILITIES[::-1][known]
        value = sign * statistic
        # Tails are close to straight lines on the logit scale.
        pvalue = float(special.expit(np.interp(value, points, special.logit(tails))))
        return Significance(
            statistic=statistic,
            pvalue=round(pvalue, 12),
            pvalue_bound="<" if value > points[-1] else ">" if value < points[0] else None,
            critical_values={
                size: sign * float(np.interp(-size, -tails, points)) for size in LEVELS
            },
        )


def resampled(statistic: float, draws: Floats, lower_tail: bool = False) -> Significance:
    """The rank of a statistic among draws from its null. Beyond them all, it is a bound."""
    exceeding = int(np.sum(draws <= statistic if lower_tail else draws >= statistic))
    ordered = np.sort(draws)[:: 1 if lower_tail else -1]
    ranks = {size: int(size * (len(draws) + 1) + 1e-9) for size in LEVELS}
    return Significance(
        statistic=statistic,
        pvalue=(exceeding + 1) / (len(draws) + 1),
        pvalue_bound=None if exceeding else "<",
        critical_values={size: float(ordered[rank - 1]) for size, rank in ranks.items() if rank},
    )
