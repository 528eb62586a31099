"""Bai and Perron's (1998) tests for breaks in the level of a short-memory series."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..breaks.search import level_partitions, level_residuals, regime_means, without_levels
from ..checks import InputError, check_between, check_choice, check_count, floor
from ..estimators.whittle import local_whittle
from ..numerics.arrays import Floats
from ..numerics.filters import correlate
from ..numerics.spectrum import first_autocorrelation
from ..result import Result
from ..series.sample import ROUNDING, Sample, SeriesLike, as_sample
from .sup_f_null import SUP_F, largest_of

TABULATED_BREAKS = 5
# A regime's long-run variance takes two AR(1) fits.
SHORTEST_REGIME = 4
# In shorter regimes that variance is too noisy for the null distribution to hold.
RELIABLE_REGIME = 40
NEAR_UNIT_ROOT = 0.95


def sup_f_test(
    y: SeriesLike,
    *,
    breaks: int | str = 1,
    given: int = 0,
    robust: bool = True,
    trim: float = 0.15,
    max_breaks: int = 5,
) -> Result:
    """Test H0: `given` level breaks, with short-memory errors, against more.

    Long memory also makes these tests reject; `mean_break_test` allows for it.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    breaks
        The number under the alternative, or "udmax" for any number up to `max_breaks`.
    given
        l > 0 tests l breaks against l + 1. To count breaks, raise it until a test fails to reject.
    robust
        Give each regime its own prewhitened long-run variance. False assumes iid errors.
    trim
        Every regime has at least ⌊trim·T⌋ observations.
    max_breaks
        For "udmax". Lowered, with a note, to the number that `trim` leaves room for.

    Returns
    -------
    Result
        Its breaks are those of the alternative. For "udmax", ``details["sup_f"]`` has the
        statistic for each number of breaks.

    References
    ----------
    Bai and Perron (1998). Estimating and testing linear models with multiple structural changes.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> fs.sup_f_test(y).rejects(), fs.sup_f_test(y, given=1).rejects()
    (True, False)
    """
    sample = as_sample(y)
    x, n = sample.values, len(sample)
    check_choice("robust", robust, (True, False))
    given, max_breaks = check_count("given", given), check_count("max_breaks", max_breaks, 1)
    h = floor(check_between("trim", trim, 0, 0.5) * n)
    if h < SHORTEST_REGIME:
        raise InputError(
            f"trim={trim:g} allows regimes of under {SHORTEST_REGIME} observations; raise it."
        )
    # The second bound leaves room at any length, as the null distribution needs.
    room = min(n // h, floor(1 / trim)) - 1
    udmax = isinstance(breaks, str) and breaks == "udmax"
    count = min(max_breaks, room) if udmax else check_count('breaks (when not "udmax")', breaks, 1)
    if given and (udmax or count not in (1, given + 1)):
        raise InputError(f"given={given} tests against one more break; leave breaks out.")
    if (needed := given + 1 if given else count) > room:
        raise InputError(f"{needed} breaks do not fit with trim={trim:g}; lower one of the two.")
    partitions = level_partitions(x, given or count, h, n - h, h)
    details: dict[str, object] = {}
    notes: tuple[str, ...] = ()
    if given:
        value, added = _one_more(x, partitions[given], h, robust)
        positions = sorted([*partitions[given], *added])
        details = {"given_positions": tuple(partitions[given]), "added_positions": tuple(added)}
        if not added:
            notes += (f"No regime has the {2 * h} observations that another break needs.",)
    elif udmax:
        values = tuple(_sup_f(x, each, robust) for each in partitions[1:])
        value, positions = max(values), partitions[1 + int(np.argmax(values))]
        details = {"sup_f": values}
        if count < max_breaks:
            notes += (f"Only {count} breaks fit with this trim, not the {max_breaks} asked for.",)
    else:
        value, positions = _sup_f(x, partitions[count], robust), partitions[count]
    order = 1 if given else count
    # Longer samples are as close to the limit as the longest one tabulated, if its grid is fine.
    length = min(max(n, SUP_F.sizes[0]), max(SUP_F.sizes[-1], floor(10 / trim)))
    most = min(max(order, TABULATED_BREAKS), room)
    null = SUP_F.null(f"{'udmax' if udmax else 'sup_f'} {order}", 0, length, trim=trim, most=most)
    significance = largest_of(given + 1, null, value) if given else null.significance(value)
    if significance["pvalue"] <= 0.1:
        notes += _doubts(sample, positions, h, robust)
    elif robust and (rho := _ar_slope(without_levels(x, positions))) > NEAR_UNIT_ROOT:
        notes += (
            f"The errors have autocorrelation {rho:.2f}, which leaves the robust test almost no "
            "power. If the series trends or has a unit root, test its differences.",
        )
    return Result(
        name="udmax" if udmax else "sup_f",
        **significance,
        null=f"{_in_words(given)}, with short-memory errors",
        alternative=f"up to {_in_words(count)}" if udmax else _in_words(needed),
        nobs=n,
        break_positions=tuple(positions),
        break_dates=sample.dates_at(positions),
        settings={
            "breaks": "udmax" if udmax else needed,
            "given": given,
            "robust": bool(robust),
            "trim": trim,
            "max_breaks": count if udmax else None,
        },
        details=details,
        notes=notes,
    )


def _sup_f(x: Floats, positions: Sequence[int], robust: bool) -> float:
    """The Wald statistic for equal means, per restriction."""
    n, k = len(x), len(positions)
    means, e = regime_means(x, positions), without_levels(x, positions)
    regimes = np.split(e, positions) if robust else [e]
    if not all(part.std() > 1e3 * ROUNDING for part in regimes):
        raise InputError(
            "The series is constant between two of its breaks, so their significance is "
            "undefined. Cut constant stretches from the sample" + ", or set robust=False." * robust
        )
    variances = np.array([_prewhitened_variance(part) for part in regimes]) if robust else e @ e / n
    weights = np.diff([0, *positions, n]) / variances
    return float((n - k - 1) / (k * n) * weights @ (means - weights @ means / weights.sum()) ** 2)


def _one_more(x: Floats, positions: Sequence[int], h: int, robust: bool) -> tuple[float, list[int]]:
    """The largest supF(1) within a regime, and its position; none if no regime has room."""
    candidates = []
    for start, stop in pairwise([0, *positions, len(x)]):
        if stop - start >= 2 * h:
            split = level_partitions(x[start:stop], 1, h, stop - start - h, h)[1]
            candidates.append((_sup_f(x[start:stop], split, robust), [start + split[0]]))
    return max(candidates, default=(0.0, []))


def _prewhitened_variance(e: Floats) -> float:
    """Andrews and Monahan (1992): an AR(1) filter, then the quadratic spectral kernel."""
    rho = _ar_slope(e)
    v = e[1:] - rho * e[:-1]
    if not v @ v > (1e3 * ROUNDING) ** 2 * (e @ e):
        raise InputError(
            "A regime follows its own last value exactly, so it has no long-run variance. "
            "Check the column and the transforms, or set robust=False."
        )
    n, a = len(v), _ar_slope(v)
    with np.errstate(divide="ignore"):
        width = 1.3221 * (4 * a**2 * n / np.float64(1 - a) ** 4) ** 0.2
    # The bounds keep the kernel finite where a is 0 or 1.
    z = 6 * np.pi * np.arange(1, n) / (5 * np.clip(width, 1e-8, 1e4))
    products = correlate(v, v)
    total = products[0] + 2 * (3 * (np.sin(z) / z - np.cos(z)) / z**2) @ products[1:]
    return float(total / ((n - 1) * max((1 - rho) ** 2, ROUNDING)))


def _ar_slope(e: Floats) -> float:
    size = e[:-1] @ e[:-1]
    return float(e[1:] @ e[:-1] / size) if size else 0.0


def _doubts(sample: Sample, positions: Sequence[int], h: int, robust: bool) -> tuple[str, ...]:
    """Reasons for which a rejection may be spurious."""
    residuals, notes = level_residuals(sample, tuple(positions)), []
    rho = first_autocorrelation(residuals.values)
    if not robust and rho > 2 / len(sample) ** 0.5:
        notes.append(f"The errors have autocorrelation {rho:.2f}; set robust=True to allow for it.")
    try:
        memory = local_whittle(residuals)
    except InputError:
        # Residuals with no low frequencies have no long memory either.
        memory = None
    if memory is not None and memory.d > 2 * memory.se:
        notes.append(
            f"d is {memory.d:.2f} even around these breaks. Such persistence makes this test "
            "find breaks that are not there; mean_break_test allows for d < 0.5."
        )
    if robust and h < RELIABLE_REGIME:
        notes.append(
            f"With regimes as short as {h} observations the robust test rejects too often, "
            "above all against several breaks. A larger trim helps."
        )
    return tuple(notes)


def _in_words(count: int) -> str:
    return f"{count or 'no'} level break{'s' * (count > 1)}"
