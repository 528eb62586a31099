import numpy as np
import pytest

import fracstat as fs
from fracstat.breaks.intervals import argmax_quantile


def test_bais_quantiles():
    assert [argmax_quantile(tail, 1) for tail in (0.05, 0.025)] == pytest.approx(
        [7.687, 11.033], abs=2e-3
    )


@pytest.mark.parametrize(("ar", "spread"), [(0, 1), (0.5, 1), (0, 2)])
def test_intervals_cover_the_true_date(rng, ar, spread):
    covered = []
    for _ in range(500):
        y = fs.simulate.arfima(rng, 1000, ar=[ar]) * np.repeat([1, spread], 500) + np.repeat(
            [0, 1], 500
        )
        ((lower, upper),) = fs.break_intervals(y, fs.find_breaks(y, max_breaks=1).fits[1].positions)
        covered.append(lower <= 500 <= upper)
    assert 0.92 < np.mean(covered) < 0.99
