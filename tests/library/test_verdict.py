from collections import Counter

import numpy as np
import pytest

import fracstat as fs
from benchmarks.processes import processes
from benchmarks.verdicts import label_of
from fracstat.breaks.intervals import argmax_quantile
from fracstat.verdict.rivals import LAGS, _Scorer
from tests.support.statistics import lag, ols_residuals
from tests.support.steps import dated

PROCESSES = {name: (truth, process) for name, truth, process in processes("report")}
HARDEST = [
    "AR(0.5)", "s.d. × 3", "AR(0.5), 3 × 1 s.d.", "I(0.3)", "I(0.6)", "I(-0.3)",
    "random walk, drift 0.1", "I(0) to I(1) at 0.7", "I(1) to I(0) at 0.3",
]  # fmt: skip


@pytest.mark.parametrize("name", HARDEST)
def test_error_rates_at_1000_observations(rng, name):
    truth, process = PROCESSES[name]
    counts = Counter(label_of(process(rng, 1000)) for _ in range(100))
    assert counts[truth] >= 85
    assert 100 - counts[truth] - counts["inconclusive"] <= 8


@pytest.mark.parametrize("name", HARDEST)
def test_the_evidence_is_in_the_battery_and_in_the_reasons(rng, name):
    analysis = fs.analyse(PROCESSES[name][1](rng, 1000))
    battery = [(r.name, r.statistic, r.pvalue, r.settings) for r in analysis.results]
    assert analysis.verdict.evidence
    for result in analysis.verdict.evidence:
        assert (result.name, result.statistic, result.pvalue, result.settings) in battery
        assert result.null in " ".join(analysis.verdict.reasons)


def test_the_score_equals_its_literal_twin(rng):
    u = fs.simulate.arfima(rng, 300, ar=[0.3, 0.3])
    scorer = _Scorer(u)
    w = scorer.weights
    scores = [
        (300 - LAGS)
        * np.log(np.sum(ols_residuals(w * u, w, *(w * lag(u, j + 1) for j in range(p))) ** 2))
        + p * np.log(300)
        for p in range(LAGS + 1)
    ]
    assert scorer.score(u) == pytest.approx(min(scores))
    assert np.isinf(scorer._rss(np.cumsum(u), slice(None))[1:]).all()


def test_a_short_sample_or_a_conflict_is_inconclusive(rng):
    assert "needs 100" in fs.analyse(rng.standard_normal(99)).verdict.reasons[0]
    verdict = fs.analyse(fs.simulate.arfima(rng, 4000, ar=[0.98])).verdict
    assert (verdict.rivals[0].label, verdict.label) == ("short_memory", "inconclusive")
    assert "conflicts" in verdict.reasons[-1]


def test_the_nile_has_a_break_in_1898(nile):
    verdict = fs.analyse(dated(nile, "1871", "YS")).verdict
    assert (verdict.label, verdict.break_dates[0].year) == ("level_breaks", 1898)
    assert verdict.interval[0] < 0 < verdict.interval[1]


def test_notes_warn_of_edges_limits_seasons_and_trends(rng):
    def notes(y, **settings):
        return " ".join(fs.analyse(dated(y), settings).notes)

    noise = rng.standard_normal(240)
    assert notes(noise) == ""
    late = notes(noise + fs.simulate.level_breaks(240, [225], [4]), max_breaks=1)
    assert "edge of the window searched, 1992-12-01 to 2006-12-01" in late
    assert "most breaks allowed" in late
    assert "assume short memory" in late
    assert "under 500 observations" in notes(noise + fs.simulate.level_breaks(240, [120], [2]))
    assert "seasonal" in notes(noise + np.tile(np.eye(1, 12)[0] * 2, 20))
    assert "linear trend" in notes(noise + np.arange(240) / 20)


def test_recent_inflation_is_flagged_at_the_edge(real):
    y = np.log(real("cpiaucsl_recent").asfreq("MS").interpolate()).diff().dropna()
    search = fs.find_breaks(y)
    assert str(search.window_dates[1].date()) == "2018-01-01"
    assert any("break at 2017-07-01 is at or near the edge" in note for note in fs.analyse(y).notes)


def test_bais_quantiles():
    assert [argmax_quantile(tail, 1) for tail in (0.05, 0.025)] == pytest.approx(
        [7.687, 11.033], abs=2e-3
    )


@pytest.mark.parametrize(("ar", "spread"), [(0, 1), (0.5, 1), (0, 2)])
def test_intervals_cover_the_true_date(rng, ar, spread):
    covered = []
    for _ in range(500):
        y = fs.simulate.arfima(rng, 1000, ar=[ar]) * np.repeat([1, spread], 500) + np.repeat(
            [0, 1], 500
        )
        ((lower, upper),) = fs.break_intervals(y, fs.find_breaks(y, max_breaks=1).fits[1].positions)
        covered.append(lower <= 500 <= upper)
    assert 0.92 < np.mean(covered) < 0.99


def test_a_break_in_the_trimmed_end_gets_no_wrong_label(rng):
    labels = {label_of(rng.standard_normal(500) + np.repeat([0, 2], [460, 40])) for _ in range(20)}
    assert labels <= {"inconclusive", "level_breaks"}


def test_settings_and_positions_that_cannot_work_are_refused(nile):
    for call, cause in (
        (lambda: fs.Settings(bootstrap=9), "raise bootstrap"),
        (lambda: fs.Settings(level=0.001), "at least 0.005"),
        (lambda: fs.break_intervals(nile, [60, 40]), "rising"),
        (lambda: fs.analyse(nile, breaks=fs.find_breaks(np.cumsum(nile))), "another series"),
    ):
        with pytest.raises(fs.InputError, match=cause):
            call()
