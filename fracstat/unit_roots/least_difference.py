"""The least fractional difference at which a unit root is rejected."""

from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from ..checks import InputError, check_between
from ..estimators.exact_whittle import exact_local_whittle
from ..numerics.arrays import Floats
from ..numerics.filters import difference_about_level, mean_weight
from ..result import Result, format_pvalue
from ..series.inputs import finite_values, one_column
from ..series.sample import SeriesLike, as_sample
from ..views import View, Viewed, noted
from .unit_root import SMALLEST_PVALUE, unit_root_test

Differenced: TypeAlias = "pd.Series[float] | Floats"
STEPS_PER_UNIT = 100
MOST_D = 2


@dataclass(frozen=True, eq=False)
class MinimumD(Viewed):
    """`series` is Δ^d (y − `removed_level`), and `test` is the ADF test of it."""

    d: float
    series: Differenced = field(repr=False)
    removed_level: float
    test: Result = field(repr=False)
    notes: tuple[str, ...] = ()

    def _view(self) -> View:
        facts = [
            ("d", f"{self.d:g}"),
            ("p-value", format_pvalue(self.test.pvalue, self.test.pvalue_bound)),
            ("level removed", f"{self.removed_level:.6g}"),
        ]
        return View("The least d at which ADF rejects a unit root", facts + noted(self.notes))


def minimum_d(y: SeriesLike, *, level: float = 0.05) -> MinimumD:
    """The least d of 0, 0.01, … 2 at which ADF rejects a unit root in Δ^d y.

    This is no estimate of the memory of y. ADF rejects well before a series is stationary, the
    sooner if y starts far from its mean, which the filter turns into a decay that looks like mean
    reversion. A note says when the result still has d above 0.5.

    Parameters
    ----------
    y
        The series. Its level is removed first, with Shimotsu's weight w(d).
    level
        The significance level of the ADF test.

    Returns
    -------
    MinimumD
        `d`, the differenced `series`, the `removed_level` and the ADF `test`. A Series keeps its
        index.

    References
    ----------
    López de Prado (2018). Advances in Financial Machine Learning. Chapter 5.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(300).cumsum()
    >>> found = fs.minimum_d(y)
    >>> found.d, np.allclose(fs.fracdiff(found.series, -found.d) + found.removed_level, y)
    (0.26, True)
    """
    sample = as_sample(y)
    check_between("level", level, SMALLEST_PVALUE, 0.5)
    y = one_column(y)
    values = finite_values(y)
    # No bisection: the p-value is not monotone in d, since the lags and the level move with it.
    for steps in range(MOST_D * STEPS_PER_UNIT + 1):
        d = steps / STEPS_PER_UNIT
        test = unit_root_test(difference_about_level(sample.values, d))
        if test.rejects(level):
            break
    else:
        raise InputError(
            f"ADF rejects a unit root at level {level:g} for no d up to {MOST_D}; take logs if the "
            "series grows exponentially, or use a longer sample."
        )
    filtered, weight = difference_about_level(values, d), mean_weight(d)
    return MinimumD(
        d,
        pd.Series(filtered, y.index, name=y.name) if isinstance(y, pd.Series) else filtered,
        float(weight * values.mean() + (1 - weight) * values[0]),
        test,
        _memory_left(filtered),
    )


def _memory_left(filtered: Floats) -> tuple[str, ...]:
    left = exact_local_whittle(filtered).d
    if left <= 0.5:
        return ()
    return (
        f"ADF rejects a unit root, but the result has an estimated d of {left:.2f}: "
        "above 0.5 a series is not stationary. To remove the memory, difference by an estimate "
        "of d instead.",
    )
