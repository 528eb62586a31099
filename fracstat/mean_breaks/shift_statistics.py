"""The fixed-b and self-normalised statistics at every position, in O(T).

With C the partial sums of the centred series and D the difference of the two means, the partial
sums of the residuals at k are S = C − D·g, where g_t = min(t, k) − tk/T. Both denominators are
quadratic forms S′AS, and g′AC is a double running sum of AC.
"""

import numpy as np

from ..numerics.arrays import Floats

STATISTICS = ("fixed_b", "self_normalised")


def shift_path(x: Floats, statistic: str, first: int, last: int, width: int) -> Floats:
    """Along the last axis, for positions first … last. `width` is Bartlett's M."""
    n, k = x.shape[-1], np.arange(first, last + 1.0)
    sums = np.cumsum(x - x.mean(axis=-1, keepdims=True), axis=-1)
    shift = sums[..., first - 1 : last] * (n / (k * (n - k)))
    if statistic == "self_normalised":
        tent = k * (n - k) * (2 * k * (n - k) + 1) / (6 * n)
        return np.asarray(n**1.5 * np.abs(shift) / np.sqrt(_form(sums, sums, shift, tent, first)))
    # MT·ω = 2ΣS_t² − 2ΣS_t·S_{t+M}
    weighted = 2 * sums
    weighted[..., width:] -= sums[..., :-width]
    weighted[..., :-width] -= sums[..., width:]
    form = _form(sums, weighted, shift, _bartlett_tent(n, width)[first - 1 : last], first)
    return np.asarray(k * (n - k) * width * shift**2 / form)


def _form(sums: Floats, weighted: Floats, shift: Floats, tent: Floats, first: int) -> Floats:
    """S′AS from C, AC, D and g′Ag."""
    n, last = sums.shape[-1], first + len(tent) - 1
    twice = np.cumsum(np.cumsum(weighted[..., ::-1], axis=-1)[..., ::-1], axis=-1)
    cross = twice[..., first - 1 : last] - twice[..., -1:] * (np.arange(first, last + 1) / n)
    whole = np.einsum("...t,...t", sums, weighted)[..., None]
    # A shift that dwarfs the noise leaves only rounding error, of either sign.
    return np.asarray(np.maximum(whole - shift * (2 * cross - shift * tent), 1e-15 * whole))


def _bartlett_tent(n: int, width: int) -> Floats:
    """g′Ag for k = 1 … n − 1, from the sums of the weights M − |s − t| over square blocks."""
    blocks = np.cumsum(2 * np.cumsum(np.maximum(width - np.arange(float(n)), 0)) - width)
    share = np.arange(1, n) / n
    return np.asarray(
        (1 - share) * blocks[:-1] + share * blocks[-2::-1] - share * (1 - share) * blocks[-1]
    )
