"""d = 0 and d = 1 around a trend, with and without a break."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ..memory.trend_breaks import trend_memory_test
from ..result import Result
from ..series.sample import Sample
from .interface import Case, Context


def cases(context: Context) -> Iterator[Case]:
    for breaks in (0, 1):
        for d0, trend in ((0.0, "c"), (0.0, "ct"), (1.0, "ct")):
            yield partial(
                trend_memory_test, context.y, d0=d0, trend=trend, breaks=breaks, **context.window
            )
        if context.undifferenced is not None:
            yield partial(
                _before_differencing, context.undifferenced, d0=1.0, breaks=breaks, **context.window
            )


def _before_differencing(levels: Sample, **options: Any) -> Result:
    result = trend_memory_test(levels, **options)
    return replace(
        result,
        null=f"before the last difference, {result.null}",
        settings={**result.settings, "series": "undifferenced"},
    )
