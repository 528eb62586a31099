"""Changes to a series' past values."""

from collections.abc import Iterator

import numpy as np

from fracstat.series.calendars import frequency_of, label_of

from ..interfaces import Series
from ..runs.outcomes import Look
from ..runs.reuse import PRICE_ROUNDING
from ..store.folder import Store
from ..store.schema import Row
from ..transform.prepare import cut, stored_spec


def revisions(store: Store, look: Look, baseline: Row) -> Iterator[str]:
    """Compare a look's raw data with those of an earlier analysis.

    Parameters
    ----------
    store
        The store that holds the earlier analysis's snapshots.
    look
        The new look, which must not have failed.
    baseline
        The earlier analysis's row.

    Returns
    -------
    Iterator[str]
        A message for each source whose past has changed. Iterating raises `StoreError` if a
        snapshot cannot be read.
    """
    spec, previous = look.spec, stored_spec(baseline)
    for part, old_part, old, new in zip(
        spec.parts, previous.parts, store.raw(baseline), look.raw, strict=False
    ):
        # Another id or column is another series, not a revision.
        if part.origin() == old_part.origin():
            column = new.meta.get("column", "").casefold()
            prices = part.location[0] == "yahoo" or any(word in column for word in ("adj", "close"))
            if message := revision(cut(old.values, previous), cut(new.values, spec), prices):
                yield message


def revision(old: Series, new: Series, adjusted: bool) -> str | None:
    """Changes to the values of the span that both cover. `adjusted` marks adjusted prices."""
    if type(old.index) is not type(new.index):
        return None
    frequency = frequency_of(new)
    first, last = max(old.index[0], new.index[0]), min(old.index[-1], new.index[-1])
    old, new = old.loc[first:last].align(new.loc[first:last])
    changed = ~np.isclose(old, new, rtol=PRICE_ROUNDING if adjusted else 1e-12, atol=0)
    factor = None
    if adjusted and changed.any() and (rescaled := _rescaling(old.to_numpy(), new.to_numpy())):
        factors, changed = rescaled
        old, factor = old * factors, factors[0]
    if not changed.any():
        return None
    moments = dict.fromkeys(label_of(moment, frequency) for moment in old.index[changed][[0, -1]])
    sizes = (new - old).abs().fillna(0).to_numpy()
    i, count = int(sizes.argmax()), int(changed.sum())
    message = f"{count} past {'value was' if count == 1 else 'values were'} revised"
    message += f" ({' to '.join(moments)})"
    if sizes[i]:
        where = f"; most at {label_of(old.index[i], frequency)}," if count > 1 else ", from"
        message += f"{where} {old.iloc[i]:.8g} to {new.iloc[i]:.8g}"
    if factor:
        message += f", after allowing for a dividend or split that scaled prices by {factor:.6g}"
    return f"{message}."


def _rescaling(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """If most prices share a ratio other than 1: each one's factor, and those it does not explain.

    A dividend or split scales all earlier prices alike; one posted late spares the last few.
    """
    known = np.isfinite(old + new) & (old != 0)
    if not known.any():
        return None
    unit = next((10.0**-k for k in (2, 3, 4) if np.allclose(new, new.round(k), 0, 1e-9, True)), 0)

    def unexplained(factor: float) -> np.ndarray:
        return ~np.asarray(np.isclose(old * factor, new, 2 * PRICE_ROUNDING, unit * (1 + factor)))

    ratio = float(np.median(new[known] / old[known]))
    if abs(ratio - 1) <= PRICE_ROUNDING:
        return None
    scaled, spared = unexplained(ratio), unexplained(1.0)
    misses = np.append(0, scaled.cumsum()) + np.append(spared[::-1].cumsum()[::-1], 0)
    before = np.arange(len(old)) < len(old) - int(misses[::-1].argmin())
    changed = np.where(before, scaled, spared)
    return (np.where(before, ratio, 1.0), changed) if changed[known].mean() < 0.5 else None
