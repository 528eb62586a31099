import numpy as np
import pytest
from scipy import fft
from scipy import special as theirs

from fracstat.numerics import special
from fracstat.numerics.filters import smooth_length

SHARES = [1e-12, 1e-4, 0.01, 0.3, 0.5, 0.9, 0.9999]


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=1e-300, nan_ok=True)


def test_normal_and_logistic_equal_scipys():
    for x in (-np.inf, -800, -30, -2, 0, 0.5, 9, 800, np.inf, np.nan):
        assert special.ndtr(x) == close_to(theirs.ndtr(x))
        assert special.expit(x) == close_to(theirs.expit(x))
    for p in (0, *SHARES, 1):
        assert special.ndtri(p) == close_to(theirs.ndtri(p))
        assert special.logit(p) == close_to(theirs.logit(p))


@pytest.mark.parametrize("df", [1, 2, 3, 7, 12, 301])
def test_chi_squared_equals_scipys(df):
    for x in (0, 1e-20, 0.3, 4, 50, 300, 1200, 1e9, np.inf, np.nan):
        assert special.chdtrc(df, x) == close_to(theirs.chdtrc(df, x))
    for p in SHARES:
        assert special.chdtri(df, p) == close_to(theirs.chdtri(df, p))


@pytest.mark.parametrize("first", [1, 3, 4, 11, 51, 365])
@pytest.mark.parametrize("second", [1, 18, 791, 100_000])
def test_f_equals_scipys(first, second):
    for f in (0, 0.4, 1, 1.01, 1.2, 1.7, 3, 1e200, np.inf, np.nan):
        assert special.fdtrc(first, second, f) == close_to(theirs.fdtrc(first, second, f))
    # scipy 1.15's own F tail loses digits this near zero.
    share = 1e-9 * first / (second + 1e-9 * first)
    assert special.fdtrc(first, second, 1e-9) == close_to(
        theirs.betaincc(first / 2, second / 2, share)
    )


def test_fft_lengths_equal_scipys():
    for n in (*range(1, 700), 9999, 1_999_999):
        assert smooth_length(n) == fft.next_fast_len(n, real=True)
