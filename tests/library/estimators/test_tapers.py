import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import fracstat as fs
from fracstat import simulate

TAPERS = ("cosine", "kolmogorov", "hurvich_chen")


def literal(y, m, taper):
    y = np.diff(y) if taper == "hurvich_chen" else y
    n = len(y)
    t, j, box = np.arange(1, n + 1), np.arange(3, m + 1, 3), np.ones(n // 3)
    if taper == "hurvich_chen":
        h, j = (1 - np.exp(2j * np.pi * (t - 0.5) / n)) / 2, np.arange(1, m + 1)
    elif taper == "cosine":
        h = (1 - np.cos(2 * np.pi * t / n)) / 2
    else:
        h = np.append(np.convolve(np.convolve(box, box), box), [0, 0])
    ordinates = np.abs(np.exp(2j * np.pi * np.outer(j, t) / n) @ (h * y)) ** 2
    lam = 2 * np.pi * (j + (taper == "hurvich_chen") / 2) / n
    found = optimize.minimize_scalar(
        lambda d: np.log(np.mean(lam ** (2 * d) * ordinates)) - 2 * d * np.log(lam).mean()
    )
    return found.x + (taper == "hurvich_chen")


@pytest.mark.parametrize("taper", TAPERS)
def test_equals_the_literal_formula(rng, taper):
    y = 50 + simulate.arfima(rng, 201, 0.9)
    found = fs.local_whittle(y, bandwidth=32, taper=taper)
    assert found.d == pytest.approx(literal(y, 32, taper), abs=1e-6)


def test_agrees_with_pyelw(reference, real):
    nile = pd.read_csv(reference / "files" / "nile_minima_years.csv")["value"]
    inflation = np.log(real("cpiaucsl_2020")["1969-12":"2019-12"]).diff().dropna()
    vix = np.log(real("vix")["2000":"2019"].dropna())
    for y, m, expected in [
        (nile, 66, [0.508720, 0.460834, 0.426130]),
        (inflation, 63, [0.253550, 0.252115, 0.321470]),
        (vix, 252, [0.933083, 0.945082, 0.862810]),
    ]:
        found = [fs.local_whittle(y, bandwidth=m, taper=taper).d for taper in TAPERS]
        assert found == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("n", [300, 301, 302])
@pytest.mark.parametrize(("taper", "degree"), [("hurvich_chen", 1), ("kolmogorov", 2)])
def test_ignores_its_polynomial_at_every_length(rng, n, taper, degree):
    y, trend = rng.standard_normal(n), np.arange(n) ** degree
    expected = fs.local_whittle(y, taper=taper).d
    assert fs.local_whittle(y + trend, taper=taper).d == pytest.approx(expected, abs=1e-7)
    with pytest.raises(fs.InputError):
        fs.local_whittle(trend, taper=taper)


@pytest.mark.parametrize("d", [0.0, 1.2])
@pytest.mark.parametrize("taper", TAPERS)
def test_is_centred_and_its_interval_covers(rng, taper, d):
    fits = [fs.local_whittle(simulate.arfima(rng, 500, d), taper=taper) for _ in range(600)]
    assert np.mean([fit.d for fit in fits]) == pytest.approx(d, abs=0.05)
    assert 0.02 < np.mean([abs(fit.d - d) > 1.96 * fit.se for fit in fits]) < 0.09


def test_errors_name_their_cause(rng):
    y = rng.standard_normal(100)
    with pytest.raises(fs.InputError, match="taper must be one of"):
        fs.local_whittle(y, taper="hann")
    with pytest.raises(fs.InputError, match="at least 9"):
        fs.local_whittle(y, taper="cosine", bandwidth=8)
