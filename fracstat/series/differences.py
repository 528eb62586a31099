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
    """(1 − L)^d y, with zeros before the sample. A Series keeps its index.

    No level is removed: subtract it first unless the series really starts from zero.
    """
    y = one_column(y)
    values = finite_values(y)
    # Newest first, the filter would run backwards in time.
    if isinstance(y, pd.Series) and y.index.is_unique:
        dates_of(y)
    filtered = difference(values, check_between("d", d, -10, 10)) if len(values) else values
    return pd.Series(filtered, y.index, name=y.name) if isinstance(y, pd.Series) else filtered
