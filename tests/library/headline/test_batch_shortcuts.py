"""The shortcuts that the bootstraps take, each against the plain computation."""

import numpy as np
import pytest
from scipy import special

from fracstat.headline.common import BATCH_VALUES, wild_draws
from fracstat.numerics.long_run import long_run_variance
from fracstat.persistence.modification import DATES, DEGREE, least_j
from fracstat.persistence.sequences import sequences, summarise
from fracstat.settings import Settings


@pytest.mark.parametrize("n", [31, 3001])
def test_signs_from_bytes_are_those_from_integers(n):
    shocks, rng, batch = np.arange(1.0, n + 1), np.random.default_rng(5), BATCH_VALUES // n
    bits = [rng.integers(0, 2, (min(batch, 199 - i), n), np.int8) for i in range(0, 199, batch)]
    found = np.vstack(list(wild_draws(shocks, Settings(bootstrap=199, seed=5))))
    assert np.array_equal(found, shocks * (1 - 2 * np.vstack(bits)))


def literal_j(x):
    time = np.linspace(-1, 1, len(x))
    rss = np.sum((x - np.polynomial.Legendre.fit(time, x, DEGREE)(time)) ** 2)
    return (len(x) - DEGREE - 1) * (x.var() / rss - 1 / len(x))


@pytest.mark.parametrize("n", [30, 47, 120, 801])
def test_the_least_j_from_pieces(rng, n):
    window, x = (n // 5, n - n // 5), rng.standard_normal((3, n))
    x[1], x[2, n // 2 :] = x[1].cumsum(), x[2, n // 2 :] + 1e4
    dates = np.linspace(*window, DATES).round().astype(int)
    expected = [
        min(literal_j(part) for k in dates for part in (row[:k], row[k:]) if len(part) >= 20)
        for row in x
    ]
    assert least_j(x, window) == pytest.approx(expected, rel=1e-8)


def test_a_constant_stretch_has_a_j_of_zero(rng):
    assert least_j(np.append(rng.standard_normal(150), np.full(50, 0.3))[None], (40, 160)) == 0


def test_the_level_ratio_is_the_general_one(rng):
    x = rng.standard_normal((3, 90)).cumsum(axis=1)
    x[2, :25] = 0.3
    quick, general = (
        np.array(sequences(x, names, (18, 70), "c", 0)["ratio"])
        for names in (["ratio"], ["ratio", "kpss"])
    )
    assert np.isnan(general[:, 2, :8]).all()
    np.testing.assert_allclose(quick, general, rtol=1e-9)


def test_the_lbi_of_a_batch(rng):
    x = rng.standard_normal((3, 90))
    e = x - x.mean(axis=1, keepdims=True)
    tails = e[:, ::-1].cumsum(axis=1)[:, ::-1]
    expected = (tails[:, 30:] ** 2).sum(axis=1) / 60**2 / long_run_variance(e, 4)
    assert sequences(x, ["lbi"], (30, 60), "c", 4)["lbi"][0][:, 0] == pytest.approx(expected)


def test_the_exp_functional_at_every_spread(rng):
    x = rng.random((40, 3001)) * np.geomspace(1e-3, 1e6, 40)[:, None]
    expected = special.logsumexp(x, axis=1) - np.log(2 * 3001)
    assert summarise((x, x), "exp")["either"] == pytest.approx(expected, rel=1e-12, abs=1e-12)
    x[0, 5] = np.nan
    assert np.isnan(summarise((x, x), "exp")["either"][0])
