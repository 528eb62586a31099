"""Which monitors watch each series of a folder, and for which blocks.

Monitors that share a folder know of each other only through this file.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import pyarrow as pa

from ..store.disk import parquet_bytes, read_parquet, write_atomically
from ..store.folder import Store
from ..store.schema import WATCHES

# A monitor that has not run for so long is taken as retired. A quarterly one is not.
LAPSE = timedelta(days=100)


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
    path = _path(store)
    return [Watch(**r) for r in read_parquet(path, WATCHES).to_pylist()] if path.exists() else []


def write_watches(store: Store, watches: Iterable[Watch]) -> None:
    """Call under the lock "watches"."""
    table = pa.Table.from_pylist([vars(watch) for watch in watches], WATCHES)
    write_atomically(_path(store), parquet_bytes(table))


def target_name(target: str) -> str:
    """A watchlist is the same from any working folder."""
    return str(Path(target).resolve()) if is_watchlist(target) else target


def is_watchlist(target: str) -> bool:
    return target.lower().endswith(".toml")


def _path(store: Store) -> Path:
    return store.root / "watches.parquet"
