"""Deleting takes a little room. Here a write fails if the folder would outgrow its disk."""

import errno
import os

import pytest

from fracstat_tasks.errors import StoreError
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.upkeep.forget import forget
from fracstat_tasks.upkeep.prune import prune
from tests.support.steps import contents
from tests.tasks.upkeep.conftest import TOMORROW

each_command = pytest.mark.parametrize(
    "command", [lambda store: forget(store, "x"), lambda store: prune(store, TOMORROW)]
)


def used(store):
    return sum(map(len, contents(store.root).values()))


def limit(monkeypatch, store, capacity):
    def fsync(file):
        if used(store) > capacity:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)


@each_command
def test_the_pages_make_way_and_are_redrawn(store, monkeypatch, command):
    capacity = used(store)
    limit(monkeypatch, store, capacity)
    assert command(store) == []
    assert used(store) < capacity
    assert len(store.rows("analyses", "x")) < 7
    assert len(list(store.root.glob("reports/series/*.html"))) == len(store.slugs())


@each_command
def test_if_that_is_not_enough_it_says_how_to_make_room(store, monkeypatch, command):
    before = {name: store.rows(name) for name in SCHEMAS}
    with monkeypatch.context() as patch:
        limit(patch, store, 0)
        with pytest.raises(StoreError, match="Make room for 1 MB"):
            command(store)
    assert {name: store.rows(name) for name in SCHEMAS} == before
    assert command(store) == []
