"""Alerts are planted as rows here; the blocks, their server and the webhooks are real."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from datetime import date, timedelta

import duckdb
import pandas as pd

from fracstat_tasks.notification.delivery import deliver
from fracstat_tasks.notification.watches import read_watches
from fracstat_tasks.store.folder import Store
from fracstat_tasks.upkeep.rename import rename
from tests.support.steps import count_in_pandas_and_duckdb, run
from tests.tasks.notification.conftest import ago


def test_each_block_gets_each_alert_of_its_series_once(folder, desks):
    first, second = desks
    folder.run("one", first)
    folder.run("two", second)
    for series in "ABC":
        folder.plant(series, "revision")
    folder.run("one")
    assert first.heard() == second.heard() == []
    for _ in range(2):
        folder.run("one", first)
        folder.run("two", second)
    assert first.heard() == [["A: revision", "B: revision"]]
    assert second.heard() == [["B: revision", "C: revision"]]
    assert folder.undelivered() == []
    assert count_in_pandas_and_duckdb(folder.store.root, "alerts") == 3
    watches = folder.store.root / "watches.parquet"
    assert len(pd.read_parquet(watches)) == len(duckdb.sql(f"from '{watches}'").df()) == 8


def test_two_runs_at_once_send_a_shared_block_an_alert_once(folder, desks):
    runs = [folder.subscribe(name, desks[0]) for name in ("one", "two")]
    folder.plant("B", "revision")
    with ThreadPoolExecutor(2) as threads:
        sent = [threads.submit(copy_context().run, deliver, folder.store, *run) for run in runs]
    assert [future.result() for future in sent] == [[], []]
    assert desks[0].heard() == [["B: revision"]]


def test_a_new_block_is_not_sent_the_backlog(folder, desks):
    old, new = desks
    folder.run("one", old)
    folder.plant("A", "failing")
    folder.run("one", old, new)
    folder.end("A")
    folder.plant("B", "break")
    folder.run("one", old, new)
    assert old.heard() == [["A: failing"], ["B: break", "A: The series has recovered."]]
    assert new.heard() == [["B: break"]]


def test_an_episode_is_sent_as_its_first_admitted_alert(folder, desks):
    everything, picky = desks
    folder.watchlist("two", "B", keys='alerts = ["verdict", "break"]')

    def run_both():
        folder.run("one", everything)
        folder.run("two", picky)

    run_both()
    episode = folder.plant("B", "surprise")
    folder.plant("B", "verdict", episode=episode)
    folder.plant("B", "break", episode=None)
    run_both()
    folder.plant("B", "break", episode=episode)
    run_both()
    assert (everything.heard(), picky.heard()) == ([["B: surprise"]], [["B: verdict"]])
    assert folder.undelivered() == []


def test_each_turn_for_the_worse_is_sent(folder, desks):
    folder.run("one", desks[0])
    episode = folder.plant("A", "surprise")
    folder.run("one", desks[0])
    folder.plant("A", "surprise", episode=episode, message="rebound")
    folder.plant("A", "surprise", episode=episode, stage="worse", message="worse")
    for _ in range(2):
        folder.run("one", desks[0])
    assert desks[0].heard() == [["A: surprise"], ["A: worse"]]


def test_a_withdrawal_goes_to_those_who_were_told_even_if_muted_since(folder, desks):
    told, newcomer = desks
    folder.run("one", told)
    key = folder.plant("A", "surprise")
    folder.run("one", told)
    folder.watchlist("one", "A", "B", keys="muted_until = 2999-01-01")
    folder.run("one", told, newcomer)
    folder.plant("A", "surprise", episode=key, stage="withdrawn", withdraws=[key], message="no")
    folder.run("one", told, newcomer)
    assert (told.heard(), newcomer.heard()) == ([["A: surprise"], ["A: no"]], [])


def test_an_alert_that_is_withdrawn_before_it_arrives_is_not_sent(folder, desks):
    folder.run("one", desks[0])
    key = folder.plant("A", "surprise")
    folder.plant("A", "surprise", episode=key, stage="withdrawn", withdraws=[key])
    assert folder.run("one", desks[0]) == []
    assert desks[0].heard() == folder.undelivered() == []


def test_a_run_that_read_its_watchlist_before_a_rename_keeps_the_new_name(folder, desks):
    run(folder.store, "sample:nile", name="A", bootstrap=0)
    folder.run("one", desks[0])
    rename(Store(folder.store.root), "A", "Z")
    folder.run("one", desks[0])
    assert {watch.series for watch in read_watches(folder.store)} == {"Z", "B"}


def test_an_older_formats_alert_is_still_sent_to_the_block_that_it_waits_for(folder, desks):
    folder.plant("A", "verdict", episode=None, undelivered=[desks[0].block])
    folder.run("one")
    folder.run("one", *desks)
    assert (desks[0].heard(), desks[1].heard()) == ([["A: verdict"]], [])


def test_what_is_raised_while_muted_is_never_sent(folder, desks):
    desk = desks[0]
    folder.run("one", desk)
    folder.plant("A", "break")
    desk.faults = [(500, "down")]
    (problem,) = folder.run("one", desk)
    assert (problem.series, folder.undelivered()) == (["A"], [desk.block])

    folder.watchlist("one", "A", keys=f"muted_until = {date.today() + timedelta(days=1)}")
    folder.plant("A", "verdict")
    folder.run("one")
    assert folder.undelivered() == []
    folder.watchlist("one", "A", keys=f"muted_until = {date.today()}")
    folder.subscribe("one")
    folder.plant("A", "revision")
    folder.run("one", desk)
    assert desk.heard() == [["A: revision"]]


def test_a_flows_changed_options_replace_its_filter(folder, desks):
    folder.run("one", desks[0])
    folder.plant("A", "revision")
    folder.plant("A", "verdict")
    folder.run("one", desks[0], alerts=["verdict"])
    assert desks[0].heard() == [["A: verdict"]]


def test_a_refused_recovery_is_sent_by_the_next_run(folder, desks):
    desk = desks[0]
    folder.run("one", desk)
    folder.plant("A", "failing")
    folder.run("one", desk)
    folder.end("A")
    desk.faults = [(500, "down")]
    for _ in range(3):
        folder.run("one", desk)
    assert desk.heard() == [["A: failing"], ["A: The series has recovered."]]


def test_open_alerts_end_when_the_last_watchlist_drops_the_series(folder, desks):
    desk = desks[0]
    folder.run("one", desk)
    folder.run("two")
    for series in "ABC":
        folder.plant(series, "failing")
    folder.watchlist("one", "D")
    folder.run("one", desk)
    assert folder.open() == ["B", "C"]
    (folder.root / "two.toml").unlink()
    folder.run("one", desk)
    assert folder.open() == []
    # What waited is sent, and being dropped is no recovery.
    assert desk.heard() == [["The same failure in 2 series (A, B): failing"]]


def test_a_watchlist_on_another_machine_counts_until_its_monitor_lapses(folder, desks):
    folder.run("two", desks[0])
    folder.rewrite_watches(host="elsewhere", seen_at=ago(95))
    (folder.root / "two.toml").unlink()
    folder.plant("C", "stale")
    folder.run("one")
    assert (folder.open(), folder.undelivered()) == (["C"], [desks[0].block])
    folder.rewrite_watches(seen_at=ago(101))
    folder.run("one")
    assert (folder.open(), folder.undelivered()) == ([], [])


def test_after_an_upgrade_only_series_long_unwatched_have_their_alerts_ended(folder, desks):
    for series, days in (("recent", 3), ("forgotten", 101)):
        run = {"series": series, "run_at": ago(days), "command": "monitor"}
        folder.store.log("runs", series, [run])
        waiting = {"episode": None, "created_at": ago(days), "undelivered": [f"slack/{series}"]}
        folder.plant(series, "stale", **waiting)
    folder.run("one")
    assert (folder.open(), folder.undelivered()) == (["recent"], ["slack/recent"])


def test_a_panel_whose_file_is_gone_is_still_watched(folder, desks):
    (folder.root / "panel.toml").write_text('[[series]]\nsource = "p.csv"\ncolumn = "*"')
    (folder.root / "p.csv").write_text("date,x,y\n2020-01-01,1,2\n2020-02-01,3,4\n2020-03-01,5,7")
    folder.run("panel")
    folder.plant("p.csv[x]", "stale")
    assert "p.csv[x]" in {watch.series for watch in read_watches(folder.store)}
    (folder.root / "p.csv").unlink()
    folder.run("panel")
    assert folder.open() == ["p.csv[x]"]


def test_only_its_own_server_can_say_that_a_block_is_deleted(folder, desks):
    desk = desks[0]
    folder.run("one", desk)
    server = next(watch.server for watch in read_watches(folder.store) if watch.block)
    folder.plant("A", "break")
    desk.delete()
    folder.rewrite_watches(server="another")
    folder.run("one", desk)
    folder.run("one")
    assert folder.undelivered() == [desk.block]
    folder.rewrite_watches(server=server)
    folder.run("one")
    assert folder.undelivered() == []


def test_alerts_wait_a_week_for_a_missing_block_and_the_others_are_told(folder, desks):
    missing, other = desks
    folder.run("one", *desks)
    missing.delete()
    folder.plant("A", "break", created_at=ago(8))
    folder.plant("B", "break")
    folder.run("one", *desks)
    ((trouble, *alerts),) = other.heard()
    assert trouble.startswith(f"Cannot load the block {missing.block!r}")
    assert len(alerts) == 2
    missing.save()
    folder.run("one", *desks)
    assert (missing.heard(), other.heard(), folder.undelivered()) == ([["B: break"]], [], [])
