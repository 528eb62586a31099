"""The classical tests of a unit root and of stationarity."""

from collections.abc import Iterator
from functools import partial

from ..unit_roots.stationarity import stationarity_test
from ..unit_roots.unit_root import unit_root_test
from .interface import Case, Context


def unit_root_cases(statistic: str, context: Context) -> Iterator[Case]:
    for trend in ("c", "ct"):
        yield partial(unit_root_test, context.y, statistic=statistic, trend=trend)


def broken_cases(context: Context) -> Iterator[Case]:
    for trend in ("c", "ct"):
        yield partial(stationarity_test, context.y, trend=trend, breaks=1, **context.window)
