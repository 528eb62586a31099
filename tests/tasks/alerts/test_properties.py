"""What holds of the monitor on any data. Each seed draws a series, its shocks and its looks."""

from contextlib import suppress
from itertools import count

import numpy as np
import pytest

import fracstat as fs
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.store import disk
from fracstat_tasks.store.folder import Store
from tests.support.alerts import is_sent, moved, standing
from tests.support.steps import dated, look_at, run, save

pytestmark = pytest.mark.slow

FIRST, LAST = 200, 260
MODELS = {}, {"ar": [0.6]}, {"d": 0.3}, {"d": 1}
each_seed = pytest.mark.parametrize("seed", range(8))


class Killed(BaseException):
    pass


class Watched:
    def __init__(self, folder):
        self.store, self.path = Store(folder / "data"), folder / "x.csv"
        folder.mkdir()

    def look(self, series):
        seen = look_at(save(self.path, series), name="x", bootstrap=0)
        outcome, alerts = monitor_look(self.store, seen, series.index[-1].date())
        assert outcome.error is None
        return alerts

    def killed_look(self, series, writes):
        """It dies after so many files."""
        write, written = disk.write_atomically, count()

        def dying(*arguments):
            if next(written) == writes:
                raise Killed
            write(*arguments)

        with pytest.MonkeyPatch.context() as patch, suppress(Killed):
            patch.setattr(disk, "write_atomically", dying)
            self.look(series)

    def run_by_hand(self, series):
        run(self.store, save(self.path, series), name="x", bootstrap=0)

    def news(self, *kinds):
        """Each standing alert, with the first of its episode, in no order."""
        alerts = standing(self.store.rows("alerts"))
        messages = {alert["alert_id"]: alert["message"] for alert in alerts}
        return sorted(
            (alert["message"], str(messages.get(alert["episode"])), is_sent(alert))
            for alert in alerts
            if alert["kind"] in kinds or not kinds
        )


def calm(rng):
    return dated(50 + fs.simulate.arfima(rng, LAST, **MODELS[rng.integers(len(MODELS))]))


def eventful(rng):
    """With three spikes, slumps or lasting shifts."""
    series = calm(rng)
    for start in rng.choice(range(FIRST + 2, LAST), 3, replace=False):
        size = rng.choice([-1, 1]) * rng.uniform(8, 20)
        series = moved(series, start, start + rng.choice([1, 4, LAST]), size)
    return series


def some_ends(rng, how_many):
    return [FIRST, *sorted(rng.choice(range(FIRST + 1, LAST), how_many, replace=False)), LAST]


@each_seed
def test_the_same_surprises_open_the_same_episodes_however_the_looks_fall(seed, tmp_path):
    rng = np.random.default_rng([1, seed])
    series, at_once, piecemeal = eventful(rng), Watched(tmp_path / "a"), Watched(tmp_path / "b")
    for end in (FIRST, LAST):
        at_once.look(series[:end])
    piecemeal.look(series[:FIRST])
    for end in some_ends(rng, 6)[1:]:
        if rng.random() < 0.5:
            piecemeal.killed_look(series[:end], rng.integers(6, 11))
        if rng.random() < 0.3:
            piecemeal.run_by_hand(series[: rng.integers(FIRST - 50, LAST)])
        if rng.random() < 0.7 or end == LAST:
            piecemeal.look(series[:end])
    assert at_once.news("surprise")
    assert piecemeal.news("surprise") == at_once.news("surprise")


MISHAPS = {
    "a typo in the newest value": lambda y, rng: moved(y, len(y) - 1, len(y), 9 * y.iloc[-1]),
    "a typo in a past value": lambda y, rng: moved(y, at := rng.integers(190, 199), at + 1, 400),
    "half of the file": lambda y, rng: y[: rng.integers(100, 180)],
    "zeros for the last values": lambda y, rng: y * (np.arange(len(y)) < len(y) - 3),
    "other units": lambda y, rng: 1000 * y,
    "another series' values": lambda y, rng: dated(rng.standard_normal(len(y)).cumsum()),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mishap", MISHAPS)
@pytest.mark.parametrize("world", [calm, eventful])
def test_corrected_data_leave_the_monitor_as_if_they_had_been_right(seed, mishap, world, tmp_path):
    """Amid events, a bad look may tell true news of the verdict, so only surprises are compared."""
    rng = np.random.default_rng([2, seed, list(MISHAPS).index(mishap)])
    series, spared, harmed = world(rng), Watched(tmp_path / "a"), Watched(tmp_path / "b")
    series, ends = moved(series, LAST - 1, LAST, 100), some_ends(rng, 4)
    bad_end = ends[rng.integers(1, 4)]
    for end in ends:
        spared.look(series[:end])
        harmed.look(MISHAPS[mishap](series[:end], rng) if end == bad_end else series[:end])
    kinds = ["surprise"] + ["verdict", "break"] * (world is calm)
    assert len(harmed.store.rows("alerts")) > len(spared.store.rows("alerts"))
    assert harmed.news(*kinds) == spared.news(*kinds) != []


@each_seed
def test_a_departure_of_twice_the_last_one_told_is_told_too(seed, tmp_path):
    rng = np.random.default_rng([3, seed])
    watched, size = Watched(tmp_path / "a"), rng.choice([-1, 1]) * rng.uniform(10, 30)
    series, lasts = calm(rng), rng.choice([1, LAST])
    shocks = FIRST + np.cumsum([0, *rng.integers(2, 9, 2)])
    watched.look(series[:FIRST])
    for start, times in zip(shocks, (1, 2.5, 7), strict=True):
        series = moved(series, start, start + lasts, times * size)
        watched.look(series[:start])
        told = [a for a in watched.look(series[: start + 1]) if a["kind"] == "surprise"]
        assert [a["direction"] for a in told if is_sent(a)] == ["up" if size > 0 else "down"]
