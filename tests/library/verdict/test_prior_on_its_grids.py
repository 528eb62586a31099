"""Parts of the prior that move a short series' posterior too little for brute force to see."""

import numpy as np
import pytest

from fracstat.series.sample import as_sample
from fracstat.verdict.integration.grids import memory_cells
from fracstat.verdict.integration.regression import Regression
from fracstat.verdict.preparation.series import prepare
from fracstat.verdict.prior import PRIOR


@pytest.mark.parametrize("band", PRIOR.memory.bands, ids=lambda band: band.label)
def test_only_weak_long_memory_around_a_moving_mean_loses_mass(band):
    ds, constant = memory_cells(band, 1, "constant")
    assert np.exp(constant).sum() == pytest.approx(band.fractional)
    kept = PRIOR.memory.long_memory_around_moving_mean(ds) if band.label == "long_memory" else 1
    for kind in ("trend", "level_breaks", "trend_breaks"):
        assert np.exp(memory_cells(band, 1, kind)[1] - constant) == pytest.approx(kept)


@pytest.mark.parametrize("n", [1000, 4000])
def test_a_walks_drift_is_expected_to_be_the_same_share_of_a_step_at_any_length(rng, n):
    series = prepare(as_sample(rng.normal(0, 3, n).cumsum()))
    drift = series.scale * Regression(series).spreads(1.0).line / n
    assert drift == pytest.approx(3 * PRIOR.mean.line.of_steps, rel=0.1)
