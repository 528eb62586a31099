"""The earlier looks with which the monitor compares a new one."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby, takewhile

from ..battery.records import record_of
from ..battery.steps import analysis_id
from ..runs.naming import as_known_to
from ..store.folder import Store, headline
from ..store.schema import Row
from ..store.side_tables import pruned_looks
from ..transform.prepare import prepare, stored_spec
from .reading import Reading


def runs_of(store: Store, series: str) -> list[Row]:
    """Oldest first, with those that were pruned."""
    runs = [*pruned_looks(store, series), *store.rows("runs", series)]
    return sorted(runs, key=lambda run: run["run_at"])


def analyses_of(store: Store, series: str, runs: list[Row]) -> dict[str, Row]:
    """By id. A pruned run stands for its analysis."""
    rows = *filter(is_pruned, runs), *store.rows("analyses", series)
    return {row["analysis_id"]: row for row in rows}


def is_pruned(row: Row) -> bool:
    return "breaks" in row


def earlier_looks(runs: list[Row], analyses: dict[str, Row]) -> list[Row]:
    """The analyses that people have been told about, oldest first.

    They start at the last manual run before the monitor's first. A manual run between two of the
    monitor's must not swallow a change.
    """
    good = [run for run in runs if run["analysis_id"] in analyses]
    first = next((i for i, run in enumerate(good) if run["command"] == "monitor"), len(good))
    told = good[:first][-1:] + [run for run in good[first:] if run["command"] == "monitor"]
    return [analyses[run["analysis_id"]] for run in told]


def last_alike(analyses: list[Row], key: Callable[[Row], object]) -> list[Row]:
    """The last analysis and those just before it, back to the last change in `key`."""
    last = key(analyses[-1])
    return list(takewhile(lambda row: key(row) == last, reversed(analyses)))[::-1]


def analysed_again(store: Store, analysis: Row) -> Row:
    """The same snapshot and settings under today's methods, so that only data can differ.

    It is stored, since later looks need it too, but with no run: it never becomes current.
    """
    (spec,) = as_known_to(store, [stored_spec(analysis)])
    prepared = prepare(spec, store.raw(analysis))
    key = analysis_id(spec, prepared)
    for row in store.rows("analyses", spec.series):
        if row["analysis_id"] == key:
            return row
    record = record_of(spec, prepared, analysis["snapshots"])
    store.commit(spec.series, [record], ())
    return headline(record)


def readings(store: Store, analyses: list[Row]) -> list[Reading]:
    """Without the looks that found nothing new."""
    breaks = defaultdict(list)
    for row in store.verdict_breaks(analyses[-1]["series"]):
        breaks[row["analysis_id"]].append(row)
    distinct = (row for row, _ in groupby(analyses))
    return [Reading.of(row, row.get("breaks", breaks[row["analysis_id"]])) for row in distinct]
