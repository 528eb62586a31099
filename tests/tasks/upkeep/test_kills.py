"""Each command is killed before each of its renames and deletions of a file."""

import multiprocessing
import os
import shutil
import signal
import sys
from datetime import UTC, datetime
from itertools import count

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fracstat_tasks.alerts.keeping import read_state
from fracstat_tasks.runs.outcomes import Outcome, log_run
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import SCHEMAS
from fracstat_tasks.store.side_tables import backfilled, id_names, pruned_looks
from fracstat_tasks.upkeep import changing
from fracstat_tasks.upkeep.forget import forget
from fracstat_tasks.upkeep.prune import prune
from fracstat_tasks.upkeep.rename import rename
from tests.support.steps import table
from tests.tasks.upkeep.conftest import TOMORROW

COMMANDS = {
    "rename": lambda store, series: rename(store, series, "z"),
    "forget": forget,
    "prune": lambda store, series: prune(store, TOMORROW),
}
each_command = pytest.mark.parametrize("command", COMMANDS)
# A copy of a process that has imported everything starts at once.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload([__name__])


def doomed(root, command, series, fault):
    steps = count()

    def die(event, arguments):
        # Staging is all alike, so only its first file counts.
        name = os.path.basename(str(arguments[1])) if event == "os.rename" else ""
        is_step = event in ("os.rename", "os.remove") and (name == "0" or not name.isdigit())
        if is_step and str(arguments[0]).startswith(str(root)) and next(steps) == fault:
            os.kill(os.getpid(), signal.SIGKILL)

    # Drawing takes most of the time, so the last kill stands for any during the reports.
    changing.build_reports = lambda store: os._exit(0)
    sys.addaudithook(die)
    COMMANDS[command](Store(root), series)


def killed(source, root, command, series, fault):
    """Whether the kill came before the reports."""
    shutil.rmtree(root, ignore_errors=True)
    shutil.copytree(source, root)
    process = PROCESSES.Process(target=doomed, args=(root, command, series, fault))
    process.start()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL)
    return bool(process.exitcode)


def state(root):
    store = Store(root)
    return (
        {name: store.table(name).replace_schema_metadata() for name in SCHEMAS},
        id_names(store),
        [(backfilled(store, n), pruned_looks(store, n), read_state(store, n)) for n in "xz"],
    )


def files(root):
    return {
        path.relative_to(root) for path in root.rglob("*") if path.suffix in (".parquet", ".md")
    }


def assert_survives(source, tmp_path, command, series, every=1):
    whole, root = shutil.copytree(source, tmp_path / "whole"), tmp_path / "killed"
    COMMANDS[command](Store(whole), series)
    before, after, seen = state(source), state(whole), set()
    assert before != after
    for fault in count(0, every):
        was_cut = killed(source, root, command, series, fault)
        # Before fracstat has touched it again.
        for name, rows in after[0].items():
            if (root / "results" / name).exists() and list((root / "results" / name).glob("*")):
                assert len(rows) <= len(table(root, name)) <= len(before[0][name])
        found = state(root)
        assert found in (before, after), fault
        for analysis in Store(root).rows("analyses"):
            assert Store(root).raw(analysis)
        if (found == after, was_cut) not in seen:
            seen.add((found == after, was_cut))
            assert COMMANDS[command](Store(root), series) == []
            assert (state(root), files(root)) == (after, files(whole))
            index = "reports/index.html"
            assert (root / index).read_text() == (whole / index).read_text()
            assert not list(root.glob(".*"))
        if not was_cut:
            break
    assert len(seen) == 3


@pytest.mark.slow
@each_command
def test_a_kill_leaves_all_or_nothing_and_the_command_finishes(lived_in, tmp_path, command):
    assert_survives(lived_in, tmp_path, command, "x")


@pytest.mark.slow
@each_command
def test_likewise_while_an_older_store_is_migrated(old_store, tmp_path, command):
    first = old_store.rows("analyses")[0]
    if command == "prune":
        # Neither old store has anything to prune, so an earlier run is added to its files.
        add_an_earlier_run(old_store, first)
    assert_survives(old_store.root, tmp_path, command, first["series"], every=3)


def add_an_earlier_run(store, analysis):
    for name in SCHEMAS.keys() - {"alerts"}:
        for path in store.files(name):
            stored = pq.read_table(path)
            rows = [r for r in stored.to_pylist() if name == "runs" or is_of(r, analysis)]
            early = {"status": "analysed"} if name == "runs" else {}
            early |= {"analysis_id": "early", "run_at": datetime(2026, 1, 1, tzinfo=UTC)}
            added = pa.Table.from_pylist([row | early for row in rows], stored.schema)
            pq.write_table(pa.concat_tables([added, stored]), path)


def is_of(row, analysis):
    return row["analysis_id"] == analysis["analysis_id"]


def test_a_run_that_was_under_way_finishes_the_change_before_it_writes(lived_in, tmp_path):
    root = tmp_path / "data"
    running = Store(root)
    assert killed(lived_in, root, "rename", "x", 6)
    log_run(running, Outcome("z", "failed", error="It is down."), "run")
    assert [len(Store(root).rows("runs", name)) for name in "xz"] == [0, 7]
