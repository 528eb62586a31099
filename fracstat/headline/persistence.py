"""H0: I(0) throughout, or I(1) throughout. The mean LBI statistic of Busetti and Taylor, with the
min modification of Harvey, Leybourne and Taylor. Both nulls are bootstrapped.

The authors modify the ratio statistic, which has under half of LBI's power against a small change.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..nulls.distribution import resampled
from ..numerics.arma import fit_arma_with_one_ma, whiten
from ..numerics.arrays import Floats, kernel
from ..numerics.long_run import most_lags
from ..persistence.busetti_taylor import persistence_test
from ..persistence.modification import least_j
from ..persistence.sequences import sequences, summarise
from ..result import Result
from ..series.sample import Sample
from ..settings import Settings
from .common import bootstrap_settings, least_significant, wild_draws

TRIM = 0.2
# The differences of an I(0) series have θ = −1. With that in the I(1) null, no change could show.
STRONGEST_MA = 0.6
B_GRID = np.linspace(0, 10, 201)


def persistence(sample: Sample, settings: Settings) -> Result:
    if not settings.bootstrap:
        return persistence_test(sample, statistic="modified_ratio")
    result = persistence_test(sample, statistic="lbi", trim=TRIM)
    x, window = sample.values, sample.window(TRIM)
    steps = np.diff(x, prepend=x[0])
    ma = np.clip(fit_arma_with_one_ma(steps - steps.mean(), 0).ma, 0, STRONGEST_MA)
    shocks = whiten(steps - steps.mean(), np.empty(0), ma)
    lags, walk_lags = result.settings["lags"], most_lags(len(x))
    observed = _modified([x[None]], window, lags)[:, 0]
    calm = _modified(wild_draws(x, settings), window, lags)
    walks = (_walks(batch, float(ma[0])) for batch in wild_draws(shocks, settings))
    walking = _modified(walks, window, walk_lags)

    # b gives both nulls one 5% critical value. The larger p-value then holds at every level.
    fits = np.quantile(walking, 0.95, axis=1) <= np.quantile(calm, 0.95, axis=1)
    at = int(np.argmax(fits)) if fits.any() else -1
    by_null = [resampled(float(observed[at]), draws[at]) for draws in (calm, walking)]
    return replace(
        result,
        **least_significant(*by_null),
        null="I(0) throughout or I(1) throughout",
        settings={
            **result.settings,
            "statistic": "modified_lbi",
            "modification": "min",
            **bootstrap_settings(settings),
        },
        details={
            "unmodified": result.statistic,
            "j": float(least_j(x[None], window)[0]),
            "b": float(B_GRID[at]),
            "ma": -float(ma[0]),
        },
    )


@kernel
def _walks(shocks: Floats, ma: float) -> Floats:
    walks = np.empty(shocks.shape)
    for row in range(len(shocks)):
        total = 0.0
        for t in range(shocks.shape[1]):
            walks[row, t] = shocks[row, t] + (1 - ma) * total
            total += shocks[row, t]
    return walks


def _modified(batches: Iterable[Floats], window: tuple[int, int], lags: int) -> Floats:
    """H·exp(−bJ), with a row for each b and a column for each series."""
    return np.hstack(
        [
            summarise(sequences(x, ["lbi"], window, "c", lags)["lbi"], "mean")["either"]
            * np.exp(-np.outer(B_GRID, least_j(x, window)))
            for x in batches
        ]
    )
