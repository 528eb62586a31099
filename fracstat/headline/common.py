"""What the headline tests share."""

from collections.abc import Iterator

import numpy as np

from ..nulls.pvalues import Significance
from ..numerics.arrays import Floats
from ..settings import Settings

# So many signs are drawn at once, and so many values, which fit the processor's cache, handed on.
BATCH_VALUES, CACHED_VALUES = 200_000, 70_000


def wild_draws(shocks: Floats, settings: Settings) -> Iterator[Floats]:
    """Batches of rows of the shocks with random signs, which keep the pattern of the variance."""
    rng, batch = np.random.default_rng(settings.seed), max(BATCH_VALUES // len(shocks), 1)
    step = max(CACHED_VALUES // len(shocks), 1)
    for done in range(0, settings.bootstrap, batch):
        rows = min(batch, settings.bootstrap - done)
        # The top bit of each random byte is a sign.
        signs = (np.frombuffer(rng.bytes(rows * len(shocks)), np.int8) >> 7 | 1).reshape(rows, -1)
        for start in range(0, rows, step):
            yield shocks * signs[start : start + step]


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
