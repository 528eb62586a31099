"""What the headline tests share."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..pvalues import Significance
from ..settings import Settings

BATCH_VALUES = 200_000


def wild_draws(shocks: Floats, settings: Settings) -> Iterator[Floats]:
    """Batches of rows of the shocks with random signs, which keep the pattern of the variance."""
    rng, batch = np.random.default_rng(settings.seed), max(BATCH_VALUES // len(shocks), 1)
    for done in range(0, settings.bootstrap, batch):
        size = min(batch, settings.bootstrap - done), len(shocks)
        yield shocks * (1 - 2 * rng.integers(0, 2, size, np.int8))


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
