"""The alert `stale`: the source has stopped adding values, or adds fewer than it did."""

from datetime import date

import numpy as np

from fracstat.series.calendars import frequency_of, label_of

from ...interfaces import Series
from ...spec import SeriesSpec
from ...transform.prepare import cut
from ..alert import Alert
from ..comparison import Comparison
from ..kind import Kind
from ..ledger import Ledger
from ..timeline import moment_of

# So many gaps in a row are a new calendar. In daily data a gap is longer than a long weekend.
GAPS_IN_A_ROW, LONG_WEEKEND = 2, 5


def detect(found: Comparison, ledger: Ledger) -> None:
    # A file that is half written looks stale. If it stays so, the next look says that.
    if found.is_new and not found.is_judged:
        return
    spec, alerts = found.data.spec, list[Alert | None]()
    for raw in found.data.raw:
        alerts += [stopped(spec, raw.values, found.today), slowed(cut(raw.values, spec))]
    ledger.hold(KIND.name, list(filter(None, alerts)))


def stopped(spec: SeriesSpec, raw: Series, today: date | None) -> Alert | None:
    """A series that is cut or pinned to a vintage is not meant to be current."""
    frequency, last = frequency_of(raw), raw.last_valid_index()
    limit, moment = spec.stale_after or frequency.stale_after, moment_of(last)
    if not (limit and today and moment) or spec.end or spec.vintage:
        return None
    age, period = today.toordinal() - moment, label_of(last, frequency)
    message = f"The source is stale: its last observation, {period}, is {age} days old."
    return Alert(KIND.name, message, moment, moment) if age > limit else None


def slowed(observed: Series) -> Alert | None:
    """Short gaps are filled without a word, so the analysis would go on with invented values."""
    frequency, latest = frequency_of(observed), observed.index[-GAPS_IN_A_ROW - 1 :]
    if not frequency.per_year or len(latest) <= GAPS_IN_A_ROW:
        return None
    steps = np.diff(frequency.ordinals(observed.index)[-len(latest) :])
    if steps.min() <= (LONG_WEEKEND if frequency.period == "day" else 1):
        return None
    *earlier, last = (label_of(label, frequency) for label in latest)
    message = (
        f"The source is no longer {frequency.name}: its latest values are of {', '.join(earlier)} "
        f"and {last}, with none between them. Check the source, or resample the series."
    )
    span = moment_of(latest[0]), moment_of(latest[-1])
    return Alert(KIND.name, message, *span, details={"cause": "gaps"})


KIND = Kind("stale", 60, None, detect, judges_values=False)
