"""Without locks a message may be repeated, but none is lost."""

from contextvars import copy_context

import pytest

from fracstat_tasks.notification.delivery import deliver
from fracstat_tasks.notification.watches import read_watches
from fracstat_tasks.store.folder import Store
from tests.tasks.notification.conftest import Folder


@pytest.fixture
def folder(tmp_path, bucket):
    folder = Folder(tmp_path)
    folder.store = Store(bucket.url)
    folder.watchlist("one", "A")
    folder.watchlist("two", "C")
    return folder


def before(bucket, method, part, rival):
    """The rival acts once, with this test's Prefect server, before the first such request."""
    context, left = copy_context(), [rival]

    def hook(asked, key):
        if left and asked == method and part in key:
            context.run(left.pop())

    bucket.before = hook
    return left


def test_two_monitors_that_subscribe_at_once_both_stay(folder, bucket, desks):
    waiting = before(bucket, "PUT", "watches", lambda: folder.subscribe("two", desks[1]))
    folder.subscribe("one", desks[0])
    assert not waiting
    pairs = {(watch.series, watch.block) for watch in read_watches(folder.store) if watch.block}
    assert pairs == {("A", desks[0].block), ("C", desks[1].block)}


def test_an_alert_is_not_addressed_by_watches_that_are_out_of_date(folder, bucket, desks):
    def rival():
        folder.subscribe("two", desks[1])
        folder.plant("C", "surprise")

    subscribed = folder.subscribe("one", desks[0])
    waiting = before(bucket, "GET", "alerts", rival)
    deliver(folder.store, *subscribed)
    assert not waiting
    assert folder.undelivered() == [desks[1].block]
    folder.run("two", desks[1])
    assert folder.undelivered() == []
    assert [len(desk.heard()) for desk in desks] == [0, 1]
