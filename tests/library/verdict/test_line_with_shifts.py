"""Perron's crash model as a mean. Its evidence has a twin in test_whole_posterior.py."""

import numpy as np
import pytest

import fracstat as fs


def crash(rng, n, at, size):
    shift = fs.simulate.level_breaks(n, [at], [size])
    return 0.05 * np.arange(n) + shift + fs.simulate.arfima(rng, n, ar=[0.3])


def test_a_crash_is_found_and_dated(rng):
    verdicts = [fs.diagnose(crash(rng, 300, 110, -3)) for _ in range(20)]
    found = [v for v in verdicts if (v.label, v.mean) == ("level_breaks", "trend_and_level_breaks")]
    assert sum(v.break_positions == pytest.approx([110], abs=3) for v in found) >= 17


def test_a_plain_line_has_no_crash(rng):
    means = [fs.diagnose(crash(rng, 300, 110, 0)).mean for _ in range(20)]
    assert means.count("trend") >= 19


def test_the_forecast_follows_the_line_from_its_new_level(rng):
    ahead = fs.forecast(crash(rng, 300, 220, -6), 20)["forecast"]
    np.testing.assert_allclose(ahead[4:], 0.05 * np.arange(304, 320) - 6, atol=0.6)
