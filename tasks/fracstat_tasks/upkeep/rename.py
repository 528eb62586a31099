"""Giving a stored series a new name, with its history, its ids and its open alerts."""

from datetime import UTC, datetime

import pyarrow as pa

from fracstat import InputError

from ..store.disk import slug_of
from ..store.files import parquet_bytes, read_parquet
from ..store.folder import Store
from ..store.journal import Change
from ..store.migration import no_rows
from ..store.schema import RENAMES, SCHEMAS, Row
from ..store.side_tables import BY_SERIES, renames, renames_path, side_path
from . import changing
from .changing import files_of, is_stored, on_disk


def rename(store: Store, old: str, new: str) -> list[str]:
    """It returns the problems that the reports met. After a kill, call it again."""
    changing.check_on_disk(store, "rename")
    command = f"rename {old!r} {new!r}"
    if is_stored(store, old) or not changing.is_unreported(store, command):
        _check(store, old, new)
        with changing.changing(store, old, new) as change:
            _check(store, old, new)
            _move_results(store, change, old, new)
            _move_the_rest(store, change, old, new)
            changing.mark_removed(store, change, old)
            changing.mark_unreported(store, change, command)
    return changing.report(store)


def _check(store: Store, old: str, new: str) -> None:
    if not is_stored(store, old):
        raise changing.unknown_series(store, old)
    if not new.strip() or new.encode(errors="ignore").decode() != new:
        raise InputError("The new name is empty, or is not valid text.")
    if is_stored(store, new):
        raise InputError(
            f"A series named {new!r} is stored already. Choose another name, or forget that "
            "series first."
        )


def _move_results(store: Store, change: Change, old: str, new: str) -> None:
    """A file is replaced and then moved, so that pandas sees each row once at every moment."""
    for table, schema in SCHEMAS.items():
        # A killed first run under the new name may have left rows that it never committed.
        for path in files_of(store, table, new):
            change.write(path, no_rows(schema))
        for path in files_of(store, table, old):
            rows = read_parquet(path, schema).replace_schema_metadata(schema.metadata)
            names = pa.array([new] * len(rows), pa.string())
            renamed = rows.set_column(schema.get_field_index("series"), "series", names)
            change.write(path, parquet_bytes(renamed))
            change.move(path, path.with_name(slug_of(new) + path.name.removeprefix(slug_of(old))))


def _move_the_rest(store: Store, change: Change, old: str, new: str) -> None:
    def renamed(watches: list[Row]) -> list[Row]:
        kept = (watch for watch in watches if watch["series"] != new)
        return [watch | {"series": new} if watch["series"] == old else watch for watch in kept]

    for folder in BY_SERIES:
        change.move(*(on_disk(side_path(store, folder, name)) for name in (old, new)))
    changing.edit_watches(store, change, renamed)
    changing.delete_pages(store, change, old)
    log = [*renames(store), {"old": old, "new": new, "renamed_at": datetime.now(UTC)}]
    change.write(on_disk(renames_path(store)), parquet_bytes(pa.Table.from_pylist(log, RENAMES)))
