from functools import partial

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.battery.members import BATTERY

METHODS = [
    fs.find_breaks, fs.local_whittle, fs.exact_local_whittle, fs.modified_local_whittle,
    fs.fit_arfi, fs.memory_test, fs.trend_memory_test, fs.stationarity_test, fs.sample_split_test,
    fs.differencing_test, fs.qu_test, fs.unit_root_test, fs.joint_break_test, fs.find_joint_breaks,
    fs.persistence_test, fs.find_persistence_change, fs.end_of_sample_test, fs.analyse,
]  # fmt: skip
NOISE = np.random.default_rng(0).standard_normal(60)
UNUSABLE = {
    "NaN": np.append(NOISE, np.nan),
    "infinite": np.append(NOISE, np.inf),
    "constant": np.full(60, 0.1),
    "at least 30": NOISE[:29],
    "one dimension": NOISE.reshape(30, 2),
    "real numbers": ["a"] * 60,
    "must increase": pd.Series(NOISE, pd.date_range("2000", periods=60)[::-1]),
}


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.__name__)
def test_unusable_input_names_its_cause(method):
    for cause, y in UNUSABLE.items():
        with pytest.raises(fs.InputError, match=cause):
            method(y)


def test_every_member_runs_and_has_a_pvalue(rng):
    y = fs.simulate.arfima(rng, 600, 0.2)
    analysis = fs.analyse(y, undifferenced=np.append(0, np.cumsum(y)))
    frame = analysis.to_frame()
    assert set(frame["test"]) == {test.name for test in BATTERY}
    # It runs only where there may be a unit root.
    frame = frame[frame["test"] != "explosive_test"]
    assert set(frame["status"]) == {"ok"}
    assert frame["pvalue"].between(0, 1).all()
    assert frame["null"].str.startswith("before the last difference").sum() == 2
    assert sum(result.settings.get("bootstrap") == 199 for result in analysis.results) == 18 + 4
    assert len({estimate.estimator for estimate in analysis.estimates}) == 4
    assert analysis.summary().splitlines()[:4] == str(analysis.verdict).splitlines()[:4]


@pytest.mark.parametrize(("level", "unit"), [(1e6, 1), (0, 1e-150), (-3e150, 1e150), (0, -1)])
def test_results_do_not_depend_on_units_or_level(rng, level, unit):
    y = fs.simulate.arfima(rng, 200, 0.1) + fs.simulate.level_breaks(200, [90], [2])
    plain, moved = fs.analyse(y), fs.analyse(level + unit * y)
    assert moved.verdict.label == plain.verdict.label
    assert moved.intervals == plain.intervals
    columns = ["statistic", "pvalue"]
    pd.testing.assert_frame_equal(
        moved.to_frame()[columns], plain.to_frame()[columns], rtol=1e-3, atol=1e-4
    )


@pytest.mark.parametrize(
    "y",
    [
        NOISE[:30],
        np.arange(200.0),
        np.arange(200.0) ** 2,
        1.03 ** np.arange(200),
        np.repeat([0.0, 1], 100),
        np.tile([1.0, -1], 100),
        np.sin(np.arange(200) / 3),
        np.eye(1, 200, 100)[0],
        np.append(np.zeros(140), NOISE),
        np.append(np.tile(NOISE, 3), 1e9),
    ],
    ids=[
        "short",
        "line",
        "parabola",
        "explosive",
        "step",
        "zigzag",
        "sine",
        "spike",
        "pegged",
        "outlier",
    ],
)
def test_what_does_not_apply_is_skipped_with_its_reason(y):
    frame = fs.analyse(y).to_frame()
    ran = frame["status"] == "ok"
    assert np.isfinite(frame.loc[ran, ["statistic", "pvalue"]].astype(float)).all(axis=None)
    assert set(frame.loc[~ran, "status"]) <= {"skipped"}
    assert frame.loc[~ran, "note"].notna().all()


def test_a_short_series_skips_only_what_it_must():
    skipped = [row for row in fs.analyse(NOISE).skipped if row.name != "explosive_test"]
    assert [(row.name, row.settings["blocks"]) for row in skipped] == [
        ("sample_split_test", 4),
        ("sample_split_test", 8),
    ]


def test_estimates_come_before_and_after_the_selected_breaks(nile):
    estimates = fs.analyse(nile).estimates
    d = {(e.estimator, e.bandwidth, e.n_breaks): e.d for e in estimates}
    assert d["local_whittle", 19, 0] == fs.local_whittle(nile).d
    residuals = np.concatenate([part - part.mean() for part in np.split(nile, [28])])
    assert d["exact_local_whittle", 19, 1] == pytest.approx(
        fs.exact_local_whittle(residuals).d, abs=1e-5
    )


def test_one_registration_adds_a_test_and_its_crash_harms_no_other(nile):
    extra = fs.BatteryTest(
        "mine", lambda c: [partial(fs.qu_test, c.y, trim=0.07), partial(int, "x")]
    )
    analysis = fs.analyse(nile, extra_tests=[extra])
    assert [result.settings.get("trim") for result in analysis.results].count(0.07) == 1
    assert [row.name for row in analysis.skipped if row.status == "failed"] == ["mine"]


def test_a_misspelt_setting_is_refused(nile):
    with pytest.raises(fs.InputError, match="max_break'"):
        fs.analyse(nile, {"max_break": 2})
