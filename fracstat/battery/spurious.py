"""True against spurious long memory."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from ..memory.differencing import differencing_test
from ..memory.qu import advised_trim, qu_test
from ..memory.sample_split import sample_split_test
from .interface import Case, Context


def sample_split_cases(context: Context) -> Iterator[Case]:
    for blocks in (2, 4, 8):
        yield partial(sample_split_test, context.y, blocks=blocks)


def differencing_cases(context: Context) -> Iterator[Case]:
    for trend, statistic in product(("c", "ct"), ("kpss", "pp")):
        yield partial(differencing_test, context.y, statistic=statistic, trend=trend)


def qu_cases(context: Context) -> Iterator[Case]:
    yield partial(qu_test, context.y, trim=advised_trim(len(context.y)))
