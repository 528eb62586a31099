"""Array types and the numba decorator that every kernel uses."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba.

    Never ``parallel=True``: called from task threads it aborts the process where numba has only
    its workqueue layer. The cache misses changes in other files, so kernels that call each other
    share a file.
    """
    # numba is slow to import, and reading a file does not need it.
    from .compiling import compiled

    return cast(Function, compiled(function))


def keep_freed_memory() -> None:
    """Keep glibc from handing each temporary array back to the system, to be faulted in again.

    It holds on to twice the largest block that was ever freed. This one is never touched.
    """
    np.empty(2**21)


def delayed(x: Floats, periods: int) -> Floats:
    """x so many periods later, with zeros before."""
    return np.append(np.zeros(periods), x[: len(x) - periods])


def lagged(x: Floats, lags: range) -> Floats:
    """One column for each lag of x, with zeros before the sample."""
    columns = np.zeros((len(x), len(lags)), order="F")
    for column, lag in enumerate(lags):
        columns[lag:, column] = x[: len(x) - lag]
    return columns


def residuals_of(y: Floats, regressors: Floats) -> Floats:
    """Least-squares residuals. Columns are scaled first, so that their units decide no rank."""
    gram = regressors.T @ regressors
    norms = np.sqrt(gram.diagonal())
    norms = np.where(norms > 0, norms, 1.0)
    spread, axes = np.linalg.eigh(gram / np.outer(norms, norms))
    # The normal equations are several times as quick, but square the condition number.
    if len(spread) and spread[0] > 1e-6:
        axes /= norms[:, None]
        return np.asarray(y - regressors @ ((axes / spread) @ (axes.T @ (regressors.T @ y))))
    scaled = regressors / norms
    return np.asarray(y - scaled @ np.linalg.lstsq(scaled, y)[0])


def tail_sums(x: Floats) -> Floats:
    """Sums of x from each row to the last."""
    return np.cumsum(x[::-1], axis=0)[::-1]
