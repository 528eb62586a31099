import numpy as np
import pytest

from benchmarks.null_tables import FAMILIES
from fracstat.joint.nulls import ONE_BREAK
from fracstat.memory.nulls import DIFFERENCING, QU
from fracstat.nulls.distribution import PROBABILITIES, NullDistribution, resampled
from fracstat.persistence.nulls import KNOWN_DATE, UNKNOWN_DATE
from fracstat.unit_roots.stationarity_null import STATIONARITY


def assert_critical_values(
    null, published, replications, lower_tail=False, levels=(0.1, 0.05, 0.01), rounding=5e-4
):
    """Each published critical value has its nominal p-value, within simulation error."""
    for level, value in zip(levels, published, strict=True):
        error = np.sqrt(level * (1 - level) * (1 / replications + 1 / null.draws))
        ends = sorted(
            null.significance(value + h, lower_tail)["pvalue"] for h in (-rounding, rounding)
        )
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


@pytest.mark.slow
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


@pytest.mark.parametrize(
    ("name", "level", "trend"),
    [
        ("ratio to_i1 max", (13.630, 18.183, 29.890), (6.924, 8.704, 12.858)),
        ("ratio to_i1 mean", (3.486, 4.611, 7.507), (2.324, 2.858, 4.231)),
        ("ratio to_i1 exp", (8.446, 12.583, 23.758), (2.998, 4.325, 8.091)),
        ("kpss to_i1 max", (0.783, 0.933, 1.265), (0.233, 0.271, 0.349)),
        ("kpss to_i1 mean", (0.301, 0.375, 0.541), (0.105, 0.123, 0.164)),
        ("kpss to_i1 exp", (-0.379, -0.302, -0.118), (-0.587, -0.569, -0.527)),
        ("lbi to_i1 max", (1.224, 1.586, 2.529), (0.690, 0.897, 1.443)),
        ("lbi to_i1 mean", (0.729, 0.987, 1.590), (0.297, 0.373, 0.563)),
        ("lbi to_i1 exp", (0.073, 0.346, 1.025), (-0.384, -0.296, -0.076)),
        ("lbi either max", (1.561, 1.974, 2.939), (0.866, 1.120, 1.650)),
        ("lbi either mean", (0.913, 1.214, 1.787), (0.354, 0.439, 0.638)),
        ("lbi either exp", (0.282, 0.613, 1.290), (-0.319, -0.221, 0.022)),
        ("ratio either max", (18.066, 22.720, 35.252), (8.598, 10.250, 14.916)),
        ("ratio either mean", (4.629, 5.883, 9.121), (2.877, 3.406, 4.852)),
        ("ratio either exp", (12.445, 17.016, 29.346), (4.346, 5.695, 9.860)),
    ],
)
def test_busetti_and_taylors_table_2_1(name, level, trend):
    assert_critical_values(UNKNOWN_DATE.null(f"{name} c"), level, 10_000)
    assert_critical_values(UNKNOWN_DATE.null(f"{name} ct"), trend, 10_000)


@pytest.mark.parametrize(
    ("statistic", "fraction", "level", "trend"),
    [
        ("ratio", 0.5, (4.107, 6.057, 12.095), (2.734, 3.675, 6.202)),
        ("lbi", 0.2, (0.502, 0.670, 1.056), (0.159, 0.199, 0.289)),
        ("lbi", 0.5, (0.757, 1.030, 1.687), (0.250, 0.312, 0.460)),
        ("lbi", 0.8, (1.026, 1.410, 2.347), (0.637, 0.872, 1.477)),
    ],
)
def test_table_2_1_at_known_dates(statistic, fraction, level, trend):
    assert_critical_values(KNOWN_DATE.null(f"{statistic} to_i1 c", fraction), level, 10_000)
    assert_critical_values(KNOWN_DATE.null(f"{statistic} to_i1 ct", fraction), trend, 10_000)


@pytest.mark.parametrize(
    ("terms", "published"),
    [(1, (10.9, 11.8, 13.5, 18.0)), (2, (13.6, 14.2, 15.6, 19.7)), (6, (21.9, 22.1, 23.0, 26.4))],
)
def test_dolado_rachinger_and_velascos_table_1(terms, published):
    for d, value in zip((-0.4, 0, 0.2, 0.4), published, strict=True):
        null = ONE_BREAK.null(f"{terms} terms and level", d, 10_000)
        assert_critical_values(null, [value], 100_000, levels=[0.05], rounding=0.05)


@pytest.mark.parametrize(
    ("nobs", "expected"), [(200, (10.5, 11.4, 12.0, 13.4)), (1000, (10.7, 11.8, 12.9, 15.4))]
)
def test_the_joint_null_depends_on_the_sample_size(nobs, expected):
    """Against a separate simulation whose values are good to about 0.3."""
    for d, value in zip((-0.4, 0, 0.2, 0.4), expected, strict=True):
        null = ONE_BREAK.null("1 terms and level", d, nobs)
        assert_critical_values(null, [value], 1e9, levels=[0.05], rounding=0.3)
