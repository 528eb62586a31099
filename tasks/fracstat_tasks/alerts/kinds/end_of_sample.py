"""The alert `end_of_sample`: the last year does not fit the past."""

from fracstat import InputError, Result, end_of_sample_test
from fracstat.result import format_pvalue

from ..alert import Alert
from ..comparison import Comparison
from ..kind import Kind
from ..ledger import Ledger
from . import surprise

# It opens at 1% and closes only above 10%, so that a borderline p-value does not flap.
OPENS_AT, CLOSES_ABOVE = 0.01, 0.10
# In years. The test looks a year back, and needs most of a year to notice a change.
LAG = 1.5


def detect(found: Comparison, ledger: Ledger) -> None:
    if not (found.has_grown or found.revisions or found.undone or found.is_first):
        return
    timeline, count = found.timeline, len(found.timeline)
    result = _test(found, count)
    if not result or result.pvalue > CLOSES_ABOVE:
        ledger.hold(KIND.name, [])
    elif result.pvalue <= OPENS_AT and not ledger.open(KIND.name):
        recent = (
            told
            for told in ledger.of(surprise.KIND.name)
            if told.is_open or timeline.end - told.at < LAG * timeline.year
        )
        # Where there is a forecast it has the last word, since this test alone raises too many.
        has_forecast = found.data.surprise(count) is not None
        ledger.tell(_alert(result, found), surprise.latest_episode(recent), is_weak=has_forecast)


def holds(alert: Alert, found: Comparison, ledger: Ledger) -> bool:
    result = _test(found, found.timeline.count_through(alert.at))
    limit = OPENS_AT if found.corrections.was_blunder else CLOSES_ABOVE
    return bool(result and result.pvalue <= limit and _direction(result) == alert.direction)


def _test(found: Comparison, count: int) -> Result | None:
    try:
        return end_of_sample_test(found.data.values.iloc[:count])
    except InputError:
        return None


def _direction(result: Result) -> str:
    return "up" if result.details["side"] == "above" else "down"


def _alert(result: Result, found: Comparison) -> Alert:
    timeline, window = found.timeline, result.settings["window"]
    end = found.data.sample.describe(len(timeline)) if timeline.is_dated else "the end"
    message = (
        f"The last {window} observations, to {end}, lie {result.details['side']} what the past "
        f"predicts (p-value {format_pvalue(result.pvalue, result.pvalue_bound)})."
    )
    first, last = timeline.moment(len(timeline) - window + 1), timeline.end
    return Alert(KIND.name, message, first, last, last, _direction(result), is_open=True)


KIND = Kind("end_of_sample", 40, "other", detect, holds)
