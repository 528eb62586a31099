"""Mishaps of a source, of a user or of a run, after which real news must still be sent."""

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat_tasks.alerts import raising
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.store.folder import Store
from fracstat_tasks.upkeep.forget import forget
from fracstat_tasks.upkeep.rename import rename
from tests.support.alerts import is_sent, moved, sent, standing
from tests.support.steps import dated, look_at, run, save


def test_a_corrected_typo_does_not_swallow_the_crash_that_follows(look, noise, store):
    truth = moved(noise, 307, 308, 25)
    look(truth[:300])
    typo = look(moved(truth, 300, 301, 60)[:301])[1]
    assert sent(typo) == [("surprise", "up")]
    corrected = look(truth[:302])[1]
    assert sent(look(truth[:308])[1]) == [("surprise", "up")]
    withdrawal = next(alert for alert in corrected if alert["stage"] == "withdrawn")
    assert withdrawal["episode"] == typo[0]["episode"]
    assert withdrawal["message"].endswith(typo[0]["message"])
    assert all(a["ended_at"] for a in store.rows("alerts") if a["episode"] == typo[0]["episode"])


def test_a_typo_on_a_real_shock_does_not_set_the_bar_for_the_next(look, noise):
    truth = moved(moved(noise, 300, 301, -10), 305, 306, -30)
    look(truth[:300])
    look(moved(truth, 300, 301, -80)[:301])
    assert ("surprise", "down") in sent(look(truth[:302])[1])
    assert sent(look(truth[:306])[1]) == [("surprise", "down")]


def test_placeholders_that_give_way_to_fewer_true_values(look, noise, store):
    truth = moved(100 + noise, 300, 301, 15)
    look(truth[:300])
    look(truth[:303] * (np.arange(303) < 300))
    look(truth[:301])
    surprises = [alert for alert in standing(store.rows("alerts")) if alert["kind"] == "surprise"]
    assert sent(surprises) == [("surprise", "up")]


def test_a_typo_in_a_rate_that_seldom_moves_withdraws_no_true_alert(look, rng, store):
    steps = 0.25 * rng.choice([-1, 1], 310) * (rng.random(310) < 0.07)
    rate = moved(dated(6 + steps.cumsum()), 300, 310, -3)
    look(rate[:300])
    (cut,) = filter(is_sent, look(rate[:301])[1])
    look(moved(rate, 280, 281, 54)[:302])
    look(rate[:303])
    told = filter(is_sent, standing(store.rows("alerts")))
    assert [alert["alert_id"] for alert in told] == [cut["alert_id"]]


def test_a_typo_in_unemployment_does_not_swallow_the_pandemic(look, fred_md):
    rate = fred_md["UNRATE"]["1990":]
    look(rate[:"2019-08"])
    look(rate[:"2019-09"].where(lambda y: y.index < "2019-09", 35))
    look(rate[:"2019-10"])
    march, april = filter(is_sent, look(rate[:"2020-04"])[1])
    assert (march["stage"], april["stage"]) == ("new", "worse")
    assert april["message"].startswith("Worse surprise, up: 2020-04 was 1")


def test_a_half_written_file_brings_up_no_old_shock_and_hides_no_new_one(look, noise):
    truth = moved(moved(noise, 250, 254, -8), 306, 307, -30)
    look(truth[:300])
    (short,) = look(truth[:150])[1]
    assert short["message"].startswith("150 of 300 values were withdrawn from the end")
    (whole,) = look(truth[:301])[1]
    assert (whole["stage"], whole["episode"]) == ("withdrawn", short["episode"])
    assert sent(look(truth[:307])[1]) == [("surprise", "down")]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"trim": 0.1}])
def test_nor_does_a_file_that_is_torn_twice_or_read_with_a_new_setting(look, noise, options):
    truth = moved(100 + noise, 250, 251, -15)
    torn = moved(truth, 199, 200, -90)[:200]
    look(truth[:390])
    alerts = [a for y in (truth[:120], torn, truth[:391]) for a in look(y, **options)[1]]
    assert [alert for alert in standing(alerts) if alert["kind"] == "surprise"] == []


def test_a_half_written_file_is_stale_only_if_it_stays_so(noise, store, tmp_path):
    def kinds(series):
        seen = look_at(save(tmp_path / "x.csv", series), bootstrap=0)
        return [alert["kind"] for alert in monitor_look(store, seen, noise.index[-1].date())[1]]

    assert [kinds(y) for y in (noise, noise[:200], noise[:200])] == [[], ["revision"], ["stale"]]


def test_a_source_that_starts_over_is_judged_again(look, noise, rng):
    fresh = moved(dated(rng.standard_normal(110)), 104, 105, 30)
    for series in (noise, fresh[:100], fresh[:102]):
        look(series)
    assert ("surprise", "up") in sent(look(fresh[:105])[1])


def test_half_of_the_payrolls_bring_up_no_news_of_2008(look, fred_md):
    jobs = fred_md["PAYEMS"]["1980":]
    alerts = [a for end in ("2019-09", "1999", "2019-11") for a in look(jobs[:end])[1]]
    assert standing(alerts) == []
    assert sent(look(jobs[:"2020-03"])[1]) == [("surprise", "down")]


def test_a_date_that_was_mistyped_into_the_future_does_not_blind_the_monitor(look, rng, store):
    truth = moved(dated(rng.standard_normal(310), freq="B"), 305, 306, 40)
    mistyped = moved(truth, 300, 301, 60)[:301]
    mistyped.index = [*truth.index[:300], truth.index[300] + pd.DateOffset(months=1)]
    look(truth[:300])
    assert sent(look(mistyped)[1]) == [("surprise", "up")]
    look(truth[:302])
    assert [alert["kind"] for alert in standing(store.rows("alerts"))] == ["revision"]
    assert sent(look(truth[:306])[1]) == [("surprise", "up")]


def test_shocks_stay_apart_though_the_first_was_seen_late(look, noise):
    truth = moved(moved(noise, 301, 302, 12), 317, 318, 12)
    alerts = [alert for nobs in (299, 311, 318) for alert in look(truth[:nobs])[1]]
    assert sent(alerts) == [("surprise", "up")] * 2
    dates = [alert["last_date"] for alert in alerts if alert["kind"] == "surprise"]
    assert dates == list(truth.index[[301, 317]].date)


def test_a_file_without_dates_that_keeps_its_last_values_is_judged(store, tmp_path, noise):
    truth, told = moved(noise, 303, 304, 30), []
    for stop in (300, 303, 304, 305):
        truth[stop - 300 : stop].rename("value").to_csv(tmp_path / "x.csv", index=False)
        told.append(sent(monitor_look(store, look_at(tmp_path / "x.csv", bootstrap=0))[1]))
    assert told == [[], [], [("surprise", "up")], []]


@pytest.mark.parametrize("other", ["y.csv", "elsewhere/x.csv"])
def test_another_source_under_the_same_name_starts_a_new_baseline(
    look, noise, store, tmp_path, rng, other
):
    def look_at_other(series):
        seen = look_at(save(tmp_path / other, series), name="x", bootstrap=0)
        return monitor_look(store, seen, series.index[-1].date())

    look(noise[:300])
    (tmp_path / "elsewhere").mkdir()
    walk = dated(fs.simulate.arfima(rng, 302, d=1))
    outcome, alerts = look_at_other(walk[:301])
    assert alerts == []
    assert "The source changed" in outcome.notes[0]
    assert sent(look_at_other(moved(walk, 301, 302, 15))[1]) == [("surprise", "up")]


def test_the_same_values_at_another_address_are_the_same_source(look, noise, store, tmp_path):
    look(noise[:300])
    path = save(tmp_path / "next month.csv", moved(noise, 298, 299, 0.1)[:301])
    outcome, alerts = monitor_look(store, look_at(path, name="x", bootstrap=0), noise.index[300])
    assert (outcome.notes, sent(alerts)) == ((), [("revision", None)])


def test_a_kill_and_then_a_run_by_hand_store_no_alert_twice(
    look, noise, store, tmp_path, monkeypatch
):
    def killed(*arguments):
        raise KeyboardInterrupt

    revised = moved(noise, 10, 20, 0.1)
    look(noise)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(raising, "log_run", killed)
        look(revised)
    run(store, tmp_path / "x.csv", name="x", bootstrap=0)
    look(revised)
    assert [alert["kind"] for alert in store.rows("alerts")] == ["revision"]


@pytest.mark.parametrize("remove", [lambda s: forget(s, "x"), lambda s: rename(s, "x", "y")])
def test_a_monitor_under_way_does_not_bring_back_a_removed_name(look, noise, store, remove):
    look(noise[:300])
    remove(Store(store.root))
    outcome, alerts = look(moved(noise, 300, 301, 12)[:301])
    assert "renamed, forgotten or pruned during this run" in outcome.error
    assert alerts == []
    assert [table for table in ("analyses", "runs", "alerts") if store.rows(table, "x")] == []


def test_a_monthly_source_that_turns_quarterly_is_told_once(look, noise):
    thinned = pd.concat([noise[:300], noise[302::3]])
    alerts = [alert for nobs in range(300, 306) for alert in look(thinned[:nobs])[1]]
    (alert,) = (alert for alert in alerts if alert["kind"] == "stale")
    assert alert["message"].startswith(
        "The source is no longer monthly: its latest values are of 2014-12, 2015-03 and 2015-06"
    )
    assert sent([alert]) and not alert["ended_at"]


@pytest.mark.slow
def test_a_fall_of_12_percent_does_not_hide_one_of_30_five_months_later(look, rng):
    prices = dated(100 * np.exp(np.cumsum(0.01 * rng.standard_normal(306))))
    prices.iloc[300:] *= 0.88
    prices.iloc[305:] *= 0.7
    alerts = [a for nobs in range(300, 307) for a in look(prices[:nobs], transform="log")[1]]
    first, second = (alert for alert in alerts if alert["kind"] == "surprise")
    assert [(a["stage"], a["episode"]) for a in (first, second)] == [
        ("new", first["alert_id"]),
        ("worse", first["alert_id"]),
    ]
    assert second["message"].startswith("Worse surprise, down: 2015-06 was")
