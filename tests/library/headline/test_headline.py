import re

import numpy as np
import pytest
from arch.unitroot import ADF

import fracstat as fs
from benchmarks.headline import ALTERNATIVES, ERRORS, process_of, rejected
from fracstat.headline.questions import QUESTIONS
from fracstat.joint.fixed_design import FixedDesign
from fracstat.joint.scan import null_regression
from fracstat.joint.specification import null_fit
from fracstat.series.sample import as_sample
from tests.support.statistics import ols_residuals, rejection_rate
from tests.support.steps import dated

# For each test, the errors under which the paper's default fails worst.
WORST = [
    ("memory", 0, "MA(−0.5)"), ("memory", 0, "Outliers"), ("trend_memory", 1, "MA(−0.5)"),
    ("true_memory", 0, "AR(0.7)"), ("true_memory", 0, "MA(−0.5)"), ("joint_break", 0, "MA(−0.5)"),
    ("joint_break", 0, "Outliers"), ("joint_break", 0, "Variance"), ("persistence", 0, "Variance"),
    ("persistence", 1, "iid"), ("unit_root", 1, "Variance"),
]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize(("question", "d", "errors"), WORST)
def test_size(question, d, errors):
    def run(rng):
        y = fs.simulate.arfima(rng, 250, d, innovations=ERRORS[errors](rng, 250))
        return fs.headline_test(y, question, {"seed": int(rng.integers(1000))})

    assert rejection_rate(run, 200) <= 0.10


@pytest.mark.slow
def test_memory_with_a_weak_ma_term_is_no_joint_break():
    def run(rng):
        y = fs.simulate.arfima(rng, 250, 0.2, ma=[-0.3])
        return fs.headline_test(y, "joint_break", {"seed": int(rng.integers(1000))})

    assert rejection_rate(run, 500) <= 0.10


@pytest.mark.slow
@pytest.mark.parametrize(("question", "default", "name", "process", "values"), ALTERNATIVES)
def test_power_is_two_thirds_of_the_default(rng, question, default, name, process, values):
    samples = [process(rng, 250, values[0]) for _ in range(150)]
    ours = np.mean([fs.headline_test(y, question).rejects() for y in samples])
    assert ours >= 2 / 3 * np.mean([default(y).rejects() for y in samples]) > 0.2


@pytest.mark.parametrize(
    ("question", "process", "least"),
    [
        ("memory", process_of(0.4), 50),
        ("memory", process_of(1), 50),
        ("trend_memory", process_of(1.3), 30),
        ("trend_memory", process_of(2), 75),
        ("unit_root", process_of(0, 0.8, slopes=(0.1, 0.1)), 75),
    ],
)
def test_power_against_what_users_bring(rng, question, process, least):
    assert rejected(question, [process(rng, 250) for _ in range(200)]) >= least


@pytest.mark.parametrize(
    ("question", "process"),
    [
        ("memory", process_of(0, 0.9)),
        ("memory", process_of(shifts=(1, -1, 1))),
        ("unit_root", process_of(1, slopes=(0.2, 0.2))),
    ],
)
def test_size_under_nulls_that_resemble_those_alternatives(rng, question, process):
    assert rejected(question, [process(rng, 250) for _ in range(200)]) <= 10


def test_a_rejection_that_an_arma_model_could_explain_mostly_says_so(rng):
    results = [fs.headline_test(process_of(0, 0.8, -0.4)(rng, 250), "memory") for _ in range(60)]
    warned = ["ARMA(1,1)" in " ".join(result.notes) for result in results if result.rejects()]
    assert np.mean(warned) > 0.5


def test_the_plain_unit_root_test_allows_for_a_line_too(rng):
    y = process_of(0, 0.8, slopes=(1, 1))(rng, 500)
    result = fs.headline_test(y, "unit_root", {"bootstrap": 0})
    assert result.rejects() and result.settings["trend"] == "ct"
    # Either of two tests may reject, so each needs more than its own −3.43.
    assert result.critical_values[0.05] < -3.5


def test_an_ma_term_cannot_give_stationary_noise_a_unit_root(rng):
    for ar in (0, 0.5):
        assert fs.headline_test(fs.simulate.arfima(rng, 250, ar=[ar]), "trend_memory").pvalue < 0.01


def test_the_statistics_are_the_papers(nile):
    adf = fs.headline_test(nile, "unit_root")
    assert adf.statistic == pytest.approx(
        ADF(nile, adf.settings["lags"], adf.settings["trend"]).stat
    )
    memory = fs.headline_test(nile, "memory")
    plain = fs.memory_test(nile, at=memory.break_positions, bandwidth=memory.settings["bandwidth"])
    assert memory.details["uncorrected"] == plain.statistic
    change = fs.headline_test(nile, "persistence")
    shrunk = np.exp(-change.details["b"] * change.details["j"])
    assert change.statistic == pytest.approx(fs.persistence_test(nile).statistic * shrunk)


def test_the_fixed_design_matches_one_regression_at_each_date(rng):
    sample = as_sample(fs.simulate.arfima(rng, 80, 0.2, ar=[0.3]))
    scores, _, shocks = null_regression(sample.values, null_fit(sample, 1))
    errors = np.array([shocks, rng.standard_normal(80)])

    def literal(e, k):
        late = np.zeros_like(scores)
        late[k:] = np.column_stack([scores[k:, :-1], scores[: 80 - k, -1]])
        null, broken = ols_residuals(e, scores), ols_residuals(e, scores, late)
        return 80 * (1 - broken @ broken / (null @ null))

    found = FixedDesign(scores, (12, 68)).largest(errors)
    assert found == pytest.approx([max(literal(e, k) for k in range(12, 69)) for e in errors])
    assert found[0] == pytest.approx(fs.joint_break_test(sample, statistic="lm", ar=1).statistic)


def test_the_bootstrap_setting_reaches_the_headline_row_only(nile):
    few, none = (fs.analyse(nile, {"bootstrap": count}) for count in (39, 0))
    assert list(few.headline) == list(none.headline) == list(QUESTIONS)
    assert few.headline["joint_break"].pvalue * 40 in range(1, 41)
    assert "bootstrap=0" in none.headline["joint_break"].notes[-1]
    released = [[r.pvalue for r in a.results if r.name == "joint_break_test"] for a in (few, none)]
    assert released[0] == released[1]


def test_an_unknown_question_lists_the_six(nile):
    with pytest.raises(fs.InputError, match="true_memory"):
        fs.headline_test(nile, "memories")


def warned(analysis, cause):
    return {
        r.name
        for r in analysis.results
        if any(re.match(f"With {cause}.*unreliable", n) for n in r.notes)
    }


def test_outliers_are_dated_once_and_the_data_stay(rng):
    y = dated(rng.standard_normal(300), "2000")
    y["2020-04":"2020-05"] = -20, 15
    analysis = fs.analyse(y)
    assert sum("2 outliers: 2020-04, 2020-05" in note for note in analysis.notes) == 1
    assert {"memory_test", "joint_break_test"} <= warned(analysis, "outliers")
    assert analysis.headline["memory"].settings["outliers"] == 2
    assert "2020-04" in analysis.headline["memory"].notes[-1]
    (qu,) = (result for result in analysis.results if result.name == "qu_test")
    assert qu.statistic == fs.qu_test(y, trim=0.05).statistic


def test_an_ma_term_and_an_unstable_variance_mark_the_rows_they_spoil(rng):
    moving = fs.analyse(ERRORS["MA(−0.5)"](rng, 500))
    assert {"memory_test", "pp"} <= warned(moving, "a strong MA") and not warned(moving, "an uns")
    assert {"adf", "pp"} <= warned(fs.analyse(ERRORS["Variance"](rng, 500)), "an unstable")


@pytest.mark.parametrize("d", [0, 0.4, 1])
def test_a_plain_series_or_a_level_break_gets_no_warning(rng, d):
    y = fs.simulate.arfima(rng, 400, d) + fs.simulate.level_breaks(400, [150], [2])
    assert not warned(fs.analyse(y), "")


@pytest.mark.parametrize("size", [12, 20, 200])
def test_a_huge_level_shift_is_no_outlier(rng, size):
    for _ in range(5):
        result = fs.headline_test(
            rng.standard_normal(300) + np.repeat([0, size], 150), "joint_break"
        )
        assert result.settings["outliers"] == 0
        assert result.rejects()
        assert result.break_positions == pytest.approx((150,), abs=3)
