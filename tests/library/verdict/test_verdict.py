import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from benchmarks.processes import processes
from fracstat.verdict.cautions import BREAK_NOTE
from tests.support.steps import dated

PROCESSES = {name: (truth, process) for name, truth, process in processes("tuning")}
HARDEST = [
    "AR(0.5)", "s.d. × 3", "AR(0.5), 3 × 1 s.d.", "I(0.3)", "I(0.6)", "I(-0.3)",
    "random walk, drift 0.1", "I(0) to I(1) at 0.7", "I(1) to I(0) at 0.3",
]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", HARDEST)
def test_error_rates_at_1000_observations(rng, name):
    truth, process = PROCESSES[name]
    counts = Counter(fs.diagnose(process(rng, 1000)).label for _ in range(100))
    assert counts[truth] >= 85
    assert 100 - counts[truth] - counts["inconclusive"] <= 8


@pytest.mark.parametrize("name", HARDEST)
def test_label_d_mean_and_dates_tell_one_story(rng, name):
    verdict = fs.diagnose(PROCESSES[name][1](rng, 400))
    assert sum(verdict.probabilities.values()) == pytest.approx(1)
    assert sum(verdict.mean_probabilities.values()) == pytest.approx(1)
    assert len(verdict.probabilities) == 6
    leader = max(verdict.probabilities, key=verdict.probabilities.get)
    assert verdict.label == (leader if verdict.probabilities[leader] >= 0.6 else "inconclusive")
    for rival in verdict.rivals:
        assert np.exp(-rival.score / 2) == pytest.approx(verdict.probabilities[rival.label])
    low, high = {
        "antipersistent": (-1, -0.1),
        "short_memory": (-0.1, 0.1),
        "level_breaks": (-0.1, 0.1),
        "long_memory": (0.1, 0.9),
        "unit_root": (0.9, 2),
    }.get(verdict.label, (-1, 2))
    assert low <= verdict.d <= high
    assert verdict.interval[0] <= verdict.d <= verdict.interval[1]
    assert bool(verdict.break_positions) == bool("breaks" in verdict.mean or verdict.direction)
    for position, (lower, upper) in zip(
        verdict.break_positions, verdict.break_intervals, strict=True
    ):
        assert lower <= position <= upper


def test_the_verdict_is_deterministic_and_free_of_units(rng):
    y = fs.simulate.arfima(rng, 300, 0.2) + fs.simulate.level_breaks(300, [200], [1])
    plain, moved = fs.diagnose(y), fs.diagnose(7e9 - 1e5 * y)
    assert plain == fs.diagnose(y.copy())
    assert moved.probabilities == pytest.approx(plain.probabilities, abs=1e-6)
    assert moved.break_intervals == plain.break_intervals
    assert [7e9 - 1e5 * value for _, value in plain.mean_path] == pytest.approx(
        [value for _, value in moved.mean_path]
    )
    assert fs.analyse(y).verdict.probabilities == plain.probabilities


def test_a_pegged_or_noiseless_sample_has_no_probabilities(rng):
    pegged = np.append(rng.standard_normal(70), np.zeros(30))
    for y, cause in ((pegged, "stands still"), (np.arange(200.0), "fixed path")):
        verdict = fs.diagnose(y)
        assert (verdict.label, verdict.probabilities, verdict.d) == ("inconclusive", {}, None)
        with pytest.raises(fs.InputError, match=cause):
            verdict.response(12)


def test_the_response_is_that_of_the_process(rng):
    for options, expected in (
        ({"ar": [0.5]}, 0.5 ** np.arange(13)),
        ({"d": 0.4}, fs.fracdiff(np.eye(1, 13)[0], -0.4)),
        ({"d": 1, "ma": [-0.6]}, [1] + [0.4] * 12),
    ):
        response = fs.diagnose(fs.simulate.arfima(rng, 4000, **options)).response(12)
        assert response == pytest.approx(expected, abs=0.05)


def test_a_point_mass_is_reported_with_its_probability(rng):
    analysis = fs.analyse(rng.standard_normal(3000))
    assert analysis.verdict.interval == (0, 0)
    assert 0.95 < analysis.verdict.d_mass <= 1
    assert re.search(r"Memory +d = 0( under this verdict|\n)", analysis.summary())


@pytest.mark.slow
def test_a_small_trim_takes_no_late_shift_for_a_short_walk(rng):
    def labels(draw):
        return Counter(fs.diagnose(draw(), {"trim": 0.01}).label for _ in range(40))

    shifts = labels(lambda: rng.standard_normal(500) + np.repeat([0, 4], [488, 12]))
    assert shifts["level_breaks"] >= 24
    assert shifts["persistence_change"] <= 10
    walks = labels(lambda: fs.simulate.persistence_change(rng, 500, 460))
    assert walks["persistence_change"] >= 34


def test_breaks_are_found_near_the_ends_and_capped(rng):
    noise = rng.standard_normal(500)
    late = fs.diagnose(noise + np.repeat([0, 3], [465, 35]))
    assert (late.label, late.break_positions) == ("level_breaks", (465,))
    assert [value for _, value in late.mean_path] == pytest.approx([0, 0, 3, 3], abs=0.4)
    latest = noise + np.repeat([0, 5], [488, 12])
    assert fs.diagnose(latest, {"trim": 0.01}).break_positions == (488,)
    assert max(fs.diagnose(latest).break_positions, default=0) <= 475
    steps = noise + fs.simulate.level_breaks(500, [100, 250, 400], [4, -4, 4])
    assert fs.diagnose(steps).break_positions == (100, 250, 400)
    assert len(fs.diagnose(steps, {"max_breaks": 2}).break_positions) <= 2
    assert fs.diagnose(steps, {"max_breaks": 0}).probabilities["level_breaks"] == 0


def test_a_contradicting_test_dissents_and_does_not_veto(rng):
    dissents = 0
    # At this level several true nulls are rejected by chance.
    for y in rng.standard_normal((4, 400)):
        analysis = fs.analyse(y, {"level": 0.4})
        verdict, frame = analysis.verdict, analysis.to_frame().dropna(subset="headline")
        assert verdict.probabilities == fs.diagnose(y).probabilities
        assert verdict.evidence == tuple(analysis.headline.values())
        assert len(frame) == 6
        assert len(verdict.dissent) == sum(agrees is False for agrees in frame["agrees"])
        for result in verdict.dissent:
            assert result.rejects(0.4)
            assert result.null in " ".join(verdict.reasons)
        dissents += len(verdict.dissent)
    assert dissents


def test_the_nile_has_a_break_in_1898(nile):
    verdict = fs.analyse(dated(nile, "1871", "YS")).verdict
    assert (verdict.label, verdict.break_dates[0].year) == ("level_breaks", 1898)
    assert verdict.d == 0


def test_the_accepted_readings_of_real_series(real, reference):
    gdp, returns = np.log(real("gdpc1_2020")), np.log(real("sp500")).diff()["2000":]
    minima = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"]
    for y, label, mean, (low, high) in (
        (minima, "long_memory", "constant", (0.35, 0.5)),
        (gdp, "unit_root", "trend", (1, 1)),
        (gdp.diff().dropna(), "short_memory", "constant", (0, 0)),
        (returns, "short_memory", "constant", (-0.1, 0.1)),
        (returns.abs(), "long_memory", "constant", (0.3, 0.5)),
        (np.log(real("vix")), "long_memory", "constant", (0.7, 0.9)),
    ):
        verdict = fs.diagnose(y)
        assert (verdict.label, verdict.mean) == (label, mean)
        assert low <= verdict.d <= high
    dates = fs.diagnose(real("realint")).break_dates
    assert [str(date.to_period("Q")) for date in dates] == ["1972Q3", "1980Q3"]


def test_notes_warn_of_edges_limits_seasons_and_trends(rng):
    def notes(y, **settings):
        return " ".join(fs.analyse(dated(y), settings).notes)

    noise = rng.standard_normal(240)
    assert notes(noise) == ""
    late = notes(noise + fs.simulate.level_breaks(240, [225], [4]), max_breaks=1)
    assert f"{BREAK_NOTE}The break at 2006-12 is at or near the edge" in late
    assert "edge of the window searched, 1990-12 to 2008-12" in late
    assert "The verdict has the most breaks allowed" in late
    assert "assume short memory" in late
    assert "seasonal" in notes(noise + np.tile(np.eye(1, 12)[0] * 2, 20))
    assert "linear trend" in notes(noise + np.arange(240) / 20)


def test_recent_inflation_is_flagged_at_the_edge(real):
    y = np.log(real("cpiaucsl_recent").asfreq("MS").interpolate()).diff().dropna()
    search = fs.find_breaks(y)
    assert str(search.window_dates[1].date()) == "2018-01-01"
    assert any("break at 2017-07 is at or near the edge" in note for note in fs.analyse(y).notes)


def test_settings_and_positions_that_cannot_work_are_refused(nile):
    for call, cause in (
        (lambda: fs.Settings(bootstrap=9), "raise bootstrap"),
        (lambda: fs.Settings(level=0.001), "at least 0.005"),
        (lambda: fs.break_intervals(nile, [60, 40]), "rising"),
        (lambda: fs.analyse(nile, breaks=fs.find_breaks(np.cumsum(nile))), "another series"),
        (lambda: fs.diagnose(nile).response(-1), "horizon"),
    ):
        with pytest.raises(fs.InputError, match=cause):
            call()
