"""What the soak compares: alerts with the plan and the webhook, and one store with another."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS


def mismatches(what: str, wanted: Counter[Any], found: Counter[Any]) -> Iterator[str]:
    for word, items in (("missing", wanted - found), ("extra", found - wanted)):
        if items:
            yield f"{what}: {items.total()} {word}, such as {str(next(iter(items)))[:400]}"


def due(store: Store, failures: bool = True) -> Counter[str]:
    """What a block should have been told: each stage of an episode, and each recovery."""
    facts: Counter[str] = Counter()
    for alert in store.rows("alerts"):
        series, episode = alert["series"], alert["episode"]
        if alert["kind"] == "failing":
            facts[f"{series} failed"] += failures
            facts[f"{series} recovered"] += failures and alert["ended_at"] is not None
        elif episode and (episode == alert["alert_id"] or alert["stage"] != "new"):
            facts[f"{series}: {alert['message']}"] += 1
    return +facts


def told(messages: Iterable[str]) -> Counter[str]:
    """What messages say, in the words of `due`. One line may speak of several series."""
    facts: Counter[str] = Counter()
    for line in (line for message in messages for line in message.split("\n")):
        several = re.search(r"\d series (?:have recovered )?\((.*?)\)", line)
        names = several[1].split(", ") if several else [line.partition(":")[0]]
        failed = "sent no data" in line
        recovered = line.endswith("It works again now.") or " recovered" in line
        facts.update(f"{name} failed" for name in names if failed)
        facts.update(f"{name} recovered" for name in names if recovered)
        if not (failed or recovered):
            facts[re.sub(r" \(Raised on .*", "", line)] += 1
    return facts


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
            # The undisturbed run has no blocks.
            del row["recipients"], row["awaiting_recovery"]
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
