"""Whether a look is still of the series that the monitor knows by that name."""

import numpy as np

from fracstat.series.calendars import is_dated

from ..identity import stored_identity
from ..spec import SeriesSpec
from .corrections import moves
from .evidence import Data
from .pairing import paired
from .state import Seen

# The share of its values that a source must keep at another address to be the same source.
UNCHANGED_BY_A_MOVE = 0.95


def redefined(judged: Seen, then: Data | None, now: Data) -> list[str]:
    """The keys that differ. A source that has only moved, as a new export has, is the same."""
    keys = stored_identity(judged.spec).differences(now.identity)
    if not then:
        return keys
    if is_dated(then.values) != is_dated(now.values):
        return keys or ["dates"]
    others = [key for key in keys if key != "source"]
    is_same = then.spec.source == now.spec.source or _has_moved(then, now)
    return others if is_same else ["source", *others]


def is_cut(spec: SeriesSpec, other: SeriesSpec) -> bool:
    """Whether it has an end or a vintage that the other has not."""
    return bool(spec.end or spec.vintage) and (spec.end, spec.vintage) != (other.end, other.vintage)


def _has_moved(then: Data, now: Data) -> bool:
    """A file that has kept its name may also have been revised throughout on the way."""
    before, after = then.raw[0].values.dropna(), now.raw[0].values.dropna()
    old_rows, new_rows = paired(before, after)
    if 2 * len(old_rows) <= len(before):
        return False
    old, new = before.to_numpy()[old_rows], after.to_numpy()[new_rows]
    agree = np.isclose(old, new, atol=0)
    if then.spec.short_source == now.spec.short_source:
        agree = np.abs(np.subtract(*moves(old, new))) < 0.5
    return bool(agree.mean() >= UNCHANGED_BY_A_MOVE)
