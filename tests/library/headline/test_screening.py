import numpy as np
import pytest

import fracstat as fs
from fracstat.screening.hazards import hazards
from fracstat.screening.outliers import without_outliers, without_spikes
from fracstat.screening.short_run import ShortRun
from fracstat.series.sample import as_sample


def test_a_spike_is_counted_from_one_and_only_it_is_replaced(rng):
    y = rng.standard_normal(200)
    y[49] = 25
    cleaned = without_spikes(as_sample(y))
    assert cleaned.positions == (50,)
    y[49] = np.median(y[44:55])
    assert np.diff(cleaned.sample) == pytest.approx(np.diff(y))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_boom_at_either_end_is_no_spike_but_a_spike_on_top_of_it_is(rng, direction):
    y = rng.standard_normal(200).cumsum() + np.append(np.zeros(170), 1.15 ** np.arange(30))
    assert without_spikes(as_sample(y[::direction])).positions == ()
    y[-1] += 50
    cleaned = without_spikes(as_sample(y[::direction]))
    assert cleaned.positions == ((200,) if direction == 1 else (1,))
    assert 0 < np.diff(np.asarray(cleaned.sample)[::direction])[-1] < 15


def test_a_huge_shock_to_a_walk_goes_with_all_its_effect(rng):
    shocks = rng.standard_normal(200)
    shocks[99] = 25
    cleaned = without_outliers(as_sample(shocks.cumsum()), d=1)
    assert cleaned.positions == (100,)
    shocks[99] = np.median(shocks[94:105])
    assert np.diff(cleaned.sample) == pytest.approx(shocks[1:])


def test_a_turbulent_stretch_is_no_run_of_outliers(rng):
    y = rng.standard_normal(1000)
    y[500:560] *= 10
    assert without_spikes(as_sample(y)).positions == ()


def test_the_short_run_gives_back_the_shocks_that_drove_it(rng):
    shocks = rng.standard_normal(100)
    # From a first value of 0, which is the level that a walk is measured from.
    shocks[0] = 0
    y = fs.simulate.arfima(rng, 100, 0.9, ar=[0.3], ma=[0.5], innovations=shocks)
    assert ShortRun(0.9, 0.3, 0.5).shocks(y) == pytest.approx(shocks)


@pytest.mark.parametrize("ma", [-0.6, 0.6])
def test_only_a_negative_ma_term_spoils_the_tests_that_have_a_bandwidth(rng, ma):
    (hazard,) = hazards(as_sample(fs.simulate.arfima(rng, 1000, ma=[ma])), None)
    assert {"trend_memory_test", "joint_break_test"} <= set(hazard.spoils)
    assert [test in hazard.spoils for test in ("memory_test", "qu_test", "pp")] == [ma < 0] * 3
