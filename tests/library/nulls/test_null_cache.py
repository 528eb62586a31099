import io
import multiprocessing
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from filelock import FileLock

import fracstat as fs
from fracstat.joint.nulls import TWO_BREAKS
from fracstat.nulls import cache, family
from fracstat.nulls.family import Family


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FRACSTAT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "nulls"


@pytest.fixture
def calls(tmp_path):
    (path := tmp_path / "calls").touch()
    return path


def toy(calls, seconds=0.0):
    """A family of one batch, which adds a byte to `calls` for each batch that it draws."""

    def draw(rng, count, nobs, points, **options):
        with calls.open("a") as file:
            file.write(".")
        time.sleep(seconds)
        return {"z": rng.standard_normal((count, 1)) + points}

    return Family("toy", draw, sizes=(), replications=100)


def ask(source, point=0.0, nobs=50, **options):
    """Ask as a new process would."""
    family._on_demand.cache_clear()
    return source.null("z", point, nobs, **options).quantiles


def test_the_cache_gives_the_fresh_numbers_without_simulating(calls, capsys):
    first, second = ask(toy(calls)), ask(toy(calls))
    assert calls.read_text() == "."
    assert first.tolist() == second.tolist() == toy(calls).simulate(100, 50, [0.0])["z"][0].tolist()
    assert capsys.readouterr() == ("", "")


def test_the_options_of_the_two_break_test_can_be_cached(rng, folder, monkeypatch):
    def draw(rng, count, nobs, points, **options):
        return {"lm": rng.chisquare(4, (count, 1))}

    monkeypatch.setattr("fracstat.joint.design.TWO_BREAKS", replace(TWO_BREAKS, draw=draw))
    fs.joint_break_test(rng.standard_normal(100), breaks=2)
    assert list(folder.glob("*.quantiles"))


def test_whatever_decides_the_numbers_is_in_the_key(calls, monkeypatch):
    source = toy(calls)
    ask(source)
    ask(source, point=0.1)
    ask(source, nobs=51)
    ask(source, trim=0.1)
    ask(source, trim=0.2)
    for change in ({"name": "other"}, {"replications": 101}, {"batch_values": 100_000}):
        ask(replace(source, **change))
    monkeypatch.setattr(family, "SEED", 1)
    ask(source)
    monkeypatch.setattr(cache, "version", lambda name: "99")
    ask(source)
    assert len(calls.read_text()) == 10
    ask(source, np.float64(0), np.int64(50))
    assert len(calls.read_text()) == 10


def test_an_option_with_no_lasting_name_is_not_stored(calls, folder):
    ask(toy(calls), rule=object())
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-40], lambda b: b[:70] + b[70:].replace(b"1", b"2")]
)
def test_a_damaged_file_is_simulated_again_and_mended(calls, folder, damage):
    fresh = ask(toy(calls)).tolist()
    (path,) = folder.glob("*.quantiles")
    path.write_bytes(damage(path.read_bytes()))
    assert ask(toy(calls)).tolist() == ask(toy(calls)).tolist() == fresh
    assert calls.read_text() == ".."


def test_an_unwritable_folder_means_simulating(calls, monkeypatch):
    fresh = ask(toy(calls)).tolist()
    # Under a file, since permissions do not bind root.
    monkeypatch.setenv("FRACSTAT_CACHE", str(calls / "cache"))
    assert ask(toy(calls)).tolist() == fresh
    assert calls.read_text() == ".."


def test_a_failed_write_leaves_no_draft(calls, folder):
    ask(toy(calls))
    (path,) = folder.glob("*.quantiles")
    path.unlink()
    path.mkdir()
    ask(toy(calls))
    assert not list(folder.glob("*.tmp"))


def test_a_lock_that_is_never_freed_is_not_awaited_for_ever(calls, folder, monkeypatch):
    fresh = ask(toy(calls)).tolist()
    (path,) = folder.glob("*.quantiles")
    path.unlink()
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0.05)
    with FileLock(path.with_suffix(".lock")):
        assert ask(toy(calls)).tolist() == fresh


def ask_together(calls, barrier):
    barrier.wait(120)
    ask(toy(calls, 0.5))


def test_two_processes_simulate_once(calls):
    context = multiprocessing.get_context("spawn")
    barrier = context.Barrier(2)
    other = context.Process(target=ask_together, args=(calls, barrier), daemon=True)
    other.start()
    ask_together(calls, barrier)
    other.join(120)
    assert (other.exitcode, calls.read_text()) == (0, ".")


def test_the_default_folder_is_the_users_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("FRACSTAT_CACHE")
    monkeypatch.setattr(cache, "user_cache_path", lambda name, appauthor: tmp_path / name)
    assert cache.cache_folder() == tmp_path / "fracstat" / "nulls"


def test_a_log_gets_one_plain_line_even_within_a_batch(calls, capsys, monkeypatch):
    monkeypatch.setattr(family, "QUIET_SECONDS", 0.01)
    ask(toy(calls, 0.4))
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), err.count("\r")) == ("", 1, 0)
    assert err.startswith("Simulating a null distribution (toy, T = 50): ")


def test_a_terminal_gets_a_line_that_is_rewritten_and_erased(calls, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(sys, "__stderr__", terminal)
    monkeypatch.setattr(family, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(family, "TERMINAL_SECONDS", 0.01)
    ask(replace(toy(calls, 0.3), batch_values=2500))
    shown = terminal.getvalue()
    assert "50% after" in shown and "\n" not in shown and shown.endswith("  \r")
