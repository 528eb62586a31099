"""The tests of a unit root, of stationarity and of an explosive root."""

from collections.abc import Iterator
from functools import partial

from ..checks import InputError
from ..result import Result
from ..screening.bubbles import LEAST_WEIGHT, may_explode
from ..unit_roots.explosive import quick_explosive_test
from ..unit_roots.stationarity import stationarity_test
from ..unit_roots.unit_root import unit_root_test
from .interface import Case, Context


def unit_root_cases(statistic: str, context: Context) -> Iterator[Case]:
    for trend in ("c", "ct"):
        yield partial(unit_root_test, context.y, statistic=statistic, trend=trend)


def broken_cases(context: Context) -> Iterator[Case]:
    for trend in ("c", "ct"):
        yield partial(stationarity_test, context.y, trend=trend, breaks=1, **context.window)


def explosive_cases(context: Context) -> Iterator[Case]:
    yield partial(_explosive_if_wandering, context)


def _explosive_if_wandering(context: Context) -> Result:
    if context.verdict and not may_explode(context.verdict.probabilities):
        raise InputError(
            f"The verdict gives a unit root under {LEAST_WEIGHT:.0%}, so no explosive root was "
            "sought. Call explosive_test to seek one."
        )
    settings = context.settings
    return quick_explosive_test(context.y, bootstrap=settings.bootstrap, seed=settings.seed)
