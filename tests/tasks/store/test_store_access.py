"""Two files of one name, and files that the system will not let go of."""

from pathlib import Path

import pytest

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.errors import StoreError
from fracstat_tasks.store import disk
from fracstat_tasks.store.folder import Store
from tests.support.steps import FORMAT_1, contents, dated, look_at, run, save


def test_a_name_belongs_to_one_file_while_that_file_exists(tmp_path, rng):
    store = Store(tmp_path / "data")
    for folder in ("us", "uk"):
        (tmp_path / folder).mkdir()
        save(tmp_path / folder / "cpi.csv", dated(rng.standard_normal(40)))
    us, uk = tmp_path / "us" / "cpi.csv", tmp_path / "uk" / "cpi.csv"
    run(store, us)
    before = contents(store.root)
    for outcome in (run(store, uk), monitor_look(store, look_at(uk))[0]):
        assert outcome.bad_input
        assert str(us) in outcome.error
        assert "--name" in outcome.error
    assert contents(store.root) == before
    assert run(store, uk, name="UK").error is None
    us.unlink()
    assert run(store, uk).error is None


def refusing(monkeypatch, method, times):
    """As Windows does while another program has the file open."""
    real, left = getattr(Path, method), iter(range(times))

    def attempt(*arguments):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return real(*arguments)

    monkeypatch.setattr(Path, method, attempt)
    monkeypatch.setattr(disk, "BUSY_DELAYS", (0.001,) * 4)


def test_a_rename_waits_for_a_reader(tmp_path, monkeypatch):
    path = tmp_path / "table"
    refusing(monkeypatch, "replace", 3)
    disk.write_atomically(path, b"old")
    refusing(monkeypatch, "replace", 99)
    with pytest.raises(StoreError, match="close any program"):
        disk.write_atomically(path, b"new")
    assert contents(tmp_path) == {path: b"old"}


def test_a_file_that_cannot_be_opened_is_not_called_damaged(monkeypatch):
    store = Store(FORMAT_1)
    (analysis,) = store.rows("analyses")[:1]
    refusing(monkeypatch, "read_bytes", 99)
    for read in (lambda: store.rows("analyses"), lambda: store.raw(analysis)):
        with pytest.raises(StoreError, match=r"Cannot read .* permissions") as caught:
            read()
        assert "move" not in str(caught.value)
