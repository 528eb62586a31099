import subprocess
import sys

import pandas as pd
import pytest

from fracstat import InputError
from fracstat_tasks import load
from tests.support.steps import dated, save


def test_it_is_what_fetch_prints(fracstat):
    done = fracstat("fetch", "sample:gdp", "--transform", "log,diff", "--start", "2005")
    series = load("sample:gdp", transform=["log", "diff"], start=pd.Timestamp("2005-01-01"))
    lines = [f"{day:%Y-%m-%d},{value!r}" for day, value in series.items()]
    assert done.stdout.split() == ["date,value", *lines]


def test_a_note_is_kept_and_logged(tmp_path, caplog):
    values = dated(range(40))
    series = load(save(tmp_path / "x.csv", values.drop(values.index[5])))
    assert series.tolist() == values.tolist()
    assert series.attrs["notes"] == caplog.messages != []


@pytest.mark.parametrize(
    ("options", "reason"), [({"transfrom": "log"}, "'transform'"), ({"column": "*"}, "one series")]
)
def test_a_mistake_is_named(options, reason):
    with pytest.raises(InputError, match=reason):
        load("sample:macrodata", **options)


def test_it_imports_no_prefect(service, fred_key):
    service.series["X"] = dated([1, 2])
    code = (
        "import sys, fracstat_tasks; assert len(fracstat_tasks.load('fred:X')) == 2;"
        "assert 'prefect' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
