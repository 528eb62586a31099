import numpy as np
import pytest

from benchmarks.null_tables import FAMILIES
from fracstat.nulls.distribution import PROBABILITIES, NullDistribution, resampled
from fracstat.nulls.memory import DIFFERENCING, QU, STATIONARITY


def assert_critical_values(
    null, published, replications, lower_tail=False, levels=(0.1, 0.05, 0.01)
):
    """Each published critical value has its nominal p-value, within simulation error."""
    for level, value in zip(levels, published, strict=True):
        error = np.sqrt(level * (1 - level) * (1 / replications + 1 / null.draws))
        # The papers print three decimals.
        ends = sorted(null.significance(value + h, lower_tail)["pvalue"] for h in (-5e-4, 5e-4))
        assert ends[0] - 3.5 * error < level < ends[1] + 3.5 * error, (value, ends)


@pytest.mark.parametrize(
    ("trend", "d", "z", "kpss"),
    [
        ("c", 0.0, (-2.750, -3.025, -3.556), (0.347, 0.460, 0.736)),
        ("c", 0.4, (-2.600, -2.893, -3.432), (0.335, 0.440, 0.702)),
        ("c", 0.6, (-2.475, -2.767, -3.336), (0.321, 0.419, 0.661)),
        ("c", 1.4, (-2.564, -2.852, -3.425), (0.346, 0.460, 0.736)),
        ("ct", 0.0, (-2.989, -3.260, -3.806), (0.120, 0.148, 0.219)),
        ("ct", 0.4, (-3.090, -3.362, -3.913), (0.143, 0.182, 0.275)),
        ("ct", 0.7, (-3.021, -3.237, -3.670), (0.289, 0.380, 0.604)),
        ("ct", 1.0, (-3.128, -3.405, -3.954), (0.347, 0.460, 0.737)),
        ("ct", 1.4, (-2.692, -2.979, -3.523), (0.325, 0.424, 0.669)),
    ],
)
def test_shimotsus_tables_1_and_2(trend, d, z, kpss):
    assert_critical_values(DIFFERENCING.null(f"pp {trend}", d), z, 500_000, lower_tail=True)
    assert_critical_values(DIFFERENCING.null(f"kpss {trend}", d), kpss, 500_000)


@pytest.mark.parametrize(
    ("trim", "published"), [(0.02, (1.118, 1.252, 1.517)), (0.05, (1.022, 1.155, 1.426))]
)
def test_qus_table(trim, published):
    assert_critical_values(QU.null("w", trim), published, 10_000)


def test_kpss_without_a_break():
    assert_critical_values(STATIONARITY.null("c", 0), (0.347, 0.461, 0.743), 1e9)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_the_shipped_table_is_what_the_generator_gives(family):
    nobs, point = family.sizes[0], family.points[-1]
    rebuilt = family.simulate(family.draws_at(nobs), nobs, [point], **family.defaults)
    for statistic, quantiles in rebuilt.items():
        shipped = family.null(statistic, point, nobs).quantiles
        assert shipped == pytest.approx(quantiles[0], rel=1e-5, abs=1e-6), statistic


def test_beyond_the_table_a_pvalue_is_a_bound():
    uniform = NullDistribution(PROBABILITIES, 50_000)
    outcomes = [uniform.significance(x) for x in (-1, 0.7, 2)]
    assert [(o["pvalue_bound"], o["pvalue"]) for o in outcomes] == [
        (">", 0.999),
        (None, 0.3),
        ("<", 0.001),
    ]
    assert uniform.significance(0.05, lower_tail=True)["pvalue"] == 0.05
    assert NullDistribution(PROBABILITIES, 2000).significance(2)["pvalue"] == 0.005


def test_a_resampled_pvalue_is_a_rank():
    draws = np.arange(1.0, 200)
    assert resampled(190.5, draws)["pvalue"] == 0.05
    assert resampled(190.5, draws)["critical_values"][0.05] == 190
    assert resampled(500, draws)["pvalue_bound"] == "<"
