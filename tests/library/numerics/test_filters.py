import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from tests.support.statistics import literal_fracdiff


@pytest.mark.parametrize("d", [-1.4, -0.3, 0, 0.4, 0.5, 1, 1.7, 2])
def test_fracdiff_equals_the_binomial_sum(rng, d):
    x = rng.standard_normal(150)
    assert fs.fracdiff(x, d) == pytest.approx(literal_fracdiff(x, d), abs=1e-9)


def test_fracdiff_by_hand_keeps_the_index():
    result = fs.fracdiff(pd.Series([1.0, 2, 3], list("abc")), 0.5)
    assert result.to_dict() == pytest.approx({"a": 1, "b": 1.5, "c": 1.875})


def test_fracdiff_refuses_nan():
    with pytest.raises(fs.InputError, match="index 1"):
        fs.fracdiff([1, np.nan], 0.3)
