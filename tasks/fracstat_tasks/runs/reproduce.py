"""Recomputing a stored analysis from its snapshot, with no network."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fracstat import InputError

from ..battery.methods import changes_since, methods_of, unchanged
from ..battery.records import record_of, versions
from ..errors import StoreError
from ..store.files import fetched_ahead, read_parquet
from ..store.folder import Store
from ..store.schema import RESULTS, SCHEMAS, Row
from ..transform.prepare import prepare, stored_spec

# Another processor rounds differently, which moves an optimiser's stopping point this far.
TOLERANCE = 1e-5
_NOT_RESULTS = {"analysis_id", "snapshot", "minus_snapshot", "spec", "versions", "created_at"}
_NOT_RESULTS |= {"title", "units", "snapshots"}
_JSON = {"settings", "details", "scores", "probabilities", "posterior"}


@dataclass(frozen=True)
class Reproduction:
    """`not_compared` names what the methods have changed since the analysis was made."""

    analysis: Row
    differences: list[str]
    version_changes: list[str]
    not_compared: list[str]


def reproduce(store: Store, analysis_id: str) -> Reproduction:
    """`analysis_id` may be the first few characters of one."""
    stored = _find(store, analysis_id)
    spec = stored_spec(stored)
    prepared = prepare(spec, store.raw(stored))
    old, new = store.record(stored), record_of(spec, prepared)
    changed = changes_since(methods_of(stored))
    differences: list[str] = []
    for table in reversed(RESULTS):
        was, is_now = (unchanged(table, r[table].to_pylist(), changed) for r in (old, new))
        differences += _compare(table, _results(was), _results(is_now))
    then, now = json.loads(stored["versions"]), versions()
    changes = [
        f"{name} {then.get(name, 'absent')} → {now.get(name, 'absent')}"
        for name in then | now
        if then.get(name) != now.get(name)
    ]
    return Reproduction(stored, differences, changes, [c.what for c in changed if c.what])


def _find(store: Store, prefix: str) -> Row:
    matches, damage = [], []
    for path in fetched_ahead(store.files("analyses")):
        try:
            keys = read_parquet(path, SCHEMAS["analyses"], ["analysis_id"])["analysis_id"]
        except StoreError as error:
            damage.append(error)
            continue
        matches += [(path, i) for i, key in enumerate(keys.to_pylist()) if key.startswith(prefix)]
    # A damaged file matters only if the analysis may be in it.
    if damage and not matches:
        raise damage[0]
    if len(matches) != 1:
        raise InputError(
            f"{len(matches)} analyses in {store.root} have an id that starts with {prefix!r}; "
            "copy one from a report or from the analyses table."
        )
    path, position = matches[0]
    return dict(read_parquet(path, SCHEMAS["analyses"]).to_pylist()[position])


def _results(rows: list[Row]) -> dict[str, Row]:
    """Rows under names that stay the same when another test is added or removed."""
    named: dict[str, Row] = {}
    counts: dict[str, int] = {}
    for row in rows:
        kind = row.get("test") or row.get("estimator") or row.get("method") or "row"
        counts[kind] = counts.get(kind, 0) + 1
        named[f"horizon {row['horizon']}" if "horizon" in row else f"{kind} {counts[kind]}"] = {
            key: json.loads(value) if key in _JSON and value else value
            for key, value in row.items()
            if key not in _NOT_RESULTS
        }
    return named


def _compare(where: str, old: Any, new: Any, scale: float = 1.0) -> Iterator[str]:
    """Numbers near zero match if they differ by the tolerance times `scale`."""
    if isinstance(old, dict) and isinstance(new, dict):
        if "upper_95" in new:
            scale = new["upper_95"] - new["lower_95"]
        for key in old | new:
            if key in old and key in new:
                yield from _compare(f"{where}, {key}", old[key], new[key], scale)
            else:
                yield f"{where}, {key}: {'no longer computed' if key in old else 'new'}"
    elif isinstance(old, list) and isinstance(new, list):
        yield from _compare(where, dict(enumerate(old, 1)), dict(enumerate(new, 1)))
    elif isinstance(old, float) and isinstance(new, float):
        # Levels and sums of squares are in the series' units, which may be tiny.
        in_units = where.endswith(("rss", "before", "after", "level", "last_value"))
        in_units |= "mean_path" in where or "levels" in where
        near_zero = 0 if in_units else TOLERANCE * scale
        if not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=near_zero):
            yield f"{where}: {old:.8g} → {new:.8g}"
    elif old != new:
        yield f"{where}: {old} → {new}"
