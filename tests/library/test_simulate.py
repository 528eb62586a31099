import math

import numpy as np
import pytest

import fracstat as fs
from fracstat import simulate
from tests.support.statistics import lag, literal_fracdiff


def test_type_two_inverts_its_filters(rng):
    shocks = rng.standard_normal(200)
    u = fs.fracdiff(simulate.arfima(rng, 200, 0.7, ar=[0.5], ma=[0.3], innovations=shocks), 0.7)
    assert u - 0.5 * lag(u, 1) == pytest.approx(shocks + 0.3 * lag(shocks, 1))


def test_type_one_is_stationary_from_its_first_value(rng):
    draws = np.array([simulate.arfima(rng, 2, 0.4, kind="I") for _ in range(4000)])
    assert draws[:, 0].var() == pytest.approx(math.gamma(0.2) / math.gamma(0.6) ** 2, rel=0.08)
    assert np.corrcoef(draws.T)[0, 1] == pytest.approx(0.4 / 0.6, abs=0.03)


def test_breaks_by_hand():
    assert simulate.level_breaks(5, [2, 4], [1, -3]).tolist() == [0, 0, 1, 1, -2]
    assert simulate.trend_breaks(5, [2], [2]).tolist() == [0, 0, 2, 4, 6]


def test_garch_has_unit_variance_and_dependent_squares(rng):
    for draws, correlation in (
        (simulate.arch(rng, 200_000, 0.2), 0.2),
        (simulate.garch(rng, 200_000, 0.1, 0.8), 0.14),
    ):
        assert draws.var() == pytest.approx(1, abs=0.03)
        assert np.corrcoef(draws[1:] ** 2, draws[:-1] ** 2)[0, 1] == pytest.approx(
            correlation, abs=0.03
        )


@pytest.mark.parametrize(
    ("process", "published"),
    [
        (simulate.mean_plus_noise, 0.424),
        (simulate.stopbreak, 0.423),
        (simulate.stochastic_unit_root, 0.394),
    ],
)
def test_spurious_processes_look_as_in_shimotsus_table_4(rng, process, published):
    estimates = [fs.local_whittle(process(rng, 5000), bandwidth=200).d for _ in range(200)]
    assert abs(np.mean(estimates) - published) < 3.5 * np.std(estimates) / np.sqrt(200)


def test_markov_switching_has_its_transition_probabilities(rng):
    states = simulate.markov_switching(rng, 100_000, 0.9, 0.7, variance=0)
    stays = [np.mean(states[1:][states[:-1] == state] == state) for state in (0, 1)]
    assert stays == pytest.approx([0.9, 0.7], abs=0.01)


def test_the_ma_form_equals_its_literal_twin(rng):
    shocks, d, levels, ar = rng.standard_normal(60), [0.4, -0.2, 0.1], [1, 3, 2], [0.5, -0.3, 0.8]
    expected = []
    for t, regime in enumerate(np.repeat([0, 1, 2], [20, 25, 15])):
        weights = literal_fracdiff(ar[regime] ** np.arange(t + 1), -d[regime])
        expected.append(levels[regime] + weights @ shocks[t::-1])
    y = simulate.changing_arfi(
        rng, 60, [20, 45], d, levels, [[a] for a in ar], innovations=shocks, form="ma"
    )
    assert y == pytest.approx(expected)


def test_the_two_forms_part_only_when_the_dynamics_change(rng):
    shocks = rng.standard_normal(80)

    def gap(d):
        ar, ma = (
            simulate.changing_arfi(rng, 80, [40], d, [0, 2], innovations=shocks, form=form)
            for form in ("ar", "ma")
        )
        return np.abs(ar - ma)

    assert gap([0.3, 0.3]).max() < 1e-10
    assert gap([0.0, 0.4])[:40].max() < 1e-10 < gap([0.0, 0.4])[40:].min()
    with pytest.raises(fs.InputError, match="form"):
        simulate.changing_arfi(rng, 80, [40], [0, 0], form="arma")
