"""The sample-splitting test of true against spurious long memory.

H0: every block of the sample has the same d, as it does for a true I(d) process.

Shimotsu, K. (2006). Simple (but effective) tests of long memory versus structural breaks,
sections 3.2 and 4.
"""

import numpy as np

from ..breaks.trend import detrend
from ..checks import InputError, check_choice, check_count, check_trend
from ..estimators.estimate import effective_bandwidth
from ..estimators.exact_whittle import ExactWhittle, exact_local_whittle
from ..estimators.whittle import BOUNDS, local_whittle, whittle_minimum
from ..nulls.pvalues import chi_squared
from ..numerics.arrays import Floats
from ..numerics.spectrum import centred_logs, choose_bandwidth, max_bandwidth, periodogram
from ..result import Result
from ..series.sample import SeriesLike, as_sample, require_variation

MIN_BLOCK_BANDWIDTH = 5
FEW_FREQUENCIES = "With under 25 frequencies in a block the test rejects too often."
MANY_BLOCKS = (
    "Shimotsu (2006, section 6.1) prefers 2 or 4 blocks: with 8 the test rejects too often, "
    "and is not always more powerful."
)


def sample_split_test(
    y: SeriesLike,
    *,
    blocks: int = 2,
    bandwidth: int | None = None,
    estimator: str = "elw",
    trend: str = "c",
) -> Result:
    """Test H0: every block of the sample has the same d, as it does for a true I(d) process.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    blocks
        The number of blocks. The oldest T mod `blocks` observations are left out, so that blocks
        are of one length.
    bandwidth
        The number of frequencies for the whole sample; by default ⌊T^0.65⌋. Each block uses
        ⌊bandwidth/blocks⌋.
    estimator
        "elw" for exact local Whittle, or "lw" for local Whittle, which needs d < 0.75.
    trend
        "c", or "ct" to remove one line from the whole sample before it is split.

    Returns
    -------
    Result
        The statistic is W_c. `details` has the uncorrected "w", the blocks' "estimates", their
        "mean", and the whole sample's "d".

    References
    ----------
    Shimotsu (2006). Simple (but effective) tests of long memory versus structural breaks. Sections
    3.2 and 4.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = fs.simulate.arfima(np.random.default_rng(0), 500, d=0.3)
    >>> result = fs.sample_split_test(y)
    >>> result.rejects(), result.details["estimates"].round(2)
    (False, array([0.36, 0.38]))
    """
    sample = as_sample(y)
    b = check_count("blocks", blocks, 2)
    check_choice("estimator", estimator, ("elw", "lw"))
    check_trend(trend)
    if trend == "ct":
        sample = sample.derived(detrend(sample.values, trend), "around its trend")
    m, length = choose_bandwidth(bandwidth, len(sample)), len(sample) // b
    m_block = min(m // b, max_bandwidth(length))
    if m_block < MIN_BLOCK_BANDWIDTH:
        raise InputError(
            f"{b} blocks leave under {MIN_BLOCK_BANDWIDTH} frequencies in each; "
            "use fewer blocks or a larger bandwidth."
        )
    parts = sample.values[-b * length :].reshape(b, length)
    estimates = np.array([_estimate(part, m_block, estimator) for part in parts])
    whole = (exact_local_whittle if estimator == "elw" else local_whittle)(sample, bandwidth=m)

    # (AΩA')⁺ is the centring matrix over b, so the whole-sample estimate drops out of W.
    spread = 4 * float(np.sum((estimates - estimates.mean()) ** 2))
    return Result(
        name="sample_split_test",
        **chi_squared(effective_bandwidth(m_block) * spread, b - 1),
        null=f"d is the same in all {b} blocks" + ", around a linear trend" * (trend == "ct"),
        alternative="d differs between blocks",
        nobs=b * length,
        settings={
            "blocks": b,
            "bandwidth": m,
            "block_bandwidth": m_block,
            "estimator": estimator,
            # Stored results without a trend must still reproduce, and they have no such key.
            **({"trend": trend} if trend == "ct" else {}),
        },
        details={
            "w": m_block * spread,
            "estimates": estimates,
            "mean": float(estimates.mean()),
            "d": whole.d,
        },
        notes=whole.notes + (FEW_FREQUENCIES,) * (m_block < 25) + (MANY_BLOCKS,) * (b >= 8),
    )


def _estimate(block: Floats, m: int, estimator: str) -> float:
    require_variation(block, "in one of its blocks")
    if estimator == "elw":
        return ExactWhittle(block).minimum(m)
    return whittle_minimum(periodogram(block, m), centred_logs(m), BOUNDS)
