import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import fracstat as fs
from fracstat import simulate


def noisy(rng, n, d, sd):
    return simulate.arfima(rng, n, d) + sd * rng.standard_normal(n)


def literal(y, m, a, b):
    lam = 2 * np.pi * np.arange(1, m + 1) / len(y)
    ordinates = np.abs(np.exp(1j * np.outer(lam, np.arange(len(y)))) @ y) ** 2

    def objective(p):
        alpha = sum(p[2 + i] * lam ** (2 * i + 2) for i in range(a))
        beta = sum(p[2 + a + i] * lam ** (2 * i + 2) for i in range(b))
        g = lam ** (-2 * p[0]) * np.exp(alpha) + np.exp(p[1] + beta)
        return np.log(np.mean(ordinates / g)) + np.mean(np.log(g))

    bounds = [(0.01, 0.99), (-13.8, 13.8)] + [(-20 / lam[-1] ** 2, 20 / lam[-1] ** 2)] * (a + b)
    starts = [[d, rho] + [0] * (a + b) for d in (0.2, 0.5, 0.8) for rho in (-2, 1, 4)]
    fits = [optimize.minimize(objective, start, bounds=bounds, tol=1e-13) for start in starts]
    return min(fits, key=lambda fit: fit.fun).x[0]


@pytest.mark.parametrize("orders", [(0, 0), (1, 0), (0, 1)])
def test_equals_a_general_optimiser_on_the_literal_objective(rng, orders):
    y = noisy(rng, 600, 0.55, 1.5)
    found = fs.noise_robust_whittle(1e-120 * (y + 1e3), orders=orders)
    assert found.bandwidth == 166
    assert found.d == pytest.approx(literal(y, 166, *orders), abs=1e-3)


def test_agrees_with_longmemoryts(reference, real):
    nile = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"]
    found = [fs.noise_robust_whittle(nile, orders=o).d for o in [(0, 0), (1, 0), (0, 1)]]
    assert found == pytest.approx([0.4688, 0.4912, 0.5196], abs=1e-4)
    # Its single start stops at a higher minimum, 0.531.
    assert fs.noise_robust_whittle(nile, orders=(1, 1)).d == pytest.approx(0.543, abs=1e-3)
    vix = np.log(real("vix")["2000":"2019"].dropna())
    assert fs.noise_robust_whittle(vix, orders=(1, 0)).d == pytest.approx(0.7551, abs=1e-4)


def test_removes_the_bias_that_noise_gives_local_whittle(rng):
    samples = [noisy(rng, 4000, 0.4, 2) for _ in range(300)]
    fits = [fs.noise_robust_whittle(y) for y in samples]
    assert np.mean([fs.local_whittle(y).d for y in samples]) < 0.33
    assert np.mean([fit.d for fit in fits]) == pytest.approx(0.4, abs=0.02)
    assert 0.02 < np.mean([abs(fit.d - 0.4) > 1.96 * fit.se for fit in fits]) < 0.09


def test_white_noise_is_not_given_a_memory(rng):
    fits = [fs.noise_robust_whittle(rng.standard_normal(500)) for _ in range(200)]
    flat = [fit for fit in fits if fit.d == 0]
    assert len(flat) > 180
    assert all("not identified" in fit.notes[0] and fit.interval()[1] > 0.99 for fit in flat)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"orders": 1}, "a pair"),
        ({"orders": (0, 3)}, "from 0 to 2"),
        ({"orders": (1, 1), "bandwidth": 12}, "at least 15 frequencies"),
    ],
)
def test_errors_name_their_cause(rng, options, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.noise_robust_whittle(rng.standard_normal(100), **options)
