import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat import simulate


def test_against_the_formula(rng):
    y = 3 + 50 * rng.standard_normal(120)
    for k, fit in enumerate(fs.find_breaks(y).fits):
        rss = sum(len(part) * part.var() for part in np.split(y, fit.positions))
        penalty = 2 * k * 0.299 * np.log(120) ** 2.1 / 120
        assert fit.lwz == pytest.approx(np.log(rss / (120 - 2 * k - 1)) + penalty)


def test_mbreaks_values(reference, real):
    search = fs.find_breaks(real("realint"), spacing=0.15)
    expected = (2.47746, 2.00946, 1.82818, 1.97029, 2.13604, 2.31357)
    assert [fit.lwz for fit in search.fits] == pytest.approx(expected, abs=1e-5)
    assert search.select("lwz").positions == (47, 79)
    nile = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"].to_numpy()
    assert fs.find_breaks(nile, spacing=0.15).select("lwz").n_breaks == 4


@pytest.mark.parametrize("positions", [[], [150, 350]])
def test_it_counts_the_breaks(rng, positions):
    mean = simulate.level_breaks(500, positions, [1.5] * len(positions))
    fits = [fs.find_breaks(mean + rng.standard_normal(500)).select("lwz") for _ in range(100)]
    assert sum(fit.n_breaks == len(positions) for fit in fits) >= 95


def test_perfect_and_saturated_fits(rng):
    assert fs.find_breaks(np.repeat([0.0, 1.0], 50)).select("lwz").positions == (50,)
    crowded = fs.find_breaks(rng.standard_normal(30), max_breaks=20, spacing=0.01)
    assert crowded.fits[-1].lwz == np.inf
