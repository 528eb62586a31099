import pytest

from benchmarks.calibration import claims, trial


@pytest.fixture(scope="module")
def trials():
    return [trial(120, number) for number in range(400)]


def failed(trials):
    return [claim for claim in claims(trials) if not claim.holds]


@pytest.mark.slow
def test_series_from_the_prior_get_calibrated_probabilities_and_intervals(trials):
    assert failed(trials) == []


def test_the_check_would_notice_overconfidence(trials):
    cubed = [one.probabilities**3 for one in trials]
    assert failed(
        [t._replace(probabilities=p / p.sum()) for t, p in zip(trials, cubed, strict=True)]
    )
    assert failed([one._replace(rank=0.5 + 1.2 * (one.rank - 0.5)) for one in trials])
