"""Changes to a series' past: values that were revised, withdrawn or filled in."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from fracstat.numerics.arrays import Ints
from fracstat.series.calendars import frequency_of, is_dated, label_of
from fracstat.series.periods import Frequency

from ..battery.methods import methods_of
from ..interfaces import Series
from ..runs.outcomes import Look
from ..runs.reuse import PRICE_ROUNDING
from ..spec import SourceSpec
from ..store.folder import Store
from ..store.schema import Row
from ..transform.prepare import stored_spec
from .pairing import Pairs, paired

# A sliding window may lose this many values more than it gained, and this share of its gain:
# it is fixed in calendar time, and holidays fall unevenly.
FEW, UNEVEN = 5, 0.02
MOST_STRETCHES = 3
Span = tuple[date | None, date | None]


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
    messages = []
    for part, old_part, old, new in zip(
        spec.parts, previous.parts, store.raw(baseline), look.raw, strict=False
    ):
        # Another id or column, or another way to read it, is another series, not a revision.
        if _identity(part) != _identity(old_part):
            continue
        # What the user's own start, end or vintage took away, the source did not.
        spans = [spec.cut, previous.cut]
        if spec.vintage != previous.vintage and is_dated(new.values):
            first, last = new.values.dropna().index[[0, -1]]
            spans.append((first.date(), last.date()))
        column, from_yahoo = new.meta.get("column", "").casefold(), part.location[0] == "yahoo"
        prices = from_yahoo or any(word in column for word in ("adj", "close"))
        before, after = old.values, new.values
        # Files of methods 1 and 2 were read with fewer rules, whose notes the new reading has.
        if part.location[0] == "file" and methods_of(baseline) < 3 and old.notes != new.notes:
            shared = before.dropna().index.intersection(after.dropna().index)
            before, after = before[shared], after[shared]
        if len(before) and (message := revision(before, after, prices, tuple(spans), from_yahoo)):
            messages.append(f"In {part.origin()}: {message}" if spec.minus else message)
    yield from dict.fromkeys(messages)


def _identity(part: SourceSpec) -> tuple[object, ...]:
    return part.origin(), part.date_column, part.date_order, part.decimal, part.missing, part.dash


def revision(
    old: Series,
    new: Series,
    adjusted: bool,
    within: tuple[Span, ...] = (),
    provisional: bool = False,
) -> str | None:
    """Say how a source has changed its past.

    Parameters
    ----------
    old, new
        All that the source held then, and holds now.
    adjusted
        Whether these are prices that a dividend or split may rescale.
    within
        First and last days. A change counts only if it lies in every one of these spans.
    provisional
        Whether the source may take back its last value. Yahoo does: it blanks the day's close,
        or moves on to the next session, and the day's bar then counts as unfinished again.

    Returns
    -------
    str or None
        What went, what was filled in and what was revised; None if nothing of this happened.
    """
    old, new = old.dropna(), new.dropna()
    pairs = old_rows, new_rows = paired(old, new)
    watched = _inside(old, within)
    gone = np.setdiff1d(np.flatnonzero(watched), old_rows)
    if provisional and len(old) - 2 in old_rows:
        gone = gone[gone < len(old) - 1]
    sentences = list(_withdrawals(old, new, pairs, gone, int(watched.sum())))
    if len(new_rows):
        added = np.setdiff1d(np.arange(new_rows[0], new_rows[-1]), new_rows)
        if len(added := added[_inside(new, within)[added]]):
            sentences.append(f"{_values(len(added), 'past ')} filled in ({_when(new, added)}).")
    kept = watched[old_rows]
    before, after = old.iloc[old_rows[kept]], new.iloc[new_rows[kept]]
    if changed := _changed(before, after.set_axis(before.index), adjusted, frequency_of(old)):
        sentences.append(changed)
    return " ".join(sentences) or None


def _inside(series: Series, spans: tuple[Span, ...]) -> np.ndarray:
    inside = np.ones(len(series), bool)
    if is_dated(series):
        days = series.index.to_numpy().astype("datetime64[D]")
        for first, last in spans:
            inside &= days >= np.datetime64(first or date.min)
            inside &= days <= np.datetime64(last or date.max)
    return inside


def _withdrawals(old: Series, new: Series, pairs: Pairs, gone: Ints, total: int) -> Iterator[str]:
    """`gone` are the rows of `old` that went, among the `total` that are watched."""
    if not len(gone):
        return
    (old_rows, new_rows), frequency = pairs, frequency_of(new)
    first, last = (label_of(moment, frequency) for moment in new.index[[0, -1]])
    if not len(old_rows):
        yield (
            f"All {_values(len(gone))} withdrawn ({_when(old, gone)}); "
            f"the data now run from {first} to {last}."
        )
        return
    gained = len(new) - 1 - new_rows[-1]
    # With other values beyond them, the ones that went leave a hole.
    early = (gone < old_rows[0]) & (new_rows[0] == 0)
    late = (gone > old_rows[-1]) & (gained == 0)
    if early.any() and old_rows[0] > FEW + (1 + UNEVEN) * gained:
        now = f"; the data now begin at {first}" * is_dated(new)
        yield (
            f"{_values(early.sum(), of=total)} dropped from the start "
            f"({_when(old, gone[early])}){now}."
        )
    if late.any():
        now = f"; the data now end at {last}" * is_dated(new)
        yield (
            f"{_values(late.sum(), of=total)} withdrawn from the end "
            f"({_when(old, gone[late])}){now}."
        )
    if len(holes := gone[~early & ~late]):
        yield f"{_values(len(holes), 'past ')} withdrawn ({_when(old, holes)})."


def _values(count: int, kind: str = "", of: int = 0) -> str:
    noun = f"of {of:,} values" if of > 1 else "value" if count == 1 else "values"
    return f"{count:,} {kind}{noun} {'was' if count == 1 else 'were'}"


def _when(series: Series, rows: Ints) -> str:
    """Each stretch of consecutive rows; of many, only their number and their span."""
    frequency = frequency_of(series)
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    if len(stretches) > MOST_STRETCHES:
        return f"in {len(stretches):,} places, {_span(series.iloc[rows], frequency)}"
    return ", ".join(_span(series.iloc[stretch], frequency) for stretch in stretches)


def _span(series: Series, frequency: Frequency) -> str:
    return " to ".join(dict.fromkeys(label_of(end, frequency) for end in series.index[[0, -1]]))


def _changed(old: Series, new: Series, adjusted: bool, frequency: Frequency) -> str | None:
    """Changes to the values that both hold."""
    changed = ~np.isclose(old, new, rtol=PRICE_ROUNDING if adjusted else 1e-12, atol=0)
    factor = None
    if adjusted and changed.any() and (rescaled := _rescaling(old.to_numpy(), new.to_numpy())):
        factors, changed = rescaled
        old, factor = old * factors, factors[0]
    if not changed.any():
        return None
    sizes = (new - old).abs().to_numpy() * changed
    i, count = int(sizes.argmax()), int(changed.sum())
    where = f"; most at {label_of(old.index[i], frequency)}," if count > 1 else ", from"
    message = f"{_values(count, 'past ')} revised ({_span(old[changed], frequency)})"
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
