"""The step from the joint tests' limit to the distribution of the statistics themselves.

Even on the sample's own dates, the limit ignores that d is estimated, and that a short regime
biases it. Sup-LMW then rejects about 15% of true nulls at T = 200. So each quantile is scaled by
a response surface, which benchmarks/joint_surface.py fits to simulations of the real statistics.
"""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np
from scipy import special

from ..nulls.distribution import PROBABILITIES, NullDistribution
from ..nulls.family import shipped
from ..numerics.arrays import Floats
from .arfi import ArfiFit

TABLE = "joint_surface"


def surface_name(statistic: str, parameters: Collection[str], order: int, known_date: bool) -> str:
    tested = sorted(name for name in parameters if order or name != "ar")
    return f"{statistic} {'+'.join(tested)}{' with AR' * (order > 0)}{' at' * known_date}"


def surface_terms(fit: ArfiFit, nobs: int, shortest: int, probabilities: Floats) -> Floats:
    """A row for each probability. Every term vanishes as the sample and its regimes grow."""
    d, a = 2 * fit.d, min(max(sum(fit.ar), -1.0), 1.0)
    model = [1, d, d * d, max(len(fit.ar) - 1, 0), a, a * a, a * d]
    terms = np.outer([10 / math.sqrt(nobs), 15 / shortest], model).ravel()
    depth = _depths(tuple(probabilities.tolist()))
    return np.hstack([np.tile(terms, (len(depth), 1)), np.outer(depth, terms)])


@lru_cache(maxsize=4)
def _depths(probabilities: tuple[float, ...]) -> Floats:
    # The surface is fitted from the 20% quantile up, and held level below it.
    return np.asarray(special.ndtri(np.maximum(probabilities, 0.2)) - 1.5)


def corrected(
    limit: NullDistribution, name: str, fit: ArfiFit, nobs: int, shortest: int
) -> NullDistribution:
    scale = np.exp(surface_terms(fit, nobs, shortest, PROBABILITIES) @ shipped(TABLE)[name])
    return NullDistribution(np.sort(limit.quantiles * scale), limit.draws)


def with_known_variance(null: NullDistribution, nobs: int) -> NullDistribution:
    """From T·R² to −T·log(1 − R²), the scale of the limits that the surface is fitted to.

    T·R² divides by a variance that includes what the breaks explain, which thins its tail. LMW
    does not, and the gap grows with the number of parameters that break.
    """
    return NullDistribution(-nobs * np.log1p(-null.quantiles / nobs), null.draws)


def chi_squared_quantiles(df: int) -> NullDistribution:
    return NullDistribution(special.chdtri(df, 1 - PROBABILITIES), 10**9)
