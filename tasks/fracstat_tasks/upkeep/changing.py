"""What `rename`, `forget` and `prune` share: locks, the journal, and the reports afterwards."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from fracstat import InputError

from ..errors import DiskFullError, StoreError, unknown
from ..report.build import build_reports
from ..store.disk import read_bytes, remove, slug_of
from ..store.files import Location, listing, parquet_bytes, read_file, read_parquet
from ..store.folder import PLACEHOLDER, TABLES, Store, monitor_lock, removal_mark
from ..store.journal import Change
from ..store.migration import no_rows
from ..store.schema import SCHEMAS, WATCHES, Row


@dataclass
class Removal:
    """What a command would delete: `counts` by kind of thing, and about how many bytes.

    `problems` name the damaged files that keep it from deleting more.
    """

    counts: Counter[str] = field(default_factory=Counter)
    size: int = 0
    problems: list[str] = field(default_factory=list)

    def add_snapshots(self, paths: Sequence[Location]) -> None:
        self.counts["snapshot"] += len(paths)
        self.size += size_of(paths)


def check_on_disk(store: Store, command: str) -> None:
    if not isinstance(store.root, Path):
        raise InputError(
            f"fracstat {command} does not work on a store in S3, which cannot change many files "
            f"at once. Stop its runs, copy it to a folder, {command} there, and copy it back."
        )


def on_disk(path: Location) -> Path:
    assert isinstance(path, Path)
    return path


def files_of(store: Store, table: str, series: str | None) -> list[Path]:
    return list(map(on_disk, store.files(table, series)))


def size_of(paths: Iterable[Location]) -> int:
    size = 0
    for path in paths:
        with suppress(OSError):
            size += path.stat().st_size if isinstance(path, Path) else path.size
    return size


def is_stored(store: Store, series: str) -> bool:
    return any(store.files(table, series) for table in ("analyses", "runs", "alerts"))


def unknown_series(store: Store, series: str) -> InputError:
    listed, names = store.as_listed(), []
    for slug in listed.slugs():
        with suppress(StoreError):
            names.append(listed.name_of(slug))
    return unknown("series", series, names) if names else InputError(f"{store.root} has no series.")


@contextmanager
def changing(store: Store, *series: str) -> Iterator[Change]:
    """A change to these series, applied at the end, while no run writes or reports."""
    store.migrate()
    looks = sorted(map(monitor_lock, series))
    with ExitStack() as stack:
        # In the order in which a monitor takes them.
        for name in ("watches", *looks, "reports", TABLES):
            stack.enter_context(store.lock(name))
        change = Change(on_disk(store.root))
        try:
            yield change
        except BaseException:
            change.discard()
            raise
        change.apply()
        store.note_removals()


def with_room(store: Store, series: str, action: Callable[[], None]) -> None:
    """Even a deletion writes a little. On a full disk, the pages that can be redrawn make way.

    First go those of the `series` that is being changed, and then all.
    """
    for start in (f"{slug_of(series)}.", ""):
        with suppress(DiskFullError):
            return action()
        for page in listing(store.root / "reports" / "series", start):
            remove(on_disk(page))
    try:
        action()
    except DiskFullError:
        with suppress(StoreError):
            build_reports(store)
        sizes = (size_of(store.files(table, series)) for table in SCHEMAS)
        raise DiskFullError(
            f"There is no space left for {store.root}, and even deleting from it takes a little. "
            f"Make room for {1 + sum(sizes) // 1_000_000} MB, by deleting other files or by moving "
            "some of its snapshots folder away for the moment, and run this again. No result is "
            "lost; `fracstat report` redraws the pages."
        ) from None


def delete_files(store: Store, change: Change, table: str, paths: list[Path]) -> None:
    """A table keeps one file, so that it still opens."""
    if paths and len(paths) == len(store.files(table)):
        change.write(on_disk(store.folder(table)) / PLACEHOLDER, no_rows(SCHEMAS[table]))
    for path in paths:
        change.delete(path)


def delete_pages(store: Store, change: Change, series: str) -> None:
    for suffix in ("html", "md"):
        change.delete(on_disk(store.root) / "reports" / "series" / f"{slug_of(series)}.{suffix}")


def mark_removed(store: Store, change: Change, series: str) -> None:
    """For the runs that are under way."""
    path = on_disk(store.removals_path)
    change.write(path, (read_bytes(path) or b"") + f"{removal_mark(series)}\n".encode())


def watchers(store: Store, series: str) -> list[str]:
    """The watchlists and sources through which monitors watch a series."""
    watches = read_parquet(store.watches_path, WATCHES).to_pylist()
    return sorted({watch["target"] for watch in watches if watch["series"] == series})


def edit_watches(store: Store, change: Change, edit: Callable[[list[Row]], list[Row]]) -> None:
    before = read_parquet(store.watches_path, WATCHES).to_pylist()
    if (after := edit(before)) != before:
        content = parquet_bytes(pa.Table.from_pylist(after, WATCHES))
        change.write(on_disk(store.watches_path), content)


def snapshots_in(paths: Iterable[Location]) -> set[str]:
    """The digests that these files of `analyses` name."""
    tables = (read_parquet(path, SCHEMAS["analyses"], ["snapshots"]) for path in paths)
    return {digest for table in tables for row in table["snapshots"].to_pylist() for digest in row}


def unreported_mark(store: Store, command: str) -> tuple[Location, bytes]:
    """Until the reports show a change, running its command again must not be an error."""
    return _unreported_path(store), command.encode(errors="replace")


def mark_unreported(store: Store, change: Change, command: str) -> None:
    path, content = unreported_mark(store, command)
    change.write(on_disk(path), content)


def is_unreported(store: Store, command: str) -> bool:
    path, content = unreported_mark(store, command)
    return read_file(path) == content


def report(store: Store) -> list[str]:
    """Bring the reports up to date. It returns the problems."""
    try:
        problems = build_reports(Store(store.root)).problems
    except DiskFullError as error:
        return [f"{error} Only the reports are left to do: make room, and run this again."]
    mark = _unreported_path(store)
    remove(mark) if isinstance(mark, Path) else mark.unlink()
    return problems


def _unreported_path(store: Store) -> Location:
    return store.root / ".unreported"
