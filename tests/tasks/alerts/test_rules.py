"""Each rule of the alerts at its edge, on looks made up for the purpose."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import fracstat as fs
from fracstat_tasks.alerts.adoption import told_looks
from fracstat_tasks.alerts.kinds import end_of_sample, stale
from fracstat_tasks.alerts.reading import Break, Reading
from fracstat_tasks.spec import make_spec
from tests.support.looks import Monitor, news_at_each
from tests.support.steps import dated


def level_break(at, reach=5):
    return Break("level", f"observation {at}", at, at - reach, at + reach)


def told(*looks):
    """What each look after the first says of its breaks, of which the verdict is sure."""
    readings = [Reading("level_breaks", {"level_breaks": 1.0}, "0", look, 1.0) for look in looks]
    return [[text.partition(";")[0] for text in news] for news in news_at_each(readings)[1:]]


@pytest.mark.parametrize(
    ("pvalue", "opens", "stays_open"),
    [(0.01, True, True), (0.011, False, True), (0.10, False, True), (0.101, False, False)],
)
def test_a_misfit_opens_at_1_percent_and_closes_above_10(
    pvalue, opens, stays_open, noise, monkeypatch
):
    result = fs.end_of_sample_test(noise)

    def is_open_after(*pvalues):
        monitor = Monitor()
        for nobs, p in enumerate(pvalues, 100):
            monkeypatch.setattr(end_of_sample, "_test", lambda *_, p=p: replace(result, pvalue=p))
            monitor.look(noise[:nobs])
        return any(alert.is_open for alert in monitor.state.alerts)

    assert (is_open_after(0.5, pvalue), is_open_after(0.001, pvalue)) == (opens, stays_open)


def is_stale(age, **options):
    spec = make_spec({"source": "fred:UNRATE", **options})
    today = date(2020, 12, 1) + timedelta(age)
    return bool(stale.stopped(spec, dated(np.arange(12), "2020"), today))


def test_a_source_is_stale_from_the_day_after_its_limit():
    assert [is_stale(age) for age in (125, 126)] == [False, True]
    assert [is_stale(age, stale_after=40) for age in (40, 41)] == [False, True]


@pytest.mark.parametrize("option", ["end", "vintage"])
def test_a_series_fixed_in_the_past_is_never_stale(option):
    assert not is_stale(1000, **{option: "2020-12-31"})


def test_the_baseline_is_the_last_manual_run_before_the_monitors_first():
    commands = ["run", "run", "monitor", "run", "monitor"]
    runs = [{"analysis_id": i, "command": command} for i, command in enumerate(commands)]
    assert told_looks(runs, {i: i for i in range(5)}) == [1, 2, 4]


def growing(*looks):
    """The looks that raise alerts, as a sample of 1,000 gains 10 values at each."""
    readings = [
        Reading(label, {label: 1.0}, "0", breaks, float(bool(breaks)), 1000 + 10 * i, 1000)
        for i, (label, breaks) in enumerate(looks)
    ]
    return [i for i, news in enumerate(news_at_each(readings)) if news]


def test_a_wobble_is_no_news_but_a_slow_drift_is():
    def alerts_at(*chances):
        readings = []
        for p in chances:
            label = "long_memory" if p >= 0.6 else "short_memory" if p <= 0.4 else None
            readings.append(Reading(label, {"long_memory": p, "short_memory": 1 - p}, "0.2", (), 0))
        return [i for i, news in enumerate(news_at_each(readings)) if news]

    assert alerts_at(0.62, 0.55, 0.38, 0.63, 0.35, 0.7) == []
    assert alerts_at(0.1, 0.3, 0.5, 0.65, 0.75, 0.85, 0.95, 0.55, 0.95) == [4]
    assert alerts_at(0.5, 0.7, 0.92, 0.05) == [2, 3]


def test_an_old_break_must_hold_and_its_undoing_twice_as_long():
    one = "level_breaks", (level_break(50),)
    two = "level_breaks", (level_break(50), level_break(150))
    assert growing(one, *[two, two, one] * 5) == []
    assert growing(one, *[two] * 3, *[one] * 8) == [3, 9]


def test_a_recent_break_is_told_at_once_with_its_verdict():
    assert growing(("short_memory", ()), *[("level_breaks", (level_break(950),))] * 5) == [1]


def test_a_label_must_hold_and_a_return_twice_as_long():
    short, long = ("short_memory", ()), ("long_memory", ())
    assert growing(short, *[long, long, short] * 5) == []
    assert growing(short, *[long] * 3, *[short] * 8) == [3, 9]


def test_of_two_breaks_in_an_old_ones_interval_the_farther_is_the_new_one():
    before, after = (level_break(100, 50),), (level_break(60), level_break(102))
    assert told(before, after) == [["A break appeared at observation 60, in the level"]]


def test_a_break_has_moved_only_if_neither_date_is_in_the_others_interval():
    vague, sharp = (level_break(100, 50),), (level_break(130),)
    assert told(vague, sharp) == told(sharp, vague) == [[]]
    assert told(sharp, (level_break(100),)) == [
        ["The break at observation 130 left its interval and is now at observation 100"]
    ]


def test_any_break_is_a_shift_a_kink_or_a_change_in_persistence():
    means = {"constant": 0.65, "trend": 0.05, "level_breaks": 0.1, "trend_breaks": 0.2}
    analysis = {"verdict": "inconclusive", "d": 0.5, "d_lower": 0.0, "d_upper": 1.0}
    analysis |= {"sample_start": None, "sample_end": None, "nobs": 100}
    analysis["probabilities"] = json.dumps({"persistence_change": 0.4, "unit_root": 0.6})
    analysis["posterior"] = json.dumps({"mean_probabilities": means})
    assert Reading.of(analysis, []).any_break == pytest.approx(0.7)
