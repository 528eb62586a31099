from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracstat as fs


def rss(y, positions):
    return sum(((part - part.mean()) ** 2).sum() for part in np.split(y, positions))


def brute_force(y, count, first, last, gap):
    allowed = (
        positions
        for positions in combinations(range(first, last + 1), count)
        if all(b - a >= gap for a, b in pairwise(positions))
    )
    return min(allowed, key=lambda positions: rss(y, positions))


def unpruned_rss(y, max_breaks, first, last, gap):
    n, sums = len(y), np.append(0, np.cumsum(y))
    ends = np.arange(first, last + 1)
    cost, totals = -(sums[ends] ** 2) / ends, []
    for _ in range(max_breaks):
        totals.append(y @ y + np.min(cost - (sums[n] - sums[ends]) ** 2 / (n - ends)))
        lengths = ends[:, None] - ends
        gains = (sums[ends, None] - sums[ends]) ** 2 / np.maximum(lengths, 1)
        cost = np.where(lengths >= gap, cost - gains, np.inf).min(axis=1)
    return totals


@pytest.mark.parametrize("d", [-0.4, 0, 0.4, 1, 2])
def test_search_equals_brute_force(rng, d):
    y = fs.simulate.arfima(rng, 40, d)
    search = fs.find_breaks(y, max_breaks=3)
    for count, fit in enumerate(search.fits):
        assert fit.positions == brute_force(y, count, 6, 34, 4)
        assert fit.rss == pytest.approx(rss(y, fit.positions))
        assert fit.means == pytest.approx([part.mean() for part in np.split(y, fit.positions)])


@given(
    seed=st.integers(0, 10**6),
    n=st.integers(40, 400),
    d=st.floats(-0.5, 2),
    trim=st.integers(5, 30),
    spacing=st.integers(1, 25),
    ties=st.booleans(),
)
def test_pruning_never_loses_the_optimum(seed, n, d, trim, spacing, ties):
    y = fs.simulate.arfima(np.random.default_rng(seed), n, d)
    y = np.round(y) if ties else y
    search = fs.find_breaks(y, max_breaks=6, trim=trim / 100, spacing=spacing / 100)
    first, last, gap = trim * n // 100, (100 - trim) * n // 100, max(spacing * n // 100, 1)
    fits = search.fits[1:]
    expected = unpruned_rss(y - y.mean(), len(fits), first, last, gap)
    assert [fit.rss for fit in fits] == pytest.approx(expected, rel=1e-8)
    for fit in fits:
        assert first <= fit.positions[0] <= fit.positions[-1] <= last
        assert all(b - a >= gap for a, b in pairwise(fit.positions))


def test_real_interest_rate_matches_bai_and_perron(real):
    fit = fs.find_breaks(real("realint"), trim=0.15, spacing=0.15).fits[2]
    assert fit.positions == (47, 79)
    assert fit.rss == pytest.approx(455.950, abs=5e-4)
    assert [str(date.date()) for date in fit.dates] == ["1972-07-01", "1980-07-01"]


def test_criteria_charge_two_parameters_a_break(rng):
    fit = fs.find_breaks(7 * rng.standard_normal(200)).fits[3]
    misfit = 200 * np.log(fit.rss / 200)
    assert fit.bic == pytest.approx(misfit + 6 * np.log(200))
    assert fit.hqic == pytest.approx(misfit + 12 * np.log(np.log(200)))


def test_a_perfect_step_has_one_break():
    assert fs.find_breaks(np.repeat([0.1, 0.7], 50)).select("bic").positions == (50,)


def test_more_breaks_than_fit_are_lowered_with_a_note(rng):
    search = fs.find_breaks(rng.standard_normal(100), max_breaks=20)
    assert len(search.fits) == 9
    assert "Only 8 breaks" in search.notes[0]
