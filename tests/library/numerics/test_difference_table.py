import numpy as np
import pytest

from fracstat.joint.kernels import lag_blocks
from fracstat.numerics.difference_table import difference_table, differenced
from fracstat.numerics.filters import difference
from tests.support.statistics import lag, literal_fracdiff


@pytest.mark.parametrize("nobs", [5, 31, 700, 50_000])
def test_the_table_gives_every_stationary_difference(rng, nobs):
    x = 3 + rng.standard_normal(nobs)
    for d in (-0.49, -0.2, 0.0, 0.333, 0.49):
        expected = literal_fracdiff(x, d) if nobs < 100 else difference(x, d)
        error = np.abs(differenced(difference_table(x), d) - expected).max()
        assert error < 1e-11 * np.abs(expected).max()


def test_lag_blocks_against_their_definition(rng):
    u, c = rng.standard_normal(20), literal_fracdiff(np.ones(20), 0.3)
    left, right = (np.column_stack([x, lag(x, 1), lag(x, 2)]) for x in (u, c))
    expected = np.array([left.T @ left, left.T @ right + right.T @ left, right.T @ right])
    lag_blocks(u, c, 3, blocks := np.empty((3, 6)))
    assert blocks == pytest.approx(expected[:, *np.tril_indices(3)])
