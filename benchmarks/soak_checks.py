"""What the soak compares: alerts with the plan and the webhook, and one store with another."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS


def mismatches(what: str, wanted: Counter[Any], found: Counter[Any]) -> Iterator[str]:
    for word, items in (("missing", wanted - found), ("extra", found - wanted)):
        if items:
            yield f"{what}: {items.total()} {word}, such as {str(next(iter(items)))[:400]}"


def alert_lines(store: Store) -> Counter[str]:
    """The stored alerts, as the webhook should have them."""
    return Counter(f"{alert['series']}: {alert['message']}" for alert in store.rows("alerts"))


def timeless_rows(store: Store, table: str) -> Counter[str]:
    """A table without what a kill may change: times, and how often a series was looked at."""
    rows = store.rows(table)
    if table == "runs":
        rows.sort(key=lambda run: (run["series"], run["run_at"]))
        looks = groupby((run["series"], run["analysis_id"], run["error"]) for run in rows)
        return Counter(repr(look) for look, _ in looks)
    for row in rows:
        row.pop("created_at", None)
        if table == "alerts":
            # The id hashes the number of looks.
            del row["alert_id"]
            row["ended_at"] = row["ended_at"] is not None
    return Counter(map(repr, rows))


def differences(undisturbed: Store, soaked: Store) -> Iterator[str]:
    for table in SCHEMAS:
        wanted = timeless_rows(undisturbed, table)
        if not wanted:
            yield f"{table}: no rows to compare"
        yield from mismatches(table, wanted, timeless_rows(soaked, table))
    yield from mismatches("snapshots", _snapshots(undisturbed), _snapshots(soaked))


def _snapshots(store: Store) -> Counter[str]:
    return Counter(path.name for path in store.root.glob("snapshots/[!._]*.parquet"))
