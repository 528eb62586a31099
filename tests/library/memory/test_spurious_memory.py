import numpy as np
import pytest
from pyelw import TwoStepELW
from scipy import stats

import fracstat as fs
from tests.support.statistics import (
    assert_rate,
    detrended,
    literal_fracdiff,
    literal_long_run_variance,
    literal_periodogram,
    ols_residuals,
    rejection_rate,
)

sim = fs.simulate


@pytest.mark.parametrize(
    ("name", "estimator"), [("lw", fs.local_whittle), ("elw", fs.exact_local_whittle)]
)
@pytest.mark.parametrize("b", [2, 4, 8])
def test_sample_split_equals_its_literal_twin(rng, b, name, estimator):
    y, m = sim.arfima(rng, 800, 0.4), 96
    blocks = [estimator(part, bandwidth=m // b).d for part in np.split(y, b)]
    a = np.column_stack([np.ones(b), -np.eye(b)])
    omega = np.block([[1, np.ones(b)], [np.ones((b, 1)), b * np.eye(b)]])
    contrast = a @ [estimator(y, bandwidth=m).d, *blocks]
    w = 4 * m * contrast @ np.linalg.pinv(a @ omega @ a.T, 1e-10) @ contrast
    result = fs.sample_split_test(y, blocks=b, bandwidth=m, estimator=name)
    assert result.details["estimates"] == pytest.approx(blocks, abs=1e-5)
    assert result.details["w"] == pytest.approx(w, rel=1e-3)
    assert result.statistic == pytest.approx(w * np.log(np.arange(1, m // b + 1)).var(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("b", "published"), [(2, [0.082, 0.060]), (4, [0.137, 0.070]), (8, [0.310, 0.097])]
)
def test_sample_split_size_matches_table_3(rng, b, published):
    results = [
        fs.sample_split_test(
            sim.arfima(rng, 5000, 0.4, kind="I"), blocks=b, bandwidth=200, estimator="lw"
        )
        for _ in range(1000)
    ]
    rates = np.mean(
        [[r.details["w"], r.statistic] for r in results] > stats.chi2.isf(0.05, b - 1), axis=0
    )
    published = np.array(published)
    assert (abs(rates - published) < 3.5 * np.sqrt(published * (1 - published) * 0.0011)).all()


@pytest.mark.parametrize(
    ("process", "published"),
    [(sim.mean_plus_noise, 0.748), (sim.stopbreak, 0.286), (sim.stochastic_unit_root, 0.800)],
)
def test_sample_split_power_matches_table_4(process, published):
    assert_rate(
        lambda rng: fs.sample_split_test(
            process(rng, 5000), blocks=4, bandwidth=200, estimator="lw"
        ),
        published,
        500,
    )


def test_detrended_sample_split_equals_pyelw_on_the_blocks(log_vix):
    y = log_vix.to_numpy()[:1200]
    blocks = [TwoStepELW().fit(part, m=50).d_hat_ for part in np.split(detrended(y, "ct"), 2)]
    expected = 2 * 50 * np.log(np.arange(1, 51)).var() * (blocks[0] - blocks[1]) ** 2
    for slope in (0, 0.3):
        result = fs.sample_split_test(y + slope * np.arange(1200), bandwidth=100, trend="ct")
        assert result.details["estimates"] == pytest.approx(blocks, abs=1e-5)
        assert result.statistic == pytest.approx(expected, abs=1e-3)
    assert result.details["d"] == pytest.approx(fs.exact_local_whittle(y, trend="ct").d, abs=1e-5)
    assert result.settings["trend"] == "ct"


def test_detrended_sample_split_size_and_power():
    def rate(process, replications):
        return rejection_rate(
            lambda rng: fs.sample_split_test(process(rng) + np.arange(1000) / 50, trend="ct"),
            replications,
        )

    assert 0.02 < rate(lambda rng: sim.arfima(rng, 1000, 0.4), 300) < 0.11
    assert rate(lambda rng: np.append(sim.arfima(rng, 500), sim.arfima(rng, 500, 0.6)), 50) > 0.6


def test_sample_split_refuses_a_bare_line_and_an_unknown_trend(rng):
    with pytest.raises(fs.InputError, match="constant around its trend"):
        fs.sample_split_test(np.arange(200.0), trend="ct")
    with pytest.raises(fs.InputError, match="trend must be"):
        fs.sample_split_test(rng.standard_normal(200), trend="t")


@pytest.mark.parametrize("b", [2, 4, 8, 10])
def test_eight_blocks_or_more_get_shimotsus_advice(rng, b):
    notes = fs.sample_split_test(rng.standard_normal(1000), blocks=b).notes
    assert any("prefers 2 or 4 blocks" in note for note in notes) == (b >= 8)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_differencing_equals_its_literal_twin(rng, trend):
    y, n, lags = sim.arfima(rng, 300, 0.6), 300, 4
    x = detrended(y, trend)
    u = literal_fracdiff(x - (1 - (1 + np.cos(2.4 * np.pi)) / 2) * x[0], 0.6)
    e = u - u.mean()
    kpss = np.sum(np.cumsum(e) ** 2) / n**2 / literal_long_run_variance(e, lags)
    past = np.cumsum(u)[:-1] - np.cumsum(u)[:-1].mean()
    v = ols_residuals(u[1:], past**0, past)
    s, long_run = np.sqrt(v @ v / (n - 3)), literal_long_run_variance(v, lags)
    se, short_run = s / np.sqrt(past @ past), v @ v / (n - 1)
    t = past @ u[1:] / (past @ past) / se
    z = (
        np.sqrt(short_run / long_run) * t
        - (long_run - short_run) / np.sqrt(long_run) * (n - 1) * se / s / 2
    )
    for statistic, expected in (("kpss", kpss), ("pp", z)):
        result = fs.differencing_test(y, statistic=statistic, d=0.6, trend=trend)
        assert (result.statistic, result.settings["lags"]) == (pytest.approx(expected), lags)


@pytest.mark.parametrize(
    ("process", "statistic", "published"),
    [
        (lambda rng, n: sim.arfima(rng, n, 0.4), "kpss", 0.031),
        (lambda rng, n: sim.arfima(rng, n, 1), "pp", 0.043),
        (sim.mean_plus_noise, "kpss", 0.563),
        (sim.stochastic_unit_root, "pp", 0.721),
    ],
)
def test_differencing_size_and_power_match_tables_5_and_6(process, statistic, published):
    assert_rate(
        lambda rng: fs.differencing_test(process(rng, 5000), statistic=statistic, bandwidth=200),
        published,
        300,
    )


def test_qu_equals_its_literal_twin(rng):
    y, m = sim.arfima(rng, 600, 0.3), 88
    frequencies, ordinates = literal_periodogram(y, m)
    scaled = frequencies ** (2 * fs.local_whittle(y, bandwidth=m).d) * ordinates
    v = np.log(frequencies) - np.log(frequencies).mean()
    sums = [abs(v[:r] @ (scaled[:r] / scaled.mean() - 1)) for r in range(22, m + 1)]
    assert fs.qu_test(y, trim=0.25).statistic == pytest.approx(max(sums) / np.sqrt(v @ v))


def test_qu_matches_qus_own_code(nile, log_vix):
    assert fs.qu_test(nile).statistic == pytest.approx(0.5567, abs=5e-5)
    assert fs.qu_test(log_vix).statistic == pytest.approx(0.9384, abs=5e-5)


def test_qu_size_and_power():
    assert (
        0.02
        < rejection_rate(lambda rng: fs.qu_test(sim.arfima(rng, 5000, 0.4, kind="I")), 1000)
        < 0.07
    )
    assert rejection_rate(lambda rng: fs.qu_test(sim.mean_plus_noise(rng, 5000)), 200) > 0.85


@pytest.mark.slow
def test_prewhitening_stops_an_ar_term_from_rejecting():
    def rate(prewhiten):
        return rejection_rate(
            lambda rng: fs.qu_test(sim.arfima(rng, 1000, ar=[0.8]), prewhiten=prewhiten), 12
        )

    assert rate(True) < 0.2 < 0.6 < rate(False)
