import json

import numpy as np
import pandas as pd
import pytest

import fracstat as fs
from fracstat.series.digits import resolving
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.report.contents.dossier import Dossier
from fracstat_tasks.report.contents.findings import Findings
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, run, save


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def analyse(store, tmp_path):
    """Stores a series under one name, and gives the track record that its page would show."""

    def record_after(series, file="x.csv", **options):
        if isinstance(series, pd.Series):
            save(tmp_path / file, series)
        else:
            np.savetxt(tmp_path / file, series)
        assert run(store, tmp_path / file, name="x", **options).error is None
        return Dossier.read(store, "x").track_record

    return record_after


@pytest.fixture
def noise(rng):
    return dated(50 + rng.standard_normal(140))


def pages(store):
    assert build_reports(store).problems == []
    return [next(store.root.glob(f"reports/series/*.{end}")).read_text() for end in ("html", "md")]


def test_the_stored_forecast_is_the_librarys(tmp_path, noise):
    findings = Findings(look_at(save(tmp_path / "x.csv", noise)).record)
    stored, verdict = findings.record["forecasts"].to_pandas(), fs.diagnose(noise)
    assert stored["horizon"].tolist() == list(range(1, 25))
    for coverage in (80, 95):
        expected = verdict.forecast(24, coverage=coverage / 100)
        assert stored["date"].tolist() == list(expected.index.date)
        assert stored[["median", f"lower_{coverage}", f"upper_{coverage}"]].to_numpy() == (
            pytest.approx(expected[["forecast", "lower", "upper"]].to_numpy())
        )
    priors = json.loads(findings.head["posterior"])["prior_probabilities"]
    assert priors == dict(verdict.prior_probabilities)


@pytest.mark.parametrize(
    ("freq", "horizon", "words"),
    [
        ("B", 20, ("on 1990-07-16 (80%: ", "on 1990-08-10 (")),
        ("MS", 24, ("in 2001-09 (80%: ", "in 2002-08 (")),
        ("QE", 8, ("in 2025Q1 (80%: ", "in 2025Q4 (")),
        (None, 12, ("at observation 141 (80%: ", "at observation 152 (")),
    ],
)
def test_the_outlook_is_in_the_series_own_periods(analyse, store, noise, freq, horizon, words):
    analyse(dated(noise.to_numpy(), freq=freq) if freq else noise.to_numpy())
    outlook = Dossier.read(store, "x").findings.outlook
    assert len(outlook.rows) == horizon
    assert all(part in outlook.sentence for part in words)
    page, summary = pages(store)
    assert 'id="forecast"' in page
    assert all(outlook.sentence in text and "95% interval" in text for text in (page, summary))
    assert "Past forecasts" not in page + summary


def test_irregular_dates_are_forecast_by_observation(analyse, store, noise, rng):
    days = pd.Timestamp("1990") + pd.to_timedelta(rng.integers(9, 25, len(noise)).cumsum(), "D")
    analyse(noise.set_axis(days)[:130])
    assert len(analyse(noise.set_axis(days)).cases) == 10
    assert all(text in pages(store)[0] for text in ("observation 141", 'id="past_forecasts"'))


def test_a_series_with_no_verdict_has_a_page_without_forecasts(analyse, store, noise):
    pegged = noise.where(np.arange(len(noise)) < 30, 1.0)
    assert analyse(pegged[:50]) is analyse(pegged[:60]) is None
    for text in pages(store):
        assert "stands still" in text
        assert not any(word in text for word in ("Forecast", "Outlook", "Past forecasts"))


@pytest.mark.parametrize(
    ("value", "difference", "text"),
    [
        (853.4, 330, "853"),
        (2.1449, 1.9, "2.1"),
        (-0.001, 1.9, "0.0"),
        (9.47123, 0.021, "9.471"),
        (21_345_678.9, 230_000, "21,346,000"),
        (1.23456e-9, 2e-11, "1.235e-09"),
        (1.23456e15, 2e14, "1.23e+15"),
    ],
)
def test_numbers_have_the_digits_that_matter(value, difference, text):
    assert resolving(value, difference) == text


def test_past_forecasts_are_scored_against_what_followed(analyse, store, noise):
    noise.iloc[125] += 20
    for end in (110, 124):
        analyse(noise[:end])
    record = analyse(noise)
    cases = {h: [] for h in range(1, 25)}
    for end in (110, 124):
        verdict = fs.diagnose(noise[:end])
        narrow, wide = (verdict.forecast(24, coverage=coverage) for coverage in (0.8, 0.95))
        for h, (day, outcome) in enumerate(noise[end : end + 24].items(), 1):
            inside = [band.lower[day] <= outcome <= band.upper[day] for band in (narrow, wide)]
            errors = [abs(outcome - guess) for guess in (wide.forecast[day], noise.iloc[end - 1])]
            cases[h].append([*inside, *errors])
    expected = [[*np.mean(rows, axis=0), len(rows)] for rows in cases.values()]
    assert record.by_horizon().to_numpy() == pytest.approx(np.array(expected))
    means = np.mean([row for rows in cases.values() for row in rows], axis=0)
    assert record.summary.startswith(
        f"Of 40 outcomes from 2 earlier forecasts, {means[0]:.0%} fell inside the 80% interval "
        f"and {means[1]:.0%} inside the 95% interval. "
        f"The median's mean error was {means[2] / means[3]:.2f} times"
    )
    assert [row[:2] for row in record.table()[1]][-2:] == [["12", "2"], ["24", "1"]]
    page, summary = pages(store)
    assert all(f'id="{name}"' in page for name in ("past_forecasts", "forecast_errors"))
    assert record.summary in summary


@pytest.mark.parametrize("other", [{"transform": "abs"}, {"max_breaks": 2}])
def test_a_forecast_under_other_transforms_or_settings_is_not_scored(analyse, noise, other):
    analyse(noise[:120], **other)
    assert analyse(noise) is None


def test_a_revision_is_scored_but_not_a_new_base_or_another_series(analyse, noise):
    analyse(noise[:105] + 0.1, file="other.csv")
    analyse(noise[:110] * 2)
    analyse(noise[:115] + 0.1)
    analyse(noise[:120], file="renamed.csv")
    record = analyse(noise)
    assert set(record.cases["origin"]) == {115, 120}
    assert "leaves out 2 forecasts" in record.summary


def test_outcomes_are_found_by_date_when_the_oldest_data_are_dropped(analyse, noise):
    analyse(noise[:120])
    assert analyse(noise[10:]).cases["outcome"].tolist() == pytest.approx(noise[120:].tolist())


def test_without_dates_only_the_same_values_are_scored(analyse, noise):
    values = noise.to_numpy()
    analyse(values[:120])
    assert analyse(values).cases["outcome"].tolist() == pytest.approx(values[120:132])
    assert analyse(values[1:]) is None
