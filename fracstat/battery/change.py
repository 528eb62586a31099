"""Joint breaks, changes in persistence, and the end of the sample."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from ..end_of_sample import end_of_sample_test
from ..joint.break_test import joint_break_test
from ..persistence.change_test import persistence_test
from ..persistence.sequences import DIRECTIONS, FUNCTIONALS, STATISTICS
from .interface import Case, Context


def joint_cases(context: Context) -> Iterator[Case]:
    test = partial(joint_break_test, context.y, trim=context.settings.trim)
    yield partial(test, statistic="lm")
    yield partial(test, statistic="lmw")
    joint = test()
    # The robustified tests name the source of a break, and mean nothing without one.
    if joint.rejects(context.settings.level):
        for name in joint.settings["parameters"]:
            yield partial(
                test,
                statistic="lm",
                parameters=name,
                robust=True,
                at=joint.break_positions,
                ar=joint.settings["ar"],
            )


def persistence_cases(context: Context) -> Iterator[Case]:
    test = partial(persistence_test, context.y, seed=context.settings.seed)
    for statistic, direction in product(STATISTICS, DIRECTIONS):
        draws = 0 if statistic == "kpss" else context.settings.bootstrap
        for functional in FUNCTIONALS:
            yield partial(
                test,
                statistic=statistic,
                direction=direction,
                functional=functional,
                bootstrap=draws,
            )
    yield partial(test, statistic="nm")
    for direction in ("to_i1", "to_i0"):
        yield partial(
            test,
            statistic="lbi",
            direction=direction,
            broken=True,
            bootstrap=context.settings.bootstrap,
        )


def end_of_sample_cases(context: Context) -> Iterator[Case]:
    yield partial(end_of_sample_test, context.y)
