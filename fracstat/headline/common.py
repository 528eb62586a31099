"""What the headline tests share."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..nulls.pvalues import Significance
from ..numerics.arrays import Floats
from ..settings import Settings

# So many signs are drawn at once, and so many values, which fit the processor's cache, handed on.
BATCH_VALUES, CACHED_VALUES = 200_000, 70_000
# The tests of one series draw the same signs, which are kept if there are no more than this.
KEPT_SIGNS = 5_000_000


def wild_draws(shocks: Floats, settings: Settings) -> Iterator[Floats]:
    """Batches of rows of the shocks with random signs, which keep the pattern of the variance."""
    options = settings.seed, settings.bootstrap, len(shocks)
    small = settings.bootstrap * len(shocks) <= KEPT_SIGNS
    step = max(CACHED_VALUES // len(shocks), 1)
    for signs in _kept_signs(*options) if small else _signs(*options):
        for start in range(0, len(signs), step):
            yield shocks * signs[start : start + step]


def _signs(seed: int, count: int, nobs: int) -> Iterator[NDArray[np.int8]]:
    rng, batch = np.random.default_rng(seed), max(BATCH_VALUES // nobs, 1)
    for done in range(0, count, batch):
        rows = min(batch, count - done)
        # The top bit of each random byte is a sign.
        yield (np.frombuffer(rng.bytes(rows * nobs), np.int8) >> 7 | 1).reshape(rows, -1)


@lru_cache(maxsize=2)
def _kept_signs(seed: int, count: int, nobs: int) -> list[NDArray[np.int8]]:
    return list(_signs(seed, count, nobs))


def largest_short_ar(nobs: int) -> float:
    """The largest AR root that counts as short memory.

    Nearer to 1, no sample of this length tells it from a unit root, which must be rejected.
    """
    return max(0.9, 1 - 15 / nobs)


def bootstrap_settings(settings: Settings) -> dict[str, int]:
    return {"bootstrap": settings.bootstrap, "seed": settings.seed}


def least_significant(*candidates: Significance) -> Significance:
    """For a statistic that must be extreme by each of several null distributions."""
    chosen = max(candidates, key=lambda found: found["pvalue"]).copy()
    sizes = set.intersection(*(set(found["critical_values"]) for found in candidates))
    chosen["critical_values"] = {
        size: max(found["critical_values"][size] for found in candidates)
        for size in sorted(sizes, reverse=True)
    }
    return chosen
