import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat import simulate


def test_equals_a_literal_regression(rng):
    y, m = simulate.arfima(rng, 101, 0.3), 20
    lam = 2 * np.pi * np.arange(1, m + 1) / 101
    ordinates = np.abs(np.exp(1j * np.outer(lam, np.arange(101))) @ y) ** 2
    slope = np.polyfit(-2 * np.log(2 * np.sin(lam / 2)), np.log(ordinates), 1)[0]
    assert fs.log_periodogram(y, bandwidth=m).d == pytest.approx(slope)
    assert fs.log_periodogram(1e-150 * (y + 1e4), bandwidth=m).d == pytest.approx(slope)


def test_agrees_with_fracdiff_and_longmemoryts(reference, real):
    nile = fs.log_periodogram(pd.read_csv(reference / "files/nile_minima_years.csv")["value"])
    assert (nile.d, nile.se, nile.bandwidth) == pytest.approx((0.449863, 0.086661, 68), abs=1e-6)
    vix = fs.log_periodogram(np.log(real("vix")["2000":"2019"].dropna()))
    assert (vix.d, vix.se) == pytest.approx((0.806203, 0.041981), abs=1e-6)
    assert "unreliable" in vix.notes[0]


@pytest.mark.parametrize("d", [-0.3, 0.0, 0.4])
def test_is_centred_and_its_interval_covers(rng, d):
    fits = [fs.log_periodogram(simulate.arfima(rng, 500, d)) for _ in range(500)]
    assert np.mean([fit.d for fit in fits]) == pytest.approx(d, abs=0.02)
    assert 0.02 < np.mean([abs(fit.d - d) > 1.96 * fit.se for fit in fits]) < 0.09


def test_refuses_a_periodogram_with_zeros(rng):
    with pytest.raises(fs.InputError, match="no logarithm"):
        fs.log_periodogram(np.tile(rng.standard_normal(100), 2))
