from datetime import date

import pytest

import fracstat as fs
from fracstat_tasks.alerts import raising
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.store.folder import Store
from tests.support.steps import look_at, run, save


@pytest.fixture
def monitor(store, tmp_path):
    def look(series, today=None):
        seen = look_at(save(tmp_path / "x.csv", series))
        _, alerts = raising.monitor_look(store, seen, today or series.index[-1].date())
        return [(alert["kind"], alert["message"]) for alert in alerts]

    return look


def shifted(series, position, size=3):
    return series + fs.simulate.level_breaks(len(series), [position], [size])


@pytest.mark.slow
def test_new_data_raise_each_alert_once(monitor, noise, store):
    series = shifted(noise, 300)
    assert monitor(series[:299]) == monitor(series[:300]) == []
    surprise, misfit = monitor(series[:306])
    assert (surprise[0], surprise[1][:24]) == ("surprise", "Surprise, up: 2015-01 to")
    assert (misfit[0], "to 2015-06, lie above" in misfit[1]) == ("end_of_sample", True)
    assert monitor(series[:306]) == monitor(series[:307]) == []
    verdict, appeared = monitor(series)
    assert "from short memory to short memory with level breaks" in verdict[1]
    assert appeared[1].startswith("A break appeared at 2014-12, in the level;")
    assert monitor(series) == []
    alerts = store.rows("alerts")
    assert {alert["episode"] for alert in alerts} == {alerts[0]["alert_id"]}
    assert [alert["direction"] for alert in alerts] == ["up", "up", None, None]


def test_a_break_moves_and_vanishes(monitor, noise):
    monitor(shifted(noise, 120, 6))
    moved = dict(monitor(shifted(noise, 240, 6)))
    assert moved["break"].startswith("The break at 1999-12 left its interval and is now at 2009-12")
    assert moved["revision"].startswith("120 past values were revised (2000-01 to 2009-12)")
    withdrawn, vanished = (message for kind, message in monitor(noise) if kind == "break")
    assert withdrawn.startswith("Withdrawn") and withdrawn.endswith(moved["break"])
    assert vanished.startswith("The break at 1999-12 vanished")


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
    told = [raising.monitor_look(store, failure)[0].alerts for _ in range(2)]
    assert told == [("The series is failing: It is down.",), ()]
    assert monitor(noise[:201], later) == []
    assert raising.monitor_look(store, failure)[0].alerts == told[0]


@pytest.mark.slow
def test_replaying_inflation_and_growth(real, tmp_path):
    def misfits(name, ends, **options):
        store, found = Store(tmp_path / name), []
        for end in ends:
            path = save(tmp_path / f"{name}.csv", real(name)[:end])
            look = look_at(path, transform="inflation", **options)
            alerts = raising.monitor_look(store, look, end.date())[1]
            found += [f"{end:%Y-%m}" for alert in alerts if alert["kind"] == "end_of_sample"]
        return found

    cpi, gdp = real("cpiaucsl_recent"), real("gdpc1_recent")
    ends = cpi["2008-08":"2010-06"].index[::2].append(cpi["2021-06":"2022-03"].index[::3])
    first, second = misfits("cpiaucsl_recent", ends, start="1985")
    assert first.startswith("2008")
    assert "2021" < second <= "2022-03"
    assert misfits("gdpc1_recent", gdp["2019":"2020"].index) == ["2020-04"]
