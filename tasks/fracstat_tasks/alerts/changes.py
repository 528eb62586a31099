"""Changes to a series' past values."""

import numpy as np

from ..calendars import frequency_of, label_of
from ..interfaces import Series

# Yahoo's adjusted prices carry about seven digits, and files often fewer.
PRICE_ROUNDING = 2e-5


def revision(old: Series, new: Series, adjusted: bool) -> str | None:
    """Changes to the values of the span that both cover. `adjusted` marks adjusted prices."""
    if type(old.index) is not type(new.index):
        return None
    frequency = frequency_of(new)
    first, last = max(old.index[0], new.index[0]), min(old.index[-1], new.index[-1])
    old, new = old.loc[first:last].align(new.loc[first:last])
    changed = ~np.isclose(old, new, rtol=PRICE_ROUNDING if adjusted else 1e-12, atol=0)
    if not changed.any() or (adjusted and _is_rescaled(old.to_numpy(), new.to_numpy())):
        return None
    moments = dict.fromkeys(label_of(moment, frequency) for moment in old.index[changed][[0, -1]])
    sizes = (new - old).abs().fillna(0).to_numpy()
    i, count = int(sizes.argmax()), int(changed.sum())
    message = f"{count} past {'value was' if count == 1 else 'values were'} revised"
    message += f" ({' to '.join(moments)})"
    if sizes[i]:
        where = f"; most at {label_of(old.index[i], frequency)}," if count > 1 else ", from"
        message += f"{where} {old.iloc[i]:.8g} to {new.iloc[i]:.8g}"
    return f"{message}."


def _is_rescaled(old: np.ndarray, new: np.ndarray) -> bool:
    """A dividend or split scales all earlier prices alike; one posted late spares the last few."""
    ratios = new / np.where(old == 0, np.nan, old)
    unit = next((10.0**-k for k in (2, 3, 4) if np.allclose(new, new.round(k), 0, 1e-9)), 0)
    noise = 2 * PRICE_ROUNDING * np.abs(ratios) + 2 * unit / np.abs(old + 1e-300)
    steps = np.abs(np.diff(ratios)) > noise[1:]
    if not np.isfinite(ratios).all() or steps.sum() > 1:
        return False
    return not steps.any() or (
        abs(ratios[-1] - 1) <= PRICE_ROUNDING and steps.argmax() >= len(ratios) // 2
    )
