"""The null distribution of the two-break LMW."""

import numpy as np
import pytest
from scipy import stats

import fracstat as fs
from fracstat.joint.finite_sample import with_known_variance
from fracstat.nulls.distribution import PROBABILITIES, NullDistribution


def test_the_change_of_scale_takes_a_beta_to_its_chi_squared():
    """With two regressors, −(T − 2)·log(1 − R²) is exactly χ²(2)."""
    null = NullDistribution(100 * stats.beta.ppf(PROBABILITIES, 1, 49), 10**6)
    expected = stats.chi2.ppf(PROBABILITIES, 2) * 100 / 98
    assert with_known_variance(null, 100).quantiles == pytest.approx(expected)


def test_two_breaks_in_level_are_found(rng):
    y = rng.standard_normal(100) + np.repeat([0, 3, 0], [33, 33, 34])
    result = fs.joint_break_test(y, ar=0, breaks=2, difference=False)
    assert result.rejects(0.05)
    assert result.break_positions == pytest.approx((33, 66), abs=3)
    assert "The dates maximise LM" in result.notes[0]
