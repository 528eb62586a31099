"""Small tables that are no results: renames, what a backfill relies on, and older looks."""

from collections.abc import Collection, Iterable

import pyarrow as pa

from .disk import slug_of
from .files import Location, parquet_bytes, read_parquet, write_file
from .folder import TABLES, Store
from .schema import BACKFILLED, PRUNED, RENAMES, Row

# Folders with at most one file for each series.
BY_SERIES = ("backfilled", "monitor", "pruned")


def side_path(store: Store, folder: str, series: str) -> Location:
    return store.root / folder / f"{slug_of(series)}.parquet"


def renames_path(store: Store) -> Location:
    return store.root / "renames.parquet"


def renames(store: Store) -> list[Row]:
    """Oldest first."""
    return list(read_parquet(renames_path(store), RENAMES).to_pylist())


def id_names(store: Store) -> dict[str, str]:
    """The text that a series' ids hash, where that is not its name.

    A renamed series goes on hashing its first name. So one that later takes the name it left
    needs another text, or two series could have the same ids.
    """
    names: dict[str, str] = {}
    for number, row in enumerate(renames(store)):
        old: str = row["old"]
        names[row["new"]], names[old] = names.get(old, old), f"{old}\0{number}"
    return names


def made_by_runs(runs: Iterable[Row]) -> set[str]:
    """Any other analysis is a backfill's, even if a run has since found it stored."""
    return {run["analysis_id"] for run in runs if run["status"] == "analysed"}


def backfilled(store: Store, series: str) -> set[str]:
    """The analyses that a run made, and that a backfill then found it need not make."""
    path = side_path(store, "backfilled", series)
    return set(read_parquet(path, BACKFILLED)["analysis_id"].to_pylist())


def note_backfilled(store: Store, series: str, found: Collection[str]) -> None:
    if not found:
        return
    ids = made_by_runs(store.rows("runs", series, ["analysis_id", "status"])).intersection(found)

    def add() -> None:
        if not ids <= (noted := backfilled(store, series)):
            table = pa.table([sorted(noted | ids)], schema=BACKFILLED)
            write_file(side_path(store, "backfilled", series), parquet_bytes(table))

    if ids:
        store.exclusively(TABLES, add)


def pruned_looks(store: Store, series: str) -> list[Row]:
    """Each is a run and its analysis in one row, with the verdict's breaks under `breaks`."""
    rows = read_parquet(side_path(store, "pruned", series), PRUNED).to_pylist()
    return [row | {"series": series} for row in rows]
