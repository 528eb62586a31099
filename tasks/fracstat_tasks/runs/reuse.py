"""Finding the stored analysis of prices that a new fetch only restates.

Yahoo's adjusted closes differ in the seventh digit from one request to the next, and a dividend
rescales them all. Ids hash the observations, so either would repeat a whole history.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from ..battery.steps import analysis_id
from ..battery.verdict_rows import day_at
from ..errors import EXPECTED
from ..interfaces import Fetched
from ..spec import SeriesSpec
from ..store.folder import Store
from ..store.schema import Row
from ..transform.prepare import Prepared, cut, prepare

# Yahoo's adjusted prices carry about seven digits, and files often fewer.
PRICE_ROUNDING = 2e-5
Raw = tuple[Fetched, ...]


class StoredPrices:
    """A series' stored analyses, by the end of their sample. Empty unless it comes from Yahoo."""

    def __init__(self, store: Store, spec: SeriesSpec) -> None:
        self.store = store
        self.by_end: dict[date | None, list[Row]] = defaultdict(list)
        if any(part.location[0] == "yahoo" for part in spec.parts):
            columns = ["analysis_id", "sample_end", "snapshots"]
            for row in store.rows("analyses", spec.series, columns):
                self.by_end[row["sample_end"]].append(row)

    def restated(self, spec: SeriesSpec, raw: Raw, prepared: Prepared) -> Raw | None:
        """The snapshots of a stored analysis that is this one but for rounding."""
        for row in reversed(self.by_end.get(day_at(prepared.values, len(prepared.values)), [])):
            # A damaged snapshot, or one that this spec cannot use, is just no match.
            with suppress(*EXPECTED):
                old = self.store.raw(row)
                if (
                    len(old) == len(raw)
                    and _restates(spec, old, raw, prepared)
                    and analysis_id(spec, prepare(spec, old)) == row["analysis_id"]
                ):
                    return old
        return None


def _restates(spec: SeriesSpec, old: Raw, new: Raw, prepared: Prepared) -> bool:
    factors = list(_common_factors(spec, old, new))
    if len(factors) < len(new):
        return False
    if all(factor == 1 for factor in factors):
        return True
    # A dividend changes nothing only if the transforms remove a factor, as returns do.
    undone = tuple(replace(r, values=r.values / f) for r, f in zip(new, factors, strict=True))
    ours, theirs = prepared.values, prepare(spec, undone).values
    return ours.index.equals(theirs.index) and np.allclose(ours, theirs, 0, 1e-8 * ours.std())


def _common_factors(spec: SeriesSpec, old: Raw, new: Raw) -> Iterator[float]:
    """For each part that has one: what the old values times it round to the new."""
    for part, then, now in zip(spec.parts, old, new, strict=True):
        before, after = cut(then.values, spec), cut(now.values, spec)
        if not before.index.equals(after.index):
            return
        is_price = part.location[0] == "yahoo" and now.meta.get("column") != "Volume"
        if np.allclose(before, after, PRICE_ROUNDING * is_price, 0):
            yield 1.0
        elif is_price:
            factor = float((after / before).median())
            if factor > 0 and np.allclose(before * factor, after, PRICE_ROUNDING, 0):
                yield factor
