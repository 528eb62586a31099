"""What changed between two analyses of a series, in sentences."""

from collections.abc import Iterator

import numpy as np

from ..calendars import label_of
from ..interfaces import Series
from ..report.findings import Findings, when
from ..store.schema import Row

# Yahoo's adjusted prices carry about seven digits, and files often fewer.
PRICE_ROUNDING = 2e-5
# A change in persistence has no interval; it may move by this share of the sample.
CHANGE_LEEWAY = 0.05


def verdict_change(old: Findings, new: Findings) -> str | None:
    if old.label == new.label:
        return None
    return f"The verdict changed from {old.label.lower()} to {new.label.lower()}; d is now {new.d}."


def break_changes(old: Findings, new: Findings) -> Iterator[str]:
    """Only breaks that a verdict rests on: those that a criterion selects come and go."""
    if old.label != new.label:
        gone, come = old.breaks("verdict"), new.breaks("verdict")
    else:
        gone, come = [], new.breaks("verdict")
        for row in old.breaks("verdict"):
            if kept := [other for other in come if _within(row, other, new.head["nobs"])]:
                come.remove(min(kept, key=lambda other: _distance(row, other)))
            else:
                gone.append(row)
        while gone and come:
            before, after = min(
                ((a, b) for a in gone for b in come), key=lambda pair: _distance(*pair)
            )
            gone.remove(before)
            come.remove(after)
            yield f"The break at {when(before)} left its interval and is now at {when(after)}."
    yield from (f"The break at {when(row)} vanished." for row in gone)
    yield from (f"A break appeared at {when(row)}." for row in come)


def _within(old: Row, new: Row, nobs: int) -> bool:
    if old["lower"] and new["date"]:
        return bool(old["lower"] <= new["date"] <= old["upper"])
    if old["lower_position"]:
        return bool(old["lower_position"] <= new["position"] <= old["upper_position"])
    return bool(abs(old["position"] - new["position"]) <= CHANGE_LEEWAY * nobs)


def _distance(a: Row, b: Row) -> int:
    """By dates where there are any: positions shift when a source drops its oldest data."""
    return int(
        abs(
            (a["date"] - b["date"]).days
            if a["date"] and b["date"]
            else a["position"] - b["position"]
        )
    )


def revision(old: Series, new: Series, adjusted: bool) -> str | None:
    """Changes to the values of the span that both cover. `adjusted` marks adjusted prices."""
    if type(old.index) is not type(new.index):
        return None
    first, last = max(old.index[0], new.index[0]), min(old.index[-1], new.index[-1])
    old, new = old.loc[first:last].align(new.loc[first:last])
    changed = ~np.isclose(old, new, rtol=PRICE_ROUNDING if adjusted else 1e-12, atol=0)
    if not changed.any() or (adjusted and _is_rescaled(old.to_numpy(), new.to_numpy())):
        return None
    moments = dict.fromkeys(label_of(moment) for moment in old.index[changed][[0, -1]])
    sizes = (new - old).abs().fillna(0).to_numpy()
    i = int(sizes.argmax())
    message = f"{changed.sum()} past value(s) were revised ({' to '.join(moments)})"
    if sizes[i]:
        message += f"; most at {label_of(old.index[i])}, {old.iloc[i]:.8g} to {new.iloc[i]:.8g}"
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
