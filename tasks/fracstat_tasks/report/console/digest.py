"""A run of many series in a few lines: counts by verdict, and what changed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from rich.console import RenderableType

from fracstat.verdict.wording import LABELS

from ...errors import StoreError
from ...runs.outcomes import Outcome
from ...store.folder import Store
from ..contents.entries import Line
from ..contents.tables import outlook_table
from .terminal import overview, table

MOST_ROWS, MOST_CHANGES = 100, 20


def digest(
    store: Store, lines: Sequence[Line], outcomes: Sequence[Outcome]
) -> Iterator[RenderableType]:
    """A row for each series, unless there are too many to read."""
    if len(outcomes) <= MOST_ROWS:
        yield overview(lines)
        if any(line.forecasts for line in lines):
            yield table(outlook_table(lines))
        return
    counts = Counter(line.label for line in lines).most_common()
    yield table((["Verdict", "Series"], [[label, f"{count:,}"] for label, count in counts]))
    # A backfill's outcome names no analysis: it adds to the past and changes no verdict.
    if not (looked := [o.series for o in outcomes if o.analysis_id and not o.is_past]):
        return
    first, renewed, changes, store = 0, 0, [], store.as_listed()
    for series in looked:
        # The report has already named a damaged file.
        with suppress(StoreError):
            before, now = _last_two_analyses(store, series)
            first += before is None
            if before and before != now:
                renewed += 1
                rows = store.rows("analyses", series, ["analysis_id", "verdict"])
                labels = {row["analysis_id"]: LABELS[row["verdict"]] for row in rows}
                if before in labels and now in labels and labels[before] != labels[now]:
                    changes.append([series, labels[before], labels[now]])
    yield (
        f"First analyses: {first:,}. Updated: {renewed:,}. Changed verdicts: {len(changes):,}"
        + (f", of which the first {MOST_CHANGES}:" if len(changes) > MOST_CHANGES else ".")
    )
    if changes:
        yield table((["Series", "Was", "Is"], changes[:MOST_CHANGES]))


def _last_two_analyses(store: Store, series: str) -> list[str | None]:
    ids = store.latest_runs(series)["analysis_id"].drop_null().to_pylist()
    return [None, None, *reversed(ids)][-2:]
