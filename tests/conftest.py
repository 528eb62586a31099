import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

# Tests run side by side, and threaded BLAS would only make them fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Nothing listens on port 9, so a test that forgets its stand-in still stays on this machine.
os.environ["FRACSTAT_FRED_URL"] = os.environ["FRACSTAT_YAHOO_URL"] = "http://127.0.0.1:9"
for variable in list(os.environ):
    if variable.startswith(("PREFECT_", "FRED_", "AWS_")) or variable.lower().endswith("_proxy"):
        del os.environ[variable]
os.environ.pop("FRACSTAT_DATA", None)
# With an endpoint and keys, an S3 client looks for nothing beyond this machine.
os.environ.update(
    AWS_ENDPOINT_URL="http://127.0.0.1:9",
    AWS_REGION="us-east-1",
    AWS_ACCESS_KEY_ID="dummy-key",
    AWS_SECRET_ACCESS_KEY="dummy-secret",
)
# Set before collection, which may simulate too. Commands that the tests start inherit it.
os.environ["FRACSTAT_CACHE"] = tempfile.mkdtemp(prefix="fracstat-cache-")
atexit.register(shutil.rmtree, os.environ["FRACSTAT_CACHE"], ignore_errors=True)

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest_plugins = [
    "tests.support.services",
    "tests.support.commands",
    "tests.support.desks",
    "tests.support.s3",
]


def stay_on_loopback(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple):
        assert arguments[1][0] in ("127.0.0.1", "::1", "localhost"), arguments[1]


sys.addaudithook(stay_on_loopback)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("FRACSTAT_REFERENCE_DATA")
    if not folder:
        pytest.skip("FRACSTAT_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def real(reference):
    def read(name):
        path = reference / "series" / f"{name}.csv"
        return pd.read_csv(path, index_col="date", parse_dates=True)["value"]

    return read


@pytest.fixture(scope="session")
def nile():
    from statsmodels.datasets import nile

    return nile.load_pandas().data["volume"].to_numpy()


@pytest.fixture(scope="session")
def log_vix():
    from arch.data import vix

    return np.log(vix.load()["vix"].dropna())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"server_url", "s3_endpoint", "browser"} & set(item.fixturenames):
            item.add_marker("slow")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FRACSTAT_FORBID_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nFRACSTAT_FORBID_SKIPS is set, and some tests were skipped.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
