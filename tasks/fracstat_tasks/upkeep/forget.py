"""Deleting a series: its rows, its pages, and the snapshots that no other series uses."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ..errors import StoreError
from ..store.files import read_parquet
from ..store.folder import Store
from ..store.schema import SCHEMAS
from ..store.side_tables import BY_SERIES, side_path
from . import changing
from .changing import Removal, files_of, is_stored, on_disk, size_of, snapshots_in

_COUNTED = {"analyses": "analysis", "runs": "look", "alerts": "alert"}


def would_forget(store: Store, series: str) -> Removal | None:
    """None if a killed `forget` has deleted it, and only the reports are left to do."""
    changing.check_on_disk(store, "forget")
    if not is_stored(store, series):
        if changing.is_unreported(store, f"forget {series!r}"):
            return None
        raise changing.unknown_series(store, series)
    removal = Removal()
    for table, schema in SCHEMAS.items():
        paths = files_of(store, table, series)
        removal.size += size_of(paths)
        for path in paths if table in _COUNTED else ():
            try:
                removal.counts[_COUNTED[table]] += len(read_parquet(path, schema, ["series"]))
            except StoreError:
                removal.counts["unreadable file"] += 1
    removal.size += size_of(on_disk(side_path(store, folder, series)) for folder in BY_SERIES)
    removal.add_snapshots(_own_snapshots(store, series, removal.problems))
    return removal


def forget(store: Store, series: str) -> list[str]:
    """It returns the problems that the reports met. After a kill, call it again."""
    if would_forget(store, series):
        changing.with_room(store, series, partial(_delete, store, series))
    return changing.report(store)


def _delete(store: Store, series: str) -> None:
    with changing.changing(store, series) as change:
        # What refers to a row goes before that row.
        for table in reversed(SCHEMAS):
            changing.delete_files(store, change, table, files_of(store, table, series))
        for path in _own_snapshots(store, series, []):
            change.delete(path)
        for folder in BY_SERIES:
            change.delete(on_disk(side_path(store, folder, series)))
        changing.delete_pages(store, change, series)
        changing.edit_watches(
            store, change, lambda watches: [w for w in watches if w["series"] != series]
        )
        changing.mark_removed(store, change, series)
        changing.mark_unreported(store, change, f"forget {series!r}")


def _own_snapshots(store: Store, series: str, problems: list[str]) -> list[Path]:
    own, digests = files_of(store, "analyses", series), set()
    for path in own:
        with suppress(StoreError):
            digests |= snapshots_in([path])
    try:
        digests -= snapshots_in(set(files_of(store, "analyses", None)) - set(own))
    except StoreError as error:
        problems.append(f"No snapshot is deleted, since another series may need it: {error}")
        return []
    paths = (on_disk(store.snapshot_path(digest)) for digest in sorted(digests))
    return [path for path in paths if path.exists()]
