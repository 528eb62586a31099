import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fracstat import InputError, minimum_d
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.spec import make_spec
from fracstat_tasks.transform.prepare import prepare
from tests.support.statistics import literal_fracdiff
from tests.support.steps import as_dict, dated, read, save

prices = st.lists(st.floats(0.01, 1e6), min_size=14, max_size=60)


def prepared(series, transform, **options):
    return prepare(
        make_spec({"source": "x.csv", "transform": transform, **options}), (Fetched(series),)
    )


def apply(series, transform, **options):
    return prepared(series, transform, **options).values


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("log", np.log([1, 2, 8, 4])),
        ("diff", [1, 6, -4]),
        ("returns", 100 * np.log([2, 4, 0.5])),
        ("inflation", 1200 * np.log([2, 4, 0.5])),
        ("diff,abs", [1, 6, 4]),
        ("square", [1, 4, 64, 16]),
    ],
)
def test_by_hand(transform, expected):
    assert apply(dated([1, 2, 8, 4]), transform).tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("freq", "per_year"), [("YS", 1), ("QE", 4), ("BME", 12), ("W-FRI", 52), ("B", 252), ("D", 365)]
)
def test_inflation_is_annualised_by_the_calendar(freq, per_year):
    series = dated(np.exp(np.arange(40) / 100), freq=freq)
    assert apply(series, "inflation").to_numpy() == pytest.approx(per_year)


@given(prices)
def test_yoy_is_the_sum_of_a_years_returns(values):
    summed = apply(dated(values), "returns").rolling(12).sum().dropna()
    assert as_dict(apply(dated(values), "yoy")) == pytest.approx(as_dict(summed), abs=1e-8)


def test_daily_yoy_looks_back_to_the_last_trading_day():
    series = dated(np.arange(1, 400), "2018-01-01", "B")
    assert apply(series, "yoy")["2019-01-07"] == pytest.approx(
        100 * np.log(series["2019-01-07"] / series["2018-01-05"])
    )


@given(prices, st.floats(0.1, 1000))
def test_returns_are_free_of_units_and_keep_their_levels(values, unit):
    result = prepared(dated(values) * unit, "returns")
    assert result.values.to_numpy() == pytest.approx(100 * np.diff(np.log(values)), abs=1e-8)
    logs = 100 * np.log(np.array(values) / values[0])
    assert result.undifferenced.to_numpy() == pytest.approx(logs, abs=1e-8)
    assert prepared(dated(values), "returns,abs").undifferenced is None


@pytest.mark.parametrize(("d", "weight"), [(0.4, 1), (0.625, 0.5), (0.9, 0)])
def test_fracdiff_removes_the_level_with_shimotsus_weight(rng, d, weight):
    x = 50 + rng.standard_normal(60)
    expected = literal_fracdiff(x - weight * x.mean() - (1 - weight) * x[0], d)
    assert apply(dated(x), f"fracdiff:{d}").to_numpy() == pytest.approx(expected)


def test_fracdiff_auto_is_fracdiff_at_the_least_d_for_the_level(rng):
    walk = dated(100 + rng.standard_normal(400).cumsum())
    chosen = []
    for level in (0.1, 0.01):
        result = prepared(walk, "fracdiff:auto", level=level)
        chosen.append(d := minimum_d(walk, level=level).d)
        assert f"chose d = {d:.2f}" in result.notes[0]
        assert f"at {level:.0%}" in result.notes[0]
        assert result.values.equals(apply(walk, f"fracdiff:{d:.2f}"))
    assert 0 < chosen[0] < chosen[1]


def test_resampling_takes_means_and_drops_an_unfinished_period():
    result = prepared(dated(range(1, 9)), "resample:quarter")
    assert as_dict(result.values) == {"1990-01-01": 2, "1990-04-01": 5}
    assert "unfinished quarter, 1990Q3" in result.notes[0]


def test_a_month_ends_on_its_last_trading_day():
    days = dated(np.ones(100), "2024-01-01", "B").drop(pd.Timestamp("2024-03-29"))
    assert len(apply(days, "resample:month", end="2024-03")) == 3
    assert len(apply(days, "resample:month", end="2024-03-27")) == 2
    assert len(apply(dated(np.ones(21), "2024-06-01", "B")[:"2024-06"], "resample:month")) == 1


def test_realized_volatility_takes_prices_or_returns(rng):
    series = dated(np.exp(np.cumsum(rng.standard_normal(70)) / 100), "2024-01-01", "B")
    february = 100 * np.log(series).diff()["2024-02"]
    for transform in ("realized_vol:month", "returns,realized_vol:month"):
        result = apply(series, transform)
        assert len(result) == 3
        assert result["2024-02-01"] == pytest.approx(np.log(np.sqrt((february**2).sum())))


@given(prices)
def test_deseasonalize_levels_the_seasons_at_the_overall_mean(values):
    result = apply(dated(values, freq="QS"), "deseasonalize")
    assert result.groupby(result.index.quarter).mean().to_numpy() == pytest.approx(np.mean(values))


def test_fred_md_applies_each_columns_code(tmp_path):
    rows = [f"{month}/1/2000" + f",{value}" * 7 for month, value in enumerate([1, 2, 8, 4], 1)]
    path = tmp_path / "md.csv"
    path.write_text("\n".join(["sasdate,a,b,c,d,e,f,g", "Transform:,1,2,3,4,5,6,7", *rows]))
    expected = [4, -4, -10, np.log(4), np.log(0.5), np.log(0.125), -3.5]
    options = {"transform": "fred_md", "date_order": "month-first"}
    last = [read(path, column=name, **options).values.iloc[-1] for name in "abcdefg"]
    assert last == pytest.approx(expected)


def test_minus_subtracts_another_transformed_column(tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text("date,spot,forward\n2000-01-01,1,\n2000-02-01,2,4\n2000-03-01,4,2\n")
    minus = {"source": str(path), "column": "spot", "transform": ["log"]}
    values = read(path, column="forward", transform="log", minus=minus).values
    assert as_dict(values) == pytest.approx({"2000-02-01": np.log(2), "2000-03-01": -np.log(2)})


def test_minus_aligns_months_however_they_are_dated(tmp_path):
    other = save(tmp_path / "b.csv", dated(np.arange(12) ** 2, freq="BME"))
    prepared = read(
        save(tmp_path / "a.csv", dated(np.zeros(12), freq="ME")), minus={"source": str(other)}
    )
    assert (prepared.values.tolist(), prepared.notes) == ([-(i**2) for i in range(12)], ())


@pytest.mark.parametrize(
    ("end", "last"), [("1990", 12), ("1990Q2", 6), ("1990-05", 5), ("1990-05-30", 4)]
)
def test_the_cut_is_inclusive_and_comes_before_the_transforms(end, last):
    values = apply(dated(np.cumsum(range(1, 25)), freq="ME"), "diff", start="1990-02", end=end)
    assert values.tolist() == list(range(3, last + 1))


@pytest.mark.parametrize(
    ("series", "transform", "cause"),
    [
        (dated([18.3, -37.6, 10.0], "2020-04-19", "D"), "returns", "-37.6 at 2020-04-20"),
        (pd.Series([1.0, 2, 3]), "inflation", "undated"),
        (dated([1, 2, 3], freq="QS"), "resample:month", "cannot split"),
        (dated([1, 2, 3]), "yoy", "No observations are left"),
        (dated([1, 2, 3]), "fred_md", "Transform row"),
        (dated([1, 2, 3]), "fracdiff", "needs a number"),
        (dated([1, 2, 3]), "fracdiff:best", "or fracdiff:auto"),
        (dated([1, 2, 3]), "fracdiff:auto", "at least 30"),
        (dated([1, 2, 3]), "resample:week", "resample:month"),
        (dated([1, 2, 3]), "log:10", "no argument"),
    ],
)
def test_errors_name_their_cause(series, transform, cause):
    with pytest.raises(InputError, match=cause):
        apply(series, transform)


def test_realized_volatility_weighs_all_the_evidence(rng):
    steps = dated(rng.standard_normal(70), "2024-01-01", "B")
    for prices in (50 + steps.cumsum(), steps.cumsum() + 3 - np.arange(70) / 2):
        prices.iloc[40] = -37.63
        with pytest.raises(InputError, match="Cannot take the log"):
            apply(prices, "realized_vol:month")
    returns = steps + 0.5
    expected = np.log(np.sqrt((returns["2024-02"] ** 2).sum()))
    assert apply(returns, "realized_vol:month")["2024-02-01"] == pytest.approx(expected)


@pytest.mark.parametrize("start", ["2000-01-01", "2000-02-01"])
def test_a_value_every_two_months_has_a_calendar(start):
    index = dated(np.exp(0.01 * np.arange(20)), start, "2MS")
    assert apply(index, "inflation").tolist() == pytest.approx([6] * 19)
    assert apply(index, "yoy").tolist() == pytest.approx([6] * 14)
    assert apply(index.drop(index.index[5]), "log").index.equals(index.index)
    with pytest.raises(InputError, match="cannot split two-monthly"):
        apply(index, "resample:quarter")
