"""Null distributions of the joint tests, on the sample's own T dates.

The limit of Theorem 1 is approached very slowly for d near 0.5: the paper's Table 1, from
10,000 points, is far too conservative in a sample of 200.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.random import Generator

from ..checks import window_of
from ..nulls.distribution import NullDistribution
from ..nulls.family import Family
from ..numerics.arrays import Floats, tail_sums
from ..numerics.filters import correlate, step_response
from .arfi import ArfiFit
from .model import Changes, Model, columns_of
from .pairs import best_pairs

# Memory and up to five AR terms.
TABULATED_TERMS = 6


def statistic_name(terms: int, level: bool) -> str:
    return f"{terms} terms{' and level' * level}"


def _draw_one_break(
    rng: Generator, count: int, nobs: int, ds: Sequence[float], trim: float, terms: int
) -> dict[str, Floats]:
    """Remark 8: a squared, scaled Brownian bridge for each dynamic term, and the level's score."""
    first, last = window_of(trim, nobs)
    k = np.arange(first, last + 1)
    walks = np.cumsum(rng.standard_normal((terms, count, nobs)), axis=2)
    bridges = (walks[..., k - 1] - walks[..., -1:] * k / nobs) ** 2 / (k * (1 - k / nobs))
    dynamics = np.cumsum(np.concatenate([0 * bridges[:1], bridges]), axis=0)

    shocks, with_level = rng.standard_normal((count, nobs)), np.empty((terms + 1, count, len(ds)))
    for i, d in enumerate(ds):
        c = step_response(d, nobs)
        products = correlate(np.vstack([c, shocks]), c)
        overlap = products[0, k] / products[0, 0]
        variance = tail_sums(c[::-1] ** 2)[k] - overlap**2 * products[0, 0]
        level = (products[1:, k] - overlap * products[1:, :1]) ** 2 / variance
        with_level[:, :, i] = (dynamics + level).max(axis=2)
    alone = np.repeat(dynamics.max(axis=2)[:, :, None], len(ds), axis=2)
    return {
        statistic_name(q, level): (with_level if level else alone)[q]
        for q in range(terms + 1)
        for level in (False, True)
        if q or level
    }


def _draw_two_breaks(
    rng: Generator,
    count: int,
    nobs: int,
    ds: Sequence[float],
    ar: tuple[float, ...],
    changes: Changes,
    window: tuple[int, int],
    gap: int,
) -> dict[str, Floats]:
    """Fresh errors on the scores of a simulated series, whose correlations matter here."""
    (d,) = ds
    model = Model.constant(ArfiFit(d, ar, 0.0, 1.0))
    scores = model.scores(model.generate(rng.standard_normal(nobs)))[:, 0]
    largest, _ = best_pairs(scores, rng.standard_normal((nobs, count)), changes, window, gap)
    return {"lm": largest[:, None]}


ONE_BREAK = Family(
    "joint",
    _draw_one_break,
    sizes=(29, 50, 100, 200, 500, 1000, 3000, 10_000, 100_000),
    points=(-0.49, -0.3, -0.1, 0.0, 0.1, 0.2, 0.3, 0.35, 0.4, 0.45, 0.49),
    defaults={"trim": 0.15, "terms": TABULATED_TERMS},
    replications=30_000,
)
TWO_BREAKS = Family(
    "two breaks", _draw_two_breaks, sizes=(), replications=2000, batch_values=2_000_000
)


def one_break_limit(
    parameters: Collection[str], fit: ArfiFit, nobs: int, trim: float
) -> NullDistribution:
    level = "level" in parameters
    terms = len(columns_of(parameters, len(fit.ar))) - level
    # d is rounded so that like series share what is simulated on demand.
    return ONE_BREAK.null(
        statistic_name(terms, level),
        round(fit.d, 2),
        nobs,
        trim=trim,
        terms=max(terms, TABULATED_TERMS),
    )
