"""A simulated null distribution, held as quantiles."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from ..numerics.arrays import Floats
from .pvalues import LEVELS, Significance

_LOWER = np.array(
    [0.001, 0.0025, 0.005, 0.01, 0.0175, 0.025, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4]
)
PROBABILITIES = np.concatenate([_LOWER, [0.5], 1 - _LOWER[::-1]])
_NEGATED_LEVELS = -np.array(LEVELS)


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """Quantiles at PROBABILITIES, from at least `draws` replications."""

    quantiles: Floats
    draws: int

    def significance(self, statistic: float, lower_tail: bool = False) -> Significance:
        sign = -1 if lower_tail else 1
        known, logits, rising = _usable_tails(self.draws)
        points = np.sort(sign * self.quantiles)[known]
        critical = sign * np.interp(_NEGATED_LEVELS, rising, points)
        value = sign * statistic
        # Tails are close to straight lines on the logit scale.
        pvalue = float(special.expit(np.interp(value, points, logits)))
        return Significance(
            statistic=statistic,
            pvalue=round(pvalue, 12),
            pvalue_bound="<" if value > points[-1] else ">" if value < points[0] else None,
            critical_values=dict(zip(LEVELS, critical.tolist(), strict=True)),
        )


@lru_cache(maxsize=64)
def _usable_tails(draws: int) -> tuple[np.ndarray, Floats, Floats]:
    """Which quantiles to use, and their upper tails as logits and negated."""
    # A quantile with fewer than ten draws beyond it is too noisy to quote.
    known = np.minimum(PROBABILITIES, 1 - PROBABILITIES) * draws >= 10 - 1e-9
    tails = PROBABILITIES[::-1][known]
    return known, special.logit(tails), -tails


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
