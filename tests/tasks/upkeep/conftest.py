import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.notification.watches import Watch, write_watches
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.runs.outcomes import store_results
from fracstat_tasks.store.folder import Store
from tests.support.steps import OLD_FORMATS, dated, look_at, run, save

TOMORROW = datetime.now(UTC).date() + timedelta(days=2)
VALUES = dated(np.random.default_rng(0).standard_normal(130))
VALUES.iloc[123:] += 12


def monitor(store, path, nobs, name="x"):
    look = look_at(save(path, VALUES[:nobs]), store, name=name, bootstrap=0)
    return monitor_look(store, look, VALUES.index[nobs - 1].date())


@pytest.fixture(scope="session")
def lived_in(tmp_path_factory):
    """x has a backfill, six looks over two years of data, and an open surprise.

    y is the data of x's first look, so the two share that snapshot.
    """
    folder = tmp_path_factory.mktemp("lived-in")
    store, path = Store(folder / "data"), folder / "x.csv"
    store_results(store, look_at(save(path, VALUES[:110]), name="x", end="1998-06-30", bootstrap=0))
    run(store, save(path, VALUES[:119]), name="y", bootstrap=0)
    for nobs in (119, 120, 121, 124, 125, 126):
        monitor(store, path, nobs)
    now = datetime.now(UTC)
    write_watches(store, [Watch(n, "w.toml", "{}", "h", None, None, None, None, now) for n in "xy"])
    build_reports(store)
    return store.root


@pytest.fixture
def store(lived_in, tmp_path):
    return Store(shutil.copytree(lived_in, tmp_path / "data"))


@pytest.fixture(params=OLD_FORMATS, ids=lambda path: path.name)
def old_store(request, tmp_path):
    return Store(shutil.copytree(request.param, tmp_path / "old"))
