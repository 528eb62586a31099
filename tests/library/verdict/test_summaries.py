"""What is quoted of a posterior, on posteriors whose summaries are known."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.explanations.interface import Cell, DatePosterior
from fracstat.verdict.posterior import DRAWS, Posterior
from fracstat.verdict.preparation.series import prepare


@dataclass(eq=False)
class Given:
    """An explanation that was not fitted."""

    memory: tuple = (Cell(0.0, 0.0, 1.0),)
    positions: tuple = ()
    date_posteriors: tuple = ()
    label = mean_kind = "level_breaks"
    direction = None

    def cells(self):
        return self.memory

    def scenario(self, d):
        return d


def posterior_of(shares):
    return Posterior({one: math.log(share) for one, share in shares.items()})


def test_d_is_uniform_within_a_cell_and_stays_on_a_point_mass():
    spread = Given((Cell(0.25, 0.1, 0.5), Cell(0.35, 0.1, 0.5)))
    posterior = posterior_of({Given(): 0.2, spread: 0.8})
    assert posterior.quantiles(0.1, 0.3, 0.6, 0.9) == pytest.approx([0, 0.225, 0.3, 0.375])
    assert posterior.mass_at(0) == pytest.approx(0.2)


def test_each_draw_is_the_middle_of_its_share_of_the_posterior():
    count = 3 * DRAWS
    even = Given(tuple(Cell(i / count, 1 / count, 1 / count) for i in range(count)))
    assert list(posterior_of({even: 1}).draws()) == pytest.approx(np.arange(1, count, 3) / count)


@pytest.mark.parametrize(("share", "quoted"), [(0.66, (50,)), (0.67, (50, 80))])
def test_a_further_date_is_quoted_if_it_doubles_the_probability(share, quoted):
    posterior = posterior_of({Given(positions=(50,)): 1 - share, Given(positions=(50, 80)): share})
    assert posterior.likeliest("level_breaks").positions == quoted


def test_a_dates_posterior_mixes_the_explanations_that_share_it():
    chosen, near, far = (
        Given(date_posteriors=[DatePosterior(0, np.array(dates))])
        for dates in ([0.5, 0.5, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0, 1])
    )
    (mixed,) = posterior_of({chosen: 0.6, near: 0.2, far: 0.2}).dates(chosen)
    assert mixed.probabilities == pytest.approx([0.375, 0.5, 0.125, 0])


@pytest.mark.parametrize("level", [0.05, 0.2])
def test_an_interval_leaves_out_half_of_the_level_on_each_side(rng, level):
    y = rng.standard_normal(2000) + np.repeat([0, 0.5], 1000)
    settings = fs.Settings(level=level)
    posterior = Posterior.of(prepare(as_sample(y)), settings)
    chosen, ((lower, upper),) = (
        posterior.likeliest("level_breaks"),
        fs.diagnose(y, settings).break_intervals,
    )
    ((first, dates),) = posterior.dates(chosen)
    at = first + np.arange(len(dates))
    assert dates[at < lower].sum() < level / 2 <= dates[at <= lower].sum()
    assert dates[at > upper].sum() < level / 2 <= dates[at >= upper].sum()

    y = fs.simulate.arfima(rng, 500, 0.5)
    posterior = Posterior.of(prepare(as_sample(y)), settings)
    assert list(fs.diagnose(y, settings).interval) == posterior.quantiles(level / 2, 1 - level / 2)


def test_a_walk_that_stops_far_from_the_later_level_is_dated_exactly(rng):
    y = np.append(np.cumsum(0.3 + rng.standard_normal(150)), rng.standard_normal(150))
    posterior = Posterior.of(prepare(as_sample(y)), fs.Settings())
    change = posterior.likeliest("persistence_change")
    assert (change.direction, change.positions) == ("to_i0", (150,))


def test_breaks_may_lie_half_of_the_spacing_apart_and_no_nearer(rng):
    y = rng.standard_normal(400) + fs.simulate.level_breaks(400, [200, 220], [5, 5])
    assert fs.diagnose(y, {"spacing": 0.1}).break_positions == (200, 220)
    assert np.all(np.diff(fs.diagnose(y, {"spacing": 0.2}).break_positions) >= 40)
