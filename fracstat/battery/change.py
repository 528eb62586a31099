"""Joint breaks, changes in the mean, in d and in persistence, and the end of the sample."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from ..checks import InputError
from ..joint.end_of_sample import end_of_sample_test
from ..joint.sequential import JointBreaks, find_joint_breaks
from ..joint.sources import COMPONENTS
from ..joint.sup_tests import joint_break_test
from ..mean_breaks.under_memory import mean_break_test
from ..persistence.busetti_taylor import persistence_test
from ..persistence.memory_change import memory_change_test
from ..persistence.sequences import DIRECTIONS, FUNCTIONALS, STATISTICS
from ..result import Result
from ..series.sample import Sample
from .interface import Case, Context


def joint_cases(context: Context) -> Iterator[Case]:
    test = partial(joint_break_test, context.y, trim=context.settings.trim)
    yield partial(test, statistic="lm")
    yield partial(test, statistic="lmw")
    joint = test()
    # The robustified tests name the source of a break, and mean nothing without one.
    if joint.rejects(context.settings.level):
        robust = partial(test, robust=True, at=joint.break_positions, ar=joint.settings["ar"])
        for name in joint.settings["parameters"]:
            yield partial(robust, statistic="lm", parameters=name)
        for parameters in COMPONENTS.values():
            yield partial(robust, statistic="lmw", parameters=parameters)


def dated_joint_breaks(context: Context) -> JointBreaks | None:
    """None under an unstable variance, where the procedure finds breaks that are not there."""
    y, settings = context.y, context.settings
    try:
        if joint_break_test(y, trim=settings.trim).details["unstable_variance"]:
            return None
        return find_joint_breaks(
            y, level=settings.level, trim=settings.trim, max_breaks=settings.max_breaks
        )
    except InputError:
        # The joint test's skipped row has the reason.
        return None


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
        )


def end_of_sample_cases(context: Context) -> Iterator[Case]:
    yield partial(end_of_sample_test, context.y)


def mean_break_cases(context: Context) -> Iterator[Case]:
    yield partial(_mean_break_if_stationary, context.y)


def _mean_break_if_stationary(y: Sample) -> Result:
    result = mean_break_test(y)
    if result.details.get("d_around_break", 0) >= 0.5:
        raise InputError("The test needs d below 0.5, and it is higher even around a break.")
    return result


def memory_change_cases(context: Context) -> Iterator[Case]:
    yield partial(memory_change_test, context.y)
