"""Null distributions of Bai and Perron's tests: the plain statistics on Gaussian white noise."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import special

from ..breaks.pruning import best_partitions
from ..checks import floor
from ..nulls.distribution import PROBABILITIES, NullDistribution
from ..nulls.family import Family
from ..nulls.pvalues import LEVELS, Significance
from ..numerics.arrays import Floats


def _draw(
    rng: Generator, count: int, nobs: int, points: Sequence[float], trim: float, most: int
) -> dict[str, Floats]:
    """supF(k) for k up to `most`, and UDmax over the first k. The points are not used."""
    x = rng.standard_normal((count, nobs))
    x -= x.mean(axis=1, keepdims=True)
    sums, total = np.pad(np.cumsum(x, axis=1), [(0, 0), (1, 0)]), (x * x).sum(axis=1)
    h = floor(trim * nobs)
    partitions = [best_partitions(row, h, nobs - h, h, most) for row in sums]
    statistics: dict[str, Floats] = {}
    largest = np.zeros(count)
    for k in range(1, most + 1):
        edges = np.array([[0, *best[k - 1], nobs] for best in partitions])
        explained = (np.diff(np.take_along_axis(sums, edges, 1)) ** 2 / np.diff(edges)).sum(axis=1)
        f = (nobs - k - 1) / k * explained / (total - explained)
        largest = np.maximum(largest, f)
        statistics |= {f"sup_f {k}": f[:, None], f"udmax {k}": largest[:, None]}
    return statistics


SUP_F = Family(
    "sup_f",
    _draw,
    sizes=(40, 100, 300, 1000),
    defaults={"trim": 0.15, "most": 5},
    replications=40_000,
)


def largest_of(count: int, null: NullDistribution, statistic: float) -> Significance:
    """For the largest of `count` independent draws from `null`."""
    single, logits = null.significance(statistic), special.logit(PROBABILITIES)
    pvalue, largest = round(1 - (1 - single["pvalue"]) ** count, 12), float(PROBABILITIES[-1])
    return Significance(
        statistic=statistic,
        pvalue=min(pvalue, largest),
        pvalue_bound=">" if pvalue > largest else single["pvalue_bound"],
        critical_values={
            size: float(np.interp(special.logit((1 - size) ** (1 / count)), logits, null.quantiles))
            for size in LEVELS
            # A level beyond the last quantile has no critical value to quote.
            if (1 - size) ** (1 / count) <= PROBABILITIES[-1]
        },
    )
