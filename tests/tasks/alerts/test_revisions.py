"""What the monitor says when a source changes its past."""

import numpy as np
import pytest

from fracstat_tasks.alerts.changes import revision
from tests.support.steps import dated


def test_a_revision_names_its_largest_change():
    old = dated(np.arange(10.0), "2020")
    new = old + np.array([0, 0.1, 0, -2, 0, 0.5, 0, 0, 0, 0])
    assert revision(old, new, adjusted=False) == (
        "3 past values were revised (2020-02 to 2020-06); most at 2020-04, 3 to 1."
    )


def test_a_dividend_is_no_revision_but_a_corrected_price_is(rng):
    old = dated(100 + rng.random(300), freq="B")
    rescaled = (old * 0.9937).astype(np.float32).astype(float)
    assert revision(old[:-1], rescaled, adjusted=True) is None
    assert revision(old, rescaled.where(old.index < old.index[-3], old), adjusted=True) is None
    assert "300 past" in revision(old, rescaled, adjusted=False)
    assert revision(old.round(2), rescaled.round(2), adjusted=True) is None
    for row in (0, 150, 299):
        corrected = old.copy()
        corrected.iloc[row] += 1
        assert revision(old, corrected, adjusted=True).startswith("1 past")
    assert revision(old, old[5:], adjusted=False) is None


@pytest.mark.parametrize("decimals", [2, 12])
@pytest.mark.parametrize("spared", [0, 4])
@pytest.mark.parametrize("row", [0, 150, 298])
def test_a_dividend_does_not_hide_in_the_count_of_revisions(rng, decimals, spared, row):
    old = dated(100 + rng.random(300), freq="B").round(decimals)
    new = (old * np.repeat([0.9937, 1], [300 - spared, spared])).round(decimals)
    assert revision(old, new, adjusted=True) is None
    corrected = new.copy()
    corrected.iloc[row] += 2
    message = revision(old, corrected, adjusted=True)
    assert message.startswith(f"1 past value was revised ({old.index[row]:%Y-%m-%d})")
    assert "scaled prices by 0.993" in message
    if row:
        assert revision(old, new.drop(new.index[row]), adjusted=True).startswith("1 past")


def test_two_real_vintages_of_cpi(real):
    message = revision(real("cpiaucsl_2020_jan"), real("cpiaucsl_2020"), adjusted=False)
    assert message.startswith("60 past values were revised (2015-01 to 2019-12)")
