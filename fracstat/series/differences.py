"""The fractional difference of a user's series."""

from typing import Any, overload

import pandas as pd
from numpy.typing import ArrayLike

from ..checks import check_between
from ..numerics.arrays import Floats
from ..numerics.filters import difference
from .inputs import dates_of, finite_values, one_column


@overload
def fracdiff(y: "pd.Series[Any]", d: float) -> "pd.Series[float]": ...
@overload
def fracdiff(y: ArrayLike, d: float) -> Floats: ...
def fracdiff(y: Any, d: float) -> Any:
    """The fractional difference (1 − L)^d y, with zeros before the sample.

    Parameters
    ----------
    y
        The series. No level is removed: subtract it first unless the series really starts from
        zero.
    d
        The order, between −10 and 10. The order −d undoes the order d.

    Returns
    -------
    pandas.Series or numpy.ndarray
        As many values as `y` has. A Series keeps its index.

    References
    ----------
    Hosking (1981). Fractional differencing.

    Examples
    --------
    >>> import fracstat as fs
    >>> fs.fracdiff([1.0, 0.0, 0.0, 0.0], 0.5).round(4).tolist()
    [1.0, -0.5, -0.125, -0.0625]
    """
    y = one_column(y)
    values = finite_values(y)
    # Newest first, the filter would run backwards in time.
    if isinstance(y, pd.Series) and y.index.is_unique:
        dates_of(y)
    filtered = difference(values, check_between("d", d, -10, 10)) if len(values) else values
    return pd.Series(filtered, y.index, name=y.name) if isinstance(y, pd.Series) else filtered
