"""`diagnose` against brute force, on series short enough to leave real doubt."""

from collections import Counter

import numpy as np
import pytest

import fracstat as fs
from fracstat.series.sample import as_sample
from fracstat.verdict.preparation.series import prepare

from .brute_force import CELL, brute_force

SERIES = {
    "skewed_walk": lambda rng: np.cumsum(rng.exponential(size=100) - 1),
    "change": lambda rng: fs.simulate.persistence_change(rng, 100, 60),
    "kink": lambda rng: (
        fs.simulate.arfima(rng, 100, ar=[0.5]) + fs.simulate.trend_breaks(100, [50], [0.1])
    ),
    "antipersistent": lambda rng: fs.simulate.arfima(rng, 100, -0.3),
}
CASES = ["nile", *SERIES]
# The integral over the short run may miss by 0.2 in logs, on each side of an odds ratio. And what
# lies six log units below the best is rough, which a few explanations together make about 1%.
LOG_ODDS, ROUGH = 0.4, 0.01


@pytest.fixture(scope="module")
def both(request, nile):
    y = nile if request.param == "nile" else SERIES[request.param](np.random.default_rng(0))
    return fs.diagnose(y, {"max_breaks": 1}), brute_force(prepare(as_sample(y)))


def slack(probability):
    return LOG_ODDS * probability * (1 - probability) + ROUGH


@pytest.mark.slow
@pytest.mark.parametrize("both", CASES, indirect=True)
def test_the_probabilities(both):
    verdict, masses = both
    labels, means = Counter(), Counter()
    for (label, mean, _), mass in masses.items():
        labels[label] += mass
        means[mean] += mass
    for found, expected in ((verdict.probabilities, labels), (verdict.mean_probabilities, means)):
        assert dict(found) == {key: pytest.approx(p, abs=slack(p)) for key, p in expected.items()}


@pytest.mark.parametrize("both", CASES, indirect=True)
def test_d_and_its_interval(both):
    verdict, masses = both
    ds, shares = np.array([(d, mass) for (*_, d), mass in masses.items()]).T
    widths = np.where(ds == ds.round(), 1e-9, CELL)

    def below(d):
        return shares @ np.clip((d - ds) / widths + 0.5, 0, 1)

    lower, upper = verdict.interval
    for level, d in ((0.025, lower), (0.5, verdict.d), (0.975, upper)):
        # A point mass holds a whole range of levels.
        assert below(d - 1e-6) - slack(level) <= level <= below(d + 1e-6) + slack(level)
