"""The sequences around a polynomial trend that may break at known dates (section 6.1).

Each regime has a polynomial of its own, and a sub-sample drops the terms that it cannot identify
(footnote 6). All functions take one series in each row.
"""

from collections.abc import Collection

import numpy as np

from ..numerics.arrays import Floats, Ints
from ..numerics.long_run import long_run_variance

# One letter for each term. Beyond a cubic, the running sums lose too many digits.
TRENDS = ("c", "ct", "ctt", "cttt")
Breaks = tuple[int, ...]


def polynomial_sequences(
    x: Floats,
    statistics: Collection[str],
    window: tuple[int, int],
    trend: str,
    lags: int,
    breaks: Breaks = (),
) -> dict[str, tuple[Floats, Floats]]:
    """As `sequences`, which is quicker for a level or a line. "nm" is the same at every date."""
    nobs, (first, last) = x.shape[1], window
    e, found = polynomial_residuals(x, trend, breaks), {}
    if {"lbi", "nm"} & set(statistics):
        squares = np.cumsum(np.cumsum(e, axis=1) ** 2, axis=1) / long_run_variance(e, lags)[:, None]
        k, before = np.arange(first, last + 1.0), squares[:, first - 2 : last - 1]
        found["lbi"] = (squares[:, -1:] - before) / (nobs - k) ** 2, before / k**2
        found["nm"] = (squares[:, -1:] / nobs**2,) * 2
    if {"ratio", "kpss"} & set(statistics):
        early, late = _both_sides(e, window, trend, lags if "kpss" in statistics else 0, breaks)
        found["ratio"] = late[0] / early[0], early[0] / late[0]
        found["kpss"] = late[0] / late[1], early[0] / early[1]
    return {statistic: found[statistic] for statistic in statistics}


def polynomial_residuals(x: Floats, trend: str, breaks: Breaks = ()) -> Floats:
    parts = []
    for part in np.split(x, breaks, axis=-1):
        time = np.linspace(-1, 1, part.shape[-1])
        basis = np.linalg.qr(np.vander(time, len(trend), increasing=True))[0]
        parts.append(part - part @ basis @ basis.T)
    return np.concatenate(parts, axis=-1)


def polynomial_split_rss(x: Floats, window: tuple[int, int], trend: str) -> tuple[Floats, Floats]:
    """The residual sums of squares of one series before and after each position."""
    k = np.arange(window[0], window[1] + 1)
    early, late = _both_sides(x[None], window, trend, 0, ())
    return early[1, 0] * k, late[1, 0] * (len(x) - k)


def spare_observations(nobs: int, window: tuple[int, int], trend: str, breaks: Breaks) -> int:
    """The degrees of freedom left in the poorer of the two shortest sub-samples."""

    def spare(start: int, stop: int) -> int:
        lengths = np.diff(np.clip([0, *breaks, nobs], start, stop))
        return int(np.maximum(lengths - len(trend), 0).sum())

    return min(spare(0, window[0]), spare(window[1], nobs))


def growing_fit(
    x: Floats, window: tuple[int, int], trend: str, lags: int = 0, breaks: Breaks = ()
) -> Floats:
    """For the residuals of the first k values: Σ(partial sums)²/k², and their Bartlett variance.

    Both are quadratic in the fitted coefficients, and the weights are running sums. They are NaN
    where the first k values have no variation.
    """
    first, last = window
    k = np.arange(first, last + 1)
    terms, needs = _regressors(last, trend, breaks)
    # Removing the fit of the shortest stretch first keeps the sums from cancelling.
    opening, own = min((first, *breaks)), terms[:, : len(trend)]
    time = own * (last / opening) ** np.arange(len(trend))
    z = x.T[:last] - time @ (np.linalg.pinv(time[:opening]) @ x.T[:opening])

    def running(a: Floats, b: Floats) -> Floats:
        return np.cumsum(a[:, :, None] * b[:, None, :], axis=0)[first - 1 :]

    gram = running(terms, terms)
    scale = (k[:, None] >= needs) / np.sqrt(np.maximum(np.einsum("kii->ki", gram), 1e-300))
    scales = scale[:, :, None] * scale[:, None, :]
    dropped = (k[:, None] < needs)[:, :, None] * np.eye(len(needs))
    beta = (np.linalg.inv(gram * scales + dropped) * scales) @ running(terms, z)

    def product(a: Floats, a_terms: Floats, b: Floats, b_terms: Floats) -> Floats:
        """Σ(a − a_terms·β)(b − b_terms·β) over the first k values."""
        cross = running(a_terms, b)
        cross = 2 * cross if a is b else cross + running(b_terms, a)
        fitted = np.einsum("kir,kir->kr", beta, running(a_terms, b_terms) @ beta - cross)
        return np.asarray(np.cumsum(a * b, axis=0)[first - 1 :] + fitted)

    sums = np.cumsum(z, axis=0), np.cumsum(terms, axis=0)
    bridge = product(*sums, *sums) / k[:, None] ** 2
    variance = product(z, terms, _with_past(z, lags), _with_past(terms, lags)) / k[:, None]
    rounding = 1e-20 + 1e-11 * np.cumsum(z * z, axis=0)[first - 1 :] / k[:, None]
    return np.where(variance > rounding, [bridge, variance], np.nan).transpose(0, 2, 1)


def _both_sides(
    x: Floats, window: tuple[int, int], trend: str, lags: int, breaks: Breaks
) -> tuple[Floats, Floats]:
    nobs, (first, last) = x.shape[1], window
    mirrored = tuple(nobs - position for position in reversed(breaks))
    late = growing_fit(x[:, ::-1], (nobs - last, nobs - first), trend, lags, mirrored)
    return growing_fit(x, window, trend, lags, breaks), late[..., ::-1]


def _regressors(nobs: int, trend: str, breaks: Breaks) -> tuple[Floats, Ints]:
    """The columns, and the length of sample from which each is identified."""
    time, powers = np.arange(nobs)[:, None], np.arange(len(trend))
    starts = [0, *(position for position in breaks if position < nobs)]
    columns = [
        ((time - start) / nobs) ** powers * ((start <= time) & (time < stop))
        for start, stop in zip(starts, [*starts[1:], nobs], strict=True)
    ]
    return np.hstack(columns), np.concatenate([start + powers + 1 for start in starts])


def _with_past(x: Floats, lags: int) -> Floats:
    """x plus twice its Bartlett-weighted past, whose product with x is the long-run variance."""
    total = x.copy() if lags else x
    for j in range(1, lags + 1):
        total[j:] += 2 * (1 - j / (lags + 1)) * x[:-j]
    return total
