from datetime import date

import numpy as np
import pytest

import fracstat as fs
from benchmarks.alerts import count_alerts, replay
from fracstat_tasks.alerts import raising
from fracstat_tasks.alerts.changes import revision
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.outcomes import Look, Outcome
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, run, save


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def monitor(store, tmp_path):
    def look(series, today=None):
        seen = look_at(save(tmp_path / "x.csv", series))
        _, alerts = raising.monitor_look(store, seen, [], today or series.index[-1].date())
        return [(alert["kind"], alert["message"]) for alert in alerts]

    return look


@pytest.fixture
def noise(rng):
    return dated(rng.standard_normal(400))


def shifted(series, position, size=3):
    return series + fs.simulate.level_breaks(len(series), [position], [size])


def test_new_data_raise_each_alert_once(monitor, noise):
    series = shifted(noise, 300)
    assert monitor(series[:299]) == monitor(series[:300]) == []
    ((kind, message),) = monitor(series[:310])
    assert (kind, "to 2015-10-01, lie above" in message) == ("end_of_sample", True)
    assert monitor(series[:310]) == monitor(series[:311]) == []
    verdict, appeared = monitor(series)
    assert "from short memory to short memory with level breaks" in verdict[1]
    assert appeared == ("break", "A break appeared at 2014-12-01.")
    assert monitor(series) == []


def test_a_break_moves_and_vanishes(monitor, noise):
    monitor(shifted(noise, 120, 6))
    moved = dict(monitor(shifted(noise, 240, 6)))
    assert moved["break"] == "The break at 1999-12-01 left its interval and is now at 2009-12-01."
    assert moved["revision"].startswith("120 past value(s) were revised (2000-01-01 to 2009-12-01)")
    assert dict(monitor(noise))["break"] == "The break at 2009-12-01 vanished."


def test_a_manual_run_swallows_no_change(monitor, noise, store, tmp_path):
    monitor(noise)
    run(store, save(tmp_path / "x.csv", shifted(noise, 200)))
    assert "verdict" in dict(monitor(shifted(noise, 200)))


def test_a_kill_before_the_run_is_logged_loses_and_repeats_nothing(
    monitor, noise, store, monkeypatch
):
    def killed(*arguments):
        raise KeyboardInterrupt

    monitor(noise)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(raising, "log_run", killed)
        monitor(shifted(noise, 200))
    monitor(shifted(noise, 200))
    assert sorted(alert["kind"] for alert in store.rows("alerts")) == [
        "break",
        "revision",
        "verdict",
    ]


def test_stale_and_failing_are_episodes(monitor, noise, store, tmp_path):
    later = date(2030, 1, 1)
    assert [kind for kind, _ in monitor(noise[:200], later)] == ["stale"]
    assert monitor(noise[:200], later) == monitor(noise[:201]) == []
    assert [kind for kind, _ in monitor(noise[:201], later)] == ["stale"]

    failure = Look(
        look_at(tmp_path / "x.csv").spec, Outcome.failed("x.csv", ServiceError("It is down."))
    )
    told = [raising.monitor_look(store, failure, [])[0].alerts for _ in range(2)]
    assert told == [("The series is failing: It is down.",), ()]
    assert monitor(noise[:201], later) == []
    assert raising.monitor_look(store, failure, [])[0].alerts == told[0]


def test_a_dividend_is_no_revision_but_a_corrected_price_is(rng):
    old = dated(100 + rng.random(300), freq="B")
    rescaled = (old * 0.9937).astype(np.float32).astype(float)
    assert revision(old[:-1], rescaled, adjusted=True) is None
    assert revision(old, rescaled.where(old.index < old.index[-3], old), adjusted=True) is None
    assert "300 past" in revision(old, rescaled, adjusted=False)
    assert revision(old.round(2), rescaled.round(2), adjusted=True) is None
    for row in (0, 150, 299):
        corrected = old.copy()
        corrected.iloc[row] += 1
        assert revision(old, corrected, adjusted=True).startswith("1 past")
    assert revision(old, old[5:], adjusted=False) is None


def test_two_real_vintages_of_cpi(real):
    message = revision(real("cpiaucsl_2020_jan"), real("cpiaucsl_2020"), adjusted=False)
    assert message.startswith("60 past value(s) were revised (2015-01-01 to 2019-12-01)")


def test_replaying_inflation_and_growth(real, tmp_path):
    def misfits(name, ends, **options):
        alerts = replay(tmp_path / name, real(name), ends, transform="inflation", **options)
        return [
            f"{alert['sample_end']:%Y-%m}" for alert in alerts if alert["kind"] == "end_of_sample"
        ]

    cpi, gdp = real("cpiaucsl_recent"), real("gdpc1_recent")
    ends = cpi["2008-08":"2010-06"].index.append(cpi["2021-06":"2022-03"].index)
    first, second = misfits("cpiaucsl_recent", ends, start="1985")
    assert first.startswith("2008")
    assert "2021" < second <= "2022-03"
    assert misfits("gdpc1_recent", gdp["2019":"2020"].index) == ["2020-04"]


def test_a_stable_series_is_quiet_for_ten_years():
    assert count_alerts("I(0.3)", 0).total() <= 2
