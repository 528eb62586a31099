"""Changes to a series' past: values that were revised, withdrawn or filled in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from fracstat.numerics.arrays import Floats, Ints
from fracstat.series.calendars import frequency_of, is_dated, label_of
from fracstat.series.periods import Frequency

from ..identity import Identity
from ..interfaces import Series
from ..runs.reuse import PRICE_ROUNDING, Raw
from ..spec import SeriesSpec
from .factors import common_factor, rescaling
from .pairing import Pairs, paired
from .timeline import moment_of

# A sliding window may lose this many values more than it gained, and this share of its gain:
# it is fixed in calendar time, and holidays fall unevenly.
FEW, UNEVEN = 5, 0.02
MOST_STRETCHES = 3
# A revised value is back where it was if this share of its change is left.
UNDONE = 0.01
Span = tuple[date | None, date | None]
# A sentence, and the values that it is about.
Sentence = tuple[str, Series]


@dataclass(frozen=True)
class Revision:
    """`span` has the moments of the first and the last value concerned, if they have dates."""

    message: str
    span: tuple[int, int] | None = None


def revisions(
    previous: SeriesSpec, old_raw: Raw, spec: SeriesSpec, new_raw: Raw, methods: int
) -> list[Revision]:
    """One for each source whose past has changed since a look by these `methods`."""
    found = []
    readings = zip(Identity.of(previous).inputs, Identity.of(spec).inputs, strict=False)
    for part, (then, now), old, new in zip(spec.parts, readings, old_raw, new_raw, strict=False):
        # Another id or column, or another way to read it, is another series, not a revision.
        if then != now or old.values.equals(new.values):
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
        if part.location[0] == "file" and methods < 3 and old.notes != new.notes:
            shared = before.dropna().index.intersection(after.dropna().index)
            before, after = before[shared], after[shared]
        if len(before) and (one := revision(before, after, prices, tuple(spans), from_yahoo)):
            named = replace(one, message=f"In {part.origin()}: {one.message}")
            found.append(named if len(spec.parts) > 1 else one)
    return list(dict.fromkeys(found))


def is_undone(before: Raw, between: Raw, now: Raw) -> bool:
    """Whether all that the data `between` had lost or changed is `now` as it was `before`."""
    undone: list[bool] = []
    for parts in zip(before, between, now, strict=False):
        old, *later = (part.values.dropna() for part in parts)
        bad, good = (np.abs(_beside(old, one) - old.to_numpy()) for one in later)
        is_harmed = ~(bad <= PRICE_ROUNDING * np.abs(old.to_numpy()))
        # A window that slides has lost its first values for good.
        is_harmed[: np.isnan(good).argmin()] = False
        undone += list(np.where(np.isnan(bad), ~np.isnan(good), good <= UNDONE * bad)[is_harmed])
    return bool(undone) and all(undone)


def _beside(old: Series, new: Series) -> Floats:
    """The new value of each old observation, or NaN."""
    old_rows, new_rows = paired(old, new)
    values = np.full(len(old), np.nan)
    values[old_rows] = new.to_numpy()[new_rows]
    return values


def revision(
    old: Series,
    new: Series,
    adjusted: bool,
    within: tuple[Span, ...] = (),
    provisional: bool = False,
) -> Revision | None:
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
    Revision or None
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
            text = f"{_values(len(added), 'past ')} filled in ({_when(new, added)})."
            sentences.append((text, new.iloc[added]))
    kept = watched[old_rows]
    before, after = old.iloc[old_rows[kept]], new.iloc[new_rows[kept]]
    sentences += _changed(before, after.set_axis(before.index), adjusted, frequency_of(old))
    if not sentences:
        return None
    ends = [m for _, about in sentences for m in map(moment_of, about.index[[0, -1]]) if m]
    return Revision(
        " ".join(text for text, _ in sentences), (min(ends), max(ends)) if ends else None
    )


def _inside(series: Series, spans: tuple[Span, ...]) -> np.ndarray:
    inside = np.ones(len(series), bool)
    if is_dated(series):
        days = series.index.to_numpy().astype("datetime64[D]")
        for first, last in spans:
            inside &= days >= np.datetime64(first or date.min)
            inside &= days <= np.datetime64(last or date.max)
    return inside


def _withdrawals(
    old: Series, new: Series, pairs: Pairs, gone: Ints, total: int
) -> Iterator[Sentence]:
    """`gone` are the rows of `old` that went, among the `total` that are watched."""
    if not len(gone):
        return
    (old_rows, new_rows), frequency = pairs, frequency_of(new)
    first, last = (label_of(moment, frequency) for moment in new.index[[0, -1]])
    if not len(old_rows):
        yield (
            f"All {_values(len(gone))} withdrawn ({_when(old, gone)}); "
            f"the data now run from {first} to {last}.",
            old.iloc[gone],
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
            f"({_when(old, gone[early])}){now}.",
            old.iloc[gone[early]],
        )
    if late.any():
        now = f"; the data now end at {last}" * is_dated(new)
        yield (
            f"{_values(late.sum(), of=total)} withdrawn from the end "
            f"({_when(old, gone[late])}){now}.",
            old.iloc[gone[late]],
        )
    if len(holes := gone[~early & ~late]):
        yield f"{_values(len(holes), 'past ')} withdrawn ({_when(old, holes)}).", old.iloc[holes]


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


def _changed(old: Series, new: Series, adjusted: bool, frequency: Frequency) -> Iterator[Sentence]:
    """Changes to the values that both hold."""
    changed = ~np.isclose(old, new, rtol=PRICE_ROUNDING if adjusted else 1e-12, atol=0)
    lead = after = ""
    if adjusted and changed.any() and (rescaled := rescaling(old.to_numpy(), new.to_numpy())):
        factors, changed = rescaled
        old = old * factors
        after = f", after allowing for a dividend or split that scaled prices by {factors[0]:.6g}"
    elif changed.any() and (rebased := common_factor(old.to_numpy(), new.to_numpy())):
        factor, changed = rebased
        old, lead, span = old * factor, "Beyond that, ", _span(old, frequency)
        yield f"Every past value ({span}) was multiplied by one factor, {factor:.6g}.", old
    if not changed.any():
        return
    sizes = (new - old).abs().to_numpy() * changed
    i, count = int(sizes.argmax()), int(changed.sum())
    where = f"; most at {label_of(old.index[i], frequency)}," if count > 1 else ", from"
    message = f"{lead}{_values(count, 'past ')} revised ({_span(old[changed], frequency)})"
    yield f"{message}{where} {old.iloc[i]:.8g} to {new.iloc[i]:.8g}{after}.", old[changed]
