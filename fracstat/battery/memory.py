"""The table of t_m by bandwidth and number of breaks."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from ..memory.level_breaks import memory_test
from ..numerics.spectrum import BANDWIDTH_POWERS, power_bandwidth
from .interface import Case, Context


def level_break_cases(context: Context) -> Iterator[Case]:
    settings = context.settings
    fixed = sorted({power_bandwidth(len(context.y), power) for power in BANDWIDTH_POWERS})
    bandwidths: list[int | str] = [*fixed, "auto"]
    counts = range(len(context.breaks.fits))
    for d0, count, bandwidth in product(dict.fromkeys([settings.d0, 0.0]), counts, bandwidths):
        yield partial(
            memory_test,
            context.y,
            d0=d0,
            breaks=count,
            bandwidth=bandwidth,
            max_breaks=settings.max_breaks,
            **context.window,
        )
