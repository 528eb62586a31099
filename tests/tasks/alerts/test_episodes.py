"""Surprises, and the grouping of alerts into episodes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from benchmarks.alerts import replayed
from fracstat_tasks.alerts.alert import Alert
from fracstat_tasks.alerts.comparison import Comparison
from fracstat_tasks.alerts.kinds import breaks, surprise
from fracstat_tasks.alerts.ledger import Ledger
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.alerts.reading import Break
from fracstat_tasks.alerts.state import State
from fracstat_tasks.alerts.timeline import Timeline
from tests.support.alerts import moved, sent
from tests.support.steps import dated, look_at, run, save


def test_the_message_has_the_months_the_values_and_the_units(look, rng):
    rates = moved(dated(2 + 0.3 * rng.standard_normal(204)), 200, 204, 4)
    prices = np.exp(rates.cumsum() / 1200)
    look(prices[:200], transform="inflation")
    message = look(prices, transform="inflation")[1][0]["message"]
    assert message == (
        f"Surprise, up: 2006-09 was {rates.iloc[200]:.1f}, where 2.0 was expected (percent a year)."
    )


def test_every_new_value_of_a_look_is_judged(look, noise):
    series = moved(moved(noise, 310, 314, -6), 360, 364, 6)
    look(series[:300])
    alerts = [alert for alert in look(series)[1] if alert["kind"] == "surprise"]
    assert sent(alerts) == [("surprise", "down"), ("surprise", "up")]
    assert all(alert["ended_at"] for alert in alerts)


def test_a_rebound_belongs_to_the_collapse(noise):
    series = moved(moved(noise, 310, 312, -15), 313, 319, 8)
    replay = replayed(series[:345], 305)
    surprises = [alert for alert in replay.alerts if alert["kind"] == "surprise"]
    assert [alert["direction"] for alert in surprises][:2] == ["down", "up"]
    assert sent(replay.alerts) == [("surprise", "down")]


def test_a_revision_is_no_surprise_and_each_is_its_own_event(look, noise):
    look(noise[:300])
    revised = moved(noise, 294, 299, 6)
    for series in (revised[:300], 1.1 * revised[:301], 1.2 * revised[:302]):
        alerts = look(series)[1]
        assert "surprise" not in [alert["kind"] for alert in alerts]
        assert sent(alerts) == [("revision", None)]


@pytest.mark.parametrize(("size", "is_sent"), [(-12, False), (-90, True)])
def test_a_revision_may_show_that_an_event_began_earlier(look, noise, size, is_sent):
    crash = moved(noise, 304, 305, -40)
    look(crash[:300])
    (first, *_) = look(crash[:305])[1]
    alerts = look(moved(crash, 301, 302, size)[:305])[1]
    earlier = next(alert for alert in alerts if "Surprise, down: 2015-02 was" in alert["message"])
    assert (earlier["episode"] != first["episode"]) == is_sent
    again = look(moved(crash, 301, 302, size - 3)[:305])[1]
    assert [alert["kind"] for alert in again if alert["stage"] == "new"] == ["revision"]


def test_a_surprise_that_comes_with_a_revision_is_told(look, noise):
    look(noise[:300])
    alerts = look(moved(moved(noise, 10, 20, 0.1), 300, 301, 12)[:301])[1]
    assert sent(alerts) == [("revision", None), ("surprise", "up")]


@pytest.mark.parametrize("change", [{"transform": "diff"}, {"max_breaks": 0}, {"start": "2008"}])
def test_a_changed_choice_starts_a_new_baseline_with_a_note(look, noise, change):
    series = moved(noise, 200, 400, 3)
    look(series)
    outcome, alerts = look(series, **change)
    assert alerts == []
    (note,) = outcome.notes
    assert f"The {next(iter(change))} changed" in note and "new baseline" in note
    outcome, alerts = look(series, **change)
    assert (outcome.notes, alerts) == ((), [])


@pytest.mark.parametrize("options", [{}, {"transform": "diff"}])
def test_a_look_at_the_past_raises_no_alert_and_hides_none(look, noise, options):
    series = moved(moved(noise, 200, 201, 15), 302, 303, 30)
    look(series[:300])
    outcome, alerts = look(series[:300], end="2005", **options)
    assert "this is a look at the past" in outcome.notes[0]
    assert alerts == look(series[:300], end="2010")[1] == look(series[:301])[1] == []
    assert sent(look(series[:303])[1]) == [("surprise", "up")]


@pytest.mark.slow
@pytest.mark.parametrize("start", [295, 301])
def test_the_series_may_be_started_after_what_was_told(look, noise, start):
    series = moved(moved(noise, 300, 400, 6), 394, 395, 40)
    for nobs in (300, 301, 320):
        look(series[:nobs])
    since = f"{series.index[start]:%Y-%m}"
    assert look(series[:390], start=since)[0].error is None
    assert sent(look(series[:395], start=since)[1]) == [("surprise", "up")]


def test_a_setting_that_is_changed_and_changed_back_repeats_no_alert(look, noise):
    series = moved(noise, 300, 301, -25)[:301]
    look(series[:300])
    assert sent(look(series)[1]) == [("surprise", "down")]
    assert sent(look(series, transform="resample:quarter")[1] + look(series)[1]) == []


def test_a_wrong_source_for_one_look_hides_no_surprise(look, noise, rng, store, tmp_path):
    look(noise[:300])
    wrong = save(tmp_path / "y.csv", dated(rng.standard_normal(301)))
    monitor_look(store, look_at(wrong, name="x", bootstrap=0), noise.index[300].date())
    assert sent(look(moved(noise, 300, 301, -25)[:301])[1]) == [("surprise", "down")]


def test_a_run_on_the_past_makes_no_old_shock_news(look, noise, store, tmp_path):
    series = moved(noise, 250, 251, -15)
    run(store, save(tmp_path / "x.csv", series), name="x", bootstrap=0, end="2005")
    assert "surprise" not in [alert["kind"] for alert in look(series)[1]]


def test_a_changed_setting_hides_no_surprise(look, noise):
    look(noise[:300])
    assert sent(look(moved(noise, 300, 303, -8)[:303], trim=0.1)[1]) == [("surprise", "down")]


def test_a_series_without_dates_has_episodes_too(store, tmp_path, noise):
    series, alerts = moved(noise, 300, 400, 3), []
    for nobs in (300, 306, 400):
        series[:nobs].rename("value").to_csv(tmp_path / "x.csv", index=False)
        alerts += monitor_look(store, look_at(tmp_path / "x.csv", bootstrap=0))[1]
    assert [alert["kind"] for alert in alerts] == ["surprise", "end_of_sample", "verdict", "break"]
    assert sent(alerts) == [("surprise", "up")]


@pytest.mark.slow
def test_a_replay_raises_what_the_monitor_does(look, noise):
    series = moved(noise, 150, 400, 4)[:164]
    live = [alert for nobs in range(149, 165) for alert in look(series[:nobs])[1]]
    columns = ["sample_end", "kind", "direction", "message"]
    ours, theirs = pd.DataFrame(replayed(series, 149).alerts), pd.DataFrame(live)
    assert {"surprise", "end_of_sample", "break"} <= set(ours["kind"])
    pd.testing.assert_frame_equal(ours[columns], theirs[columns])
    assert ours["episode"].nunique() == theirs["episode"].nunique() == 1


def test_which_episode_later_news_joins():
    level = dated(np.full(200, 2.0))
    moment = Timeline(level).moment
    told = [Alert("surprise", "", at=moment(100), direction="down", id="first", episode="first")]

    def story(at, *concerns):
        found = Comparison(None, Timeline(level[:at]), None)
        about = [Break("level", "", *map(moment, (low, low, high))) for low, high in concerns]
        changes = [breaks.Change(None, one) for one in about]
        return breaks.episode_of(changes, found, Ledger(State(alerts=told), "x"))

    def later(at, observed, expected):
        data = SimpleNamespace(values=moved(level, at - 1, at, observed - 2))
        stretch = surprise.Stretch(data, at, 1, observed - expected)
        return surprise._episode_of(stretch, told, Timeline(level))

    assert [later(109, 6, 2), later(110, 6, 2)] == ["first", None]
    assert [later(120, 1, -4), later(122, 1, -4)] == ["first", None]
    assert [story(135), story(137)] == ["first", None]
    assert [story(200, span) for span in ((90, 95), (20, 30), (150, 160))] == ["first", None, None]


def test_the_episodes_of_2008_and_2021(reference):
    from benchmarks.forecasts.cases import fred_md_series

    def told(name, first, last):
        series = fred_md_series()[name][:last]
        return sent(replayed(series, len(series[:first]), every=2).alerts)

    assert told("PAYEMS", "2007-11", "2008-11") == [("surprise", "down")]
    assert told("PCEPI", "2020-12", "2021-12") == [("surprise", "up")]
    assert told("FEDFUNDS", "2021-11", "2022-07") == [("surprise", "up")]
