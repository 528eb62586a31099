"""P-values and critical values from null distributions that have a closed form."""

from typing import TypedDict

from scipy import special

from ..checks import check_choice

LEVELS = (0.10, 0.05, 0.01)
RELATIONS = {"two-sided": "≠", "greater": ">", "less": "<"}


class Significance(TypedDict):
    """The fields of a Result that its null distribution decides."""

    statistic: float
    pvalue: float
    pvalue_bound: str | None
    critical_values: dict[float, float]


def check_alternative(alternative: str) -> None:
    check_choice("alternative", alternative, tuple(RELATIONS))


def normal(statistic: float, alternative: str) -> Significance:
    """For two sides, the critical values apply to the absolute value."""
    sides = 2 if alternative == "two-sided" else 1
    sign = -1 if alternative == "less" else 1
    distance = abs(statistic) if sides == 2 else sign * statistic
    return Significance(
        statistic=statistic,
        pvalue=float(sides * special.ndtr(-distance)),
        pvalue_bound=None,
        critical_values={size: float(-sign * special.ndtri(size / sides)) for size in LEVELS},
    )


def chi_squared(statistic: float, df: int) -> Significance:
    return Significance(
        statistic=statistic,
        pvalue=float(special.chdtrc(df, max(statistic, 0.0))),
        pvalue_bound=None,
        critical_values={size: float(special.chdtri(df, size)) for size in LEVELS},
    )
