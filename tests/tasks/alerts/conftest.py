import pytest

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, save


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def noise(rng):
    return dated(rng.standard_normal(400))


@pytest.fixture
def look(store, tmp_path):
    """One look at a series, on the day of its last value. It gives the outcome and the alerts."""

    def at(series, **options):
        seen = look_at(save(tmp_path / "x.csv", series), name="x", bootstrap=0, **options)
        return monitor_look(store, seen, series.index[-1].date())

    return at


@pytest.fixture
def fred_md(reference):
    from benchmarks.forecasts.cases import fred_md_series

    return fred_md_series()
