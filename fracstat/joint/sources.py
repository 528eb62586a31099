"""What broke at a date: the robustified tests, which let the untested parameters break too."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from ..checks import InputError
from ..result import Result
from ..series.sample import Sample
from .model import PARAMETERS
from .sup_tests import joint_break_test

# Section 8 tests d and the AR terms together, because either can stand in for the other.
COMPONENTS = {"dynamics": ("memory", "ar"), "level": ("level",)}


def component_tests(around: Sample, position: int, order: int) -> dict[str, Result]:
    """Section 8: the robustified LMW on the dynamics as a whole, and on the level."""
    return _robust_tests(around, position, order, "lmw", COMPONENTS)


def parameter_tests(around: Sample, position: int, order: int) -> dict[str, Result]:
    """Section 5: the robustified LM on each parameter alone."""
    return _robust_tests(around, position, order, "lm", {name: (name,) for name in PARAMETERS})


def _robust_tests(
    around: Sample, position: int, order: int, statistic: str, groups: Mapping[str, Sequence[str]]
) -> dict[str, Result]:
    results = {}
    for name, parameters in groups.items():
        # Too short a regime, or no AR terms, leaves this group untested.
        with suppress(InputError):
            results[name] = joint_break_test(
                around,
                statistic=statistic,
                ar=order,
                parameters=parameters,
                at=position,
                robust=True,
                difference=False,
            )
    return results
