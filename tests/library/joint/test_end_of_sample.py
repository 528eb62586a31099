import numpy as np
import pytest

import fracstat as fs
from fracstat.joint.model import Model
from tests.support.statistics import lag, literal_fracdiff, rejection_rate


def test_equals_its_literal_twin(rng):
    y = fs.simulate.arfima(rng, 150, 0.3)
    fit = fs.fit_arfi(y[:-10], ar=1)
    u = literal_fracdiff(y - fit.mean, fit.d)
    errors = u - fit.ar[0] * lag(u, 1)
    earlier = [abs(errors[t : t + 10].sum()) for t in range(1, 131)]
    rank = 1 + sum(value >= abs(errors[-10:].sum()) for value in earlier)
    assert fs.end_of_sample_test(y, window=10).pvalue == pytest.approx(rank / 131)


def test_size_and_power():
    def rate(shift):
        level = fs.simulate.level_breaks(600, [588], [shift])
        return rejection_rate(
            lambda rng: fs.end_of_sample_test(level + fs.simulate.arfima(rng, 600, 0.3)), 600
        )

    assert 0.03 < rate(0) < 0.09
    assert rate(2.5) > 0.9


def test_us_inflation_fires_in_2008_and_2021_only(real):
    y = np.log(real("cpiaucsl_recent").asfreq("MS").interpolate()["1985":]).diff().dropna()
    fired = [
        f"{end:%Y-%m}" for end in y["2005":].index if fs.end_of_sample_test(y[:end]).rejects(0.01)
    ]
    episodes = (
        [month for month in fired if month < "2015"],
        [month for month in fired if month > "2015"],
    )
    assert [(months[0], months[-1]) for months in episodes] == [
        ("2008-11", "2009-09"),
        ("2021-10", "2022-10"),
    ]


@pytest.mark.parametrize("d", [0.3, 1.0, 1.7])
def test_the_one_step_errors_are_right_at_any_d(rng, d):
    x = fs.simulate.arfima(rng, 300, d)
    filtered = literal_fracdiff(x - 2, d)
    residuals = Model((), np.array([[d, 0.4, 2]])).residuals(x)
    assert residuals == pytest.approx(filtered - 0.4 * lag(filtered, 1), abs=1e-9)
