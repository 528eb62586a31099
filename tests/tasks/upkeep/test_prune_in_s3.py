"""With no locks and no journal. A rival acts from inside the relay."""

import pytest

from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.upkeep.prune import prune, would_prune
from tests.support.steps import run, save
from tests.tasks.store.test_bucket import at_write
from tests.tasks.upkeep.conftest import TOMORROW, VALUES, monitor
from tests.tasks.upkeep.test_prune import assert_whole, lengths


@pytest.fixture
def remote(bucket, store):
    bucket.upload(store.root)
    return Store(bucket.url)


def assert_pruned_like(store, bucket, tmp_path):
    prune(store, TOMORROW)
    copy = Store(bucket.download(tmp_path / "copy"))
    assert_whole(copy)
    assert all(copy.rows(name) == store.rows(name) for name in SCHEMAS)


def test_it_deletes_what_it_would_from_a_folder(remote, store, bucket, tmp_path):
    assert would_prune(remote, TOMORROW) == would_prune(store, TOMORROW)
    assert prune(remote, TOMORROW) == []
    assert_pruned_like(store, bucket, tmp_path)
    assert monitor(remote, tmp_path / "x.csv", 127)[1] == []


@pytest.mark.parametrize("start", ["results/analyses/", "results/tests/", "results/runs/"])
def test_one_that_was_cut_short_is_finished_by_the_next(remote, store, bucket, tmp_path, start):
    bucket.after = at_write(0, start, lambda: 403)
    assert "403" in prune(remote, TOMORROW)[0]
    assert all(remote.record(row)["tests"] and remote.raw(row) for row in remote.rows("analyses"))
    assert would_prune(remote, TOMORROW).counts.total()
    assert prune(remote, TOMORROW) == []
    assert_pruned_like(store, bucket, tmp_path)


@pytest.mark.parametrize("start", ["results/analyses/", "results/tests/", "results/runs/"])
def test_a_monitor_meanwhile_loses_nothing(remote, bucket, tmp_path, start):
    def rival():
        return monitor(Store(bucket.url), tmp_path / "x.csv", 127)[0].error

    bucket.before = at_write(0, start, rival)
    assert prune(remote, TOMORROW) == []
    assert 120 not in lengths(remote)
    assert remote.current("x")["nobs"] == 127
    assert len(remote.record(remote.current("x"))["tests"])
    assert_whole(Store(bucket.download(tmp_path / "copy")))


def test_a_snapshot_that_a_run_takes_up_during_the_prune_stays(remote, bucket, tmp_path):
    def rival(method, key):
        if method in ("DELETE", "POST"):
            bucket.before = lambda method, key: None
            run(Store(bucket.url), save(tmp_path / "x.csv", VALUES[:120]), name="z", bootstrap=0)

    bucket.before = rival
    prune(remote, TOMORROW)
    assert len(remote.raw(remote.current("z"))[0].values) == 120


def test_a_snapshot_that_is_pruned_during_its_commit_is_put_back(remote, bucket, tmp_path):
    bucket.before = at_write(0, "results/", lambda: prune(Store(bucket.url), TOMORROW) or None)
    run(remote, save(tmp_path / "x.csv", VALUES), name="z", bootstrap=0)
    assert len(remote.raw(remote.current("z"))[0].values) == 130
