"""Which monitors watch each series of a folder, and for which blocks.

Monitors that share a folder know of each other only through this file.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TypeVar

import pyarrow as pa

from ..store.files import parquet_bytes, read_parquet, write_file
from ..store.folder import Store
from ..store.schema import WATCHES

# A monitor that has not run for so long is taken as retired. A quarterly one is not.
LAPSE = timedelta(days=100)
T = TypeVar("T")


@dataclass(frozen=True)
class Watch:
    """A series of a `target`, a watchlist or a source, and a `block` that hears of it, or None.

    `host` is the machine that read the target, and `server` the Prefect server with the block.
    """

    series: str
    target: str
    options: str
    host: str
    block: str | None
    server: str | None
    alerts: list[str] | None
    muted_until: date | None
    seen_at: datetime

    def admits(self, kind: str) -> bool:
        return self.alerts is None or kind in self.alerts

    def sends(self, kind: str, moment: datetime) -> bool:
        muted = self.muted_until is not None and moment.astimezone().date() < self.muted_until
        return self.admits(kind) and not muted


def read_watches(store: Store) -> list[Watch]:
    return [Watch(**row) for row in read_parquet(store.watches_path, WATCHES).to_pylist()]


def with_watches(store: Store, action: Callable[[list[Watch]], T]) -> T:
    """Act on the watches while no other run changes them. `action` may be called again."""
    return store.exclusively("watches", lambda: action(read_watches(store)), store.watches_path)


def write_watches(store: Store, watches: Iterable[Watch]) -> None:
    """Call within `with_watches`."""
    table = pa.Table.from_pylist([vars(watch) for watch in watches], WATCHES)
    write_file(store.watches_path, parquet_bytes(table))


def target_name(target: str) -> str:
    """A watchlist is the same from any working folder."""
    return str(Path(target).resolve()) if is_watchlist(target) else target


def is_watchlist(target: str) -> bool:
    return target.lower().endswith(".toml")
