from dataclasses import replace
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from fracstat_tasks.notification.blocks import Blocks
from fracstat_tasks.notification.delivery import deliver
from fracstat_tasks.notification.subscribing import subscribe
from fracstat_tasks.notification.watches import read_watches, write_watches
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.store.folder import Store


def ago(days):
    return datetime.now(UTC) - timedelta(days=days)


class Folder:
    def __init__(self, root):
        self.root, self.store = root, Store(root / "data")

    def watchlist(self, name, *series, keys=""):
        entries = (f'[[series]]\nname = "{s}"\nsource = "sample:nile"\n{keys}\n' for s in series)
        (self.root / f"{name}.toml").write_text("".join(entries))

    def subscribe(self, name, *desks, options=None):
        targets, blocks = [str(self.root / f"{name}.toml")], Blocks(d.block for d in desks)
        subscribe(self.store, targets, options, blocks, load_specs(targets, options))
        return targets, blocks

    def run(self, name, *desks, **options):
        return deliver(self.store, *self.subscribe(name, *desks, options=options))

    def plant(self, series, kind, **columns):
        key, now = uuid4().hex, datetime.now(UTC)
        row = {"series": series, "kind": kind, "message": kind, "alert_id": key, "episode": key}
        row |= {"created_at": now, "ended_at": None if kind in ("failing", "stale") else now}
        self.store.log("alerts", series, [row | {"undelivered": [], "stage": "new"} | columns])
        return key

    def end(self, series):
        rows = [row for row in self.store.rows("alerts", series) if not row["ended_at"]]
        self.store.log("alerts", series, [row | {"ended_at": ago(0)} for row in rows])

    def rewrite_watches(self, **fields):
        write_watches(self.store, [replace(w, **fields) for w in read_watches(self.store)])

    def undelivered(self):
        return [block for row in self.store.rows("alerts") for block in row["undelivered"]]

    def open(self):
        return sorted(row["series"] for row in self.store.rows("alerts") if not row["ended_at"])


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.watchlist("one", "A", "B")
    folder.watchlist("two", "B", "C")
    return folder
