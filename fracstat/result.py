"""The one result that every test returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .checks import InputError
from .series.periods import period_labels
from .views import View, Viewed, noted

# The values of every test and fit start in the same column.
TERM_WIDTH = 15


class FrozenDict(dict[Any, Any]):
    """A dict that refuses changes, yet still pickles and serialises as one."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("Results are frozen; copy with dict(...) to make changes.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[Any, Any]]]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Viewed):
    """The outcome of a test.

    Attributes
    ----------
    name, null, alternative
        The test, and its hypotheses in words.
    statistic, pvalue
        The test statistic and its p-value.
    pvalue_bound
        "<" or ">" when the statistic lies beyond the simulated null distribution, so that `pvalue`
        is only a bound; otherwise None.
    critical_values
        By significance level.
    nobs
        The number of observations used.
    break_positions, break_dates
        A break's position counts the observations before it; its date is the last of them.
    settings
        Every value really used, including those that were chosen automatically.
    details
        Further output, which each test describes.
    notes
        Reasons to doubt this result.
    """

    name: str
    statistic: float
    pvalue: float
    null: str
    alternative: str
    nobs: int
    pvalue_bound: str | None = None
    critical_values: Mapping[float, float] = field(default_factory=dict)
    break_positions: tuple[int, ...] = ()
    break_dates: tuple[pd.Timestamp, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.statistic) and 0 <= self.pvalue <= 1):
            raise InputError(
                f"{self.name} is undefined here: part of the series has no variation. "
                "Cut constant stretches from the sample."
            )
        for value in self.details.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        for name in ("critical_values", "settings", "details"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))

    def rejects(self, level: float = 0.05) -> bool:
        """Whether the null hypothesis is rejected.

        Parameters
        ----------
        level
            The significance level.

        Returns
        -------
        bool
            False also if the p-value is a bound that cannot settle it.

        Examples
        --------
        >>> import numpy as np, fracstat as fs
        >>> fs.unit_root_test(np.random.default_rng(0).standard_normal(200)).rejects(0.01)
        True
        """
        return self.pvalue <= level and self.pvalue_bound != ">"

    def _view(self) -> View:
        breaks = period_labels(self.break_dates) or self.break_positions
        critical = (f"{value:.3f} ({size:.0%})" for size, value in self.critical_values.items())
        rows = [
            ("null", self.null),
            ("alternative", self.alternative),
            ("statistic", f"{self.statistic:.3f}"),
            ("p-value", format_pvalue(self.pvalue, self.pvalue_bound)),
            ("critical values", ", ".join(critical)),
            ("observations", str(self.nobs)),
            ("breaks", ", ".join(map(str, breaks))),
            ("settings", format_settings(self.settings)),
            *noted(self.notes),
        ]
        return View(self.name, rows, term_width=TERM_WIDTH)


def format_pvalue(pvalue: float, bound: str | None = None) -> str:
    if pvalue < 0.0005 and not bound:
        return "< 0.001"
    return f"{bound} {pvalue:.3g}" if bound else f"{pvalue:.3f}"


def format_settings(settings: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in settings.items()
        if value is not None
    )
