import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from tests.support.statistics import literal_fracdiff


def literal_difference(y, d):
    weight = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
    return literal_fracdiff(y - weight * y.mean() - (1 - weight) * y[0], d)


def test_is_the_first_d_of_the_grid_that_rejects(rng):
    y = 100 + rng.standard_normal(200).cumsum()
    found = fs.minimum_d(y, level=0.01)
    grid = np.arange(round(100 * found.d) + 1) / 100
    rejected = [fs.unit_root_test(literal_difference(y, d)).rejects(0.01) for d in grid]
    assert len(grid) > 1
    assert rejected == [False] * (len(grid) - 1) + [True]
    assert found.series == pytest.approx(literal_difference(y, found.d))


def test_ignores_level_and_units_keeps_the_index_and_can_be_undone(rng):
    y = pd.Series(rng.standard_normal(300).cumsum(), pd.date_range("2000", periods=300), name="p")
    found, moved = fs.minimum_d(y), fs.minimum_d(1e6 - 3 * y)
    assert moved.d == found.d > 0
    pd.testing.assert_series_equal(moved.series, -3 * found.series, atol=1e-7)
    pd.testing.assert_series_equal(fs.fracdiff(found.series, -found.d) + found.removed_level, y)


def test_says_when_the_result_is_still_not_stationary(rng):
    assert "not stationary" in fs.minimum_d(rng.standard_normal(2000).cumsum()).notes[0]
    noise = fs.minimum_d(rng.standard_normal(300))
    assert (noise.d, noise.notes) == (0, ())


def test_errors_name_their_cause(rng):
    with pytest.raises(fs.InputError, match="level must"):
        fs.minimum_d(rng.standard_normal(100), level=5)
    with pytest.raises(fs.InputError, match="for no d up to 2"):
        fs.minimum_d(1.1 ** np.arange(80) + 0.01 * rng.standard_normal(80))
