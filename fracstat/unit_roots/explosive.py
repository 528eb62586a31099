"""Tests for an explosive root in any part of the sample, and the dates of its episodes.

H0: a unit root throughout.

Phillips, P. C. B., Shi, S. and Yu, J. (2015). Testing for multiple bubbles: historical episodes of
exuberance and collapse in the S&P 500.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..checks import InputError, check_choice, check_count, floor
from ..nulls.distribution import resampled
from ..numerics.arrays import Floats
from ..result import Result
from ..series.sample import Sample, SeriesLike, as_sample
from .explosive_null import fit_walk, gaussian_walks
from .recursive_adf import largest_ratios

DRAWS, FEWEST_DRAWS, GAUSSIAN_DRAWS = 199, 19, 999
# The level of the critical values by which episodes are dated.
DATING_LEVEL = 0.05
# The cost grows with the square of the length, so what runs unasked sees no more values than this.
MOST_VALUES = 200
# It also stops drawing once so many draws exceed the statistic (Besag and Clifford 1991).
ENOUGH_EXCEEDING, BATCH = 10, 20


def explosive_test(
    y: SeriesLike,
    *,
    statistic: str = "gsadf",
    lags: int = 0,
    min_window: int | None = None,
    bootstrap: int = DRAWS,
    seed: int = 0,
) -> Result:
    """Test for bubbles: stretches in which the autoregressive root exceeds 1.

    Every window is computed, so the time grows with the square of the length. Steady exponential
    growth is explosive too; to look for bubbles in a growing series, test its logs.

    Parameters
    ----------
    y
        The series, in levels or logs, not differenced.
    statistic
        "gsadf", the largest Dickey-Fuller t ratio over all windows, or "sadf", the largest over
        those that start with the sample. "sadf" can miss any bubble after the first.
    lags
        The number of lagged differences in each regression.
    min_window
        The fewest rows in a regression; by default ⌊T(0.01 + 1.8/√T)⌋.
    bootstrap, seed
        The number of wild-bootstrap draws, and their seed. The draws keep the series' drift, the
        autocorrelation of its steps and its changing volatility. With 0 the null is the paper's,
        a Gaussian random walk, which any of the three can make the test reject.

    Returns
    -------
    Result
        ``details["episodes"]`` holds the first and last date of each stretch of at least log T
        periods in which the largest ratio that ends there exceeds its own 5% critical value.
        Without dates it equals ``details["episode_positions"]``, which count from 1. Read them
        only if the test rejects. ``details["peak"]`` is where the statistic's window ends.
        ``details["sequence"]`` and ``details["critical_sequence"]`` have the ratio and its critical
        value at each of ``details["positions"]``.

    References
    ----------
    Phillips, Shi and Yu (2015). Testing for multiple bubbles: historical episodes of exuberance and
    collapse in the S&P 500.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> walk[160:] += 1.1 ** np.arange(40)
    >>> result = fs.explosive_test(walk)
    >>> result.rejects(), result.details["episodes"][-1][1]
    (True, 200)
    """
    sample = as_sample(y)
    check_choice("statistic", statistic, ("gsadf", "sadf"))
    lags, seed = check_count("lags", lags), check_count("seed", seed)
    window = _checked_window(len(sample), lags, min_window)
    if 0 < (bootstrap := check_count("bootstrap", bootstrap)) < FEWEST_DRAWS:
        raise InputError(f"{bootstrap} draws cannot reject at 5%; raise bootstrap.")
    return _test(sample, 1, statistic, lags, window, bootstrap, seed, math.inf)


def quick_explosive_test(sample: Sample, *, bootstrap: int = DRAWS, seed: int = 0) -> Result:
    """GSADF on evenly spaced values, with no more draws than it takes to see that it cannot
    reject. Its dates and positions are those of the whole sample."""

    def compute() -> Result:
        step, count = _affordable_step(sample), bootstrap and max(bootstrap, FEWEST_DRAWS)
        window = _usual_window(len(_thinned(sample, step)))
        result = _test(sample, step, "gsadf", 0, window, count, seed, ENOUGH_EXCEEDING)
        spaced = (
            f"To save time, this row tests one value in {step}, {result.nobs} in all. "
            "Called directly, explosive_test uses every value."
        )
        return replace(result, notes=(*result.notes, *[spaced] * (step > 1)))

    return sample.once(("explosive", bootstrap, seed), compute)


def quick_ratios(sample: Sample) -> tuple[Floats, Floats]:
    """The values that the quick test sees, and the largest ratio at each of the last of them."""
    x = _thinned(sample, _affordable_step(sample))
    return x, largest_ratios(x[None], _usual_window(len(x)), 0, len(x))[0]


def _test(
    sample: Sample,
    step: int,
    statistic: str,
    lags: int,
    window: int,
    bootstrap: int,
    seed: int,
    enough: float,
) -> Result:
    x = _thinned(sample, step)
    walk, rng, n = fit_walk(x), np.random.default_rng(seed), len(x)
    draw = walk.draws if bootstrap else partial(gaussian_walks, n)
    ratios = partial(largest_ratios, window=window, lags=lags, last_start=n * (statistic != "sadf"))
    observed, batches, exceeding = ratios(x[None])[0], [], 0
    # With the sample itself, the draws number a multiple of the batch.
    for count in np.diff(
        [0, *range(BATCH - 1, total := bootstrap or GAUSSIAN_DRAWS, BATCH), total]
    ):
        batches.append(ratios(draw(rng, count)))
        exceeding += int(np.sum(batches[-1].max(axis=1) >= observed.max()))
        if exceeding >= enough:
            break
    draws = np.concatenate(batches)
    significance = resampled(float(observed.max()), draws.max(axis=1))
    critical = np.sort(draws, axis=0)[-floor(DATING_LEVEL * (len(draws) + 1))]
    positions = np.arange(len(sample), 0, -step)[: len(observed)][::-1]
    spans = tuple(
        (int(positions[first]), int(positions[last]))
        for first, last in _runs(observed > critical, math.log(n))
    )
    peak, moved = int(positions[observed.argmax()]), np.isfinite(observed + critical)
    plain = "With bootstrap=0 the p-value assumes uncorrelated steps with a constant variance."
    return Result(
        name="explosive_test",
        **significance,
        null="a unit root throughout",
        alternative="an explosive root in part of the sample",
        nobs=n,
        settings={
            "statistic": statistic,
            "lags": lags,
            "min_window": window,
            "step": step,
            "bootstrap": bootstrap,
            "seed": seed,
        },
        details={
            "episodes": tuple(tuple(sample.dates_at(span)) or span for span in spans),
            "episode_positions": spans,
            "peak": (*sample.dates_at([peak]), peak)[0],
            "draws": len(draws),
            "positions": positions[moved],
            "sequence": observed[moved],
            "critical_sequence": critical[moved],
        },
        notes=(*_episode_notes(sample, spans, significance["pvalue"]), *[plain] * (not bootstrap)),
    )


def _affordable_step(sample: Sample) -> int:
    return math.ceil(len(sample) / MOST_VALUES)


def _thinned(sample: Sample, step: int) -> Floats:
    """Every `step`-th value, counted back from the last."""
    return sample.values[::-step][::-1]


def _usual_window(nobs: int) -> int:
    return floor(nobs * (0.01 + 1.8 / math.sqrt(nobs)))


def _checked_window(nobs: int, lags: int, asked: int | None) -> int:
    window = _usual_window(nobs) if asked is None else check_count("min_window", asked)
    fewest, most = lags + 4, nobs - 1 - lags
    if fewest > most:
        raise InputError(f"{nobs} observations allow at most {(nobs - 5) // 2} lags; lower lags.")
    if not fewest <= window <= most:
        raise InputError(
            f"With {nobs} observations and lags={lags}, min_window must be from {fewest} to "
            f"{most}, not {window}."
        )
    return window


def _runs(above: NDArray[np.bool_], shortest: float) -> list[tuple[int, int]]:
    """The first and last index of each run of True that is long enough."""
    edges = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop - 1) for start, stop in edges.tolist() if stop - start >= shortest]


def describe_episodes(sample: Sample, spans: tuple[tuple[int, int], ...]) -> str:
    return ", ".join(" to ".join(map(sample.describe, span)) for span in spans)


def _episode_notes(sample: Sample, spans: tuple[tuple[int, int], ...], pvalue: float) -> list[str]:
    if pvalue > DATING_LEVEL:
        return ["The test does not reject at 5%, so its episodes may be chance."] * bool(spans)
    if not spans:
        return ["No explosive stretch lasts long enough to count as an episode."]
    return [f"Explosive episodes: {describe_episodes(sample, spans)}."]
