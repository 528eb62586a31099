"""Estimates of d over a range of bandwidths, before and after removing the selected breaks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ..breaks.search import level_residuals
from ..checks import InputError
from ..estimators.estimate import MemoryEstimate
from ..estimators.exact_whittle import exact_local_whittle
from ..estimators.modified_whittle import modified_local_whittle
from ..estimators.noise_whittle import noise_robust_whittle
from ..estimators.whittle import local_whittle
from ..numerics.spectrum import BANDWIDTH_POWERS, power_bandwidth
from .interface import Context, Skipped

ESTIMATORS = (local_whittle, exact_local_whittle, modified_local_whittle)
POWERS = (*BANDWIDTH_POWERS, 0.7, 0.75)


def estimate_memory(context: Context) -> Iterator[MemoryEstimate | Skipped]:
    selected = context.breaks.select(context.settings.criterion).positions
    bandwidths = sorted({power_bandwidth(len(context.y), power) for power in POWERS})
    for positions, estimator, m in product(dict.fromkeys([(), selected]), ESTIMATORS, bandwidths):
        try:
            estimate = estimator(level_residuals(context.y, positions), bandwidth=m)
            yield replace(estimate, n_breaks=len(positions))
        except InputError as error:
            settings = {"bandwidth": m, "n_breaks": len(positions)}
            yield Skipped(estimator.__name__, str(error), settings)
    try:
        yield noise_robust_whittle(context.y)
    except InputError as error:
        yield Skipped(noise_robust_whittle.__name__, str(error), {})
