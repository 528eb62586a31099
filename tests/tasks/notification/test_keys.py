from datetime import date

import pytest

from fracstat import InputError
from fracstat_tasks.sources.watchlist import load_specs
from fracstat_tasks.store.folder import headline
from tests.support.steps import look_at


def specs_of(tmp_path, defaults="", keys=""):
    path = tmp_path / "list.toml"
    entries = f'[[series]]\nsource = "sample:nile"\n{keys}\n[[series]]\nsource = "sample:vix"'
    path.write_text(f"[defaults]\n{defaults}\n{entries}")
    return load_specs([str(path)])


def test_a_series_overrides_the_defaults(tmp_path):
    defaults = 'alerts = ["surprise", "failing"]\nmuted_until = 2027-03-01'
    nile, vix = specs_of(tmp_path, defaults, 'alerts = []\nmuted_until = "2020-01-01"')
    assert (nile.alerts, nile.muted_until) == ((), date(2020, 1, 1))
    assert (vix.alerts, vix.muted_until) == (("surprise", "failing"), date(2027, 3, 1))


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ('alerts = ["suprise"]', "Unknown kind of alert 'suprise'; did you mean 'surprise'"),
        ("alerts = false", "alerts takes a list"),
        ("muted_until = 2027", "takes a day such as 2027-03-01, not 2027"),
        ('muted_until = "March"', "takes a day"),
    ],
)
def test_a_wrong_value_is_named(tmp_path, keys, error):
    with pytest.raises(InputError, match=f"series 1 .*{error}"):
        specs_of(tmp_path, keys=keys)


def test_the_keys_change_nothing_that_is_stored():
    plain, quiet = (
        headline(look_at("sample:nile", bootstrap=0, **keys).record) | {"created_at": None}
        for keys in ({}, {"alerts": ["failing"], "muted_until": "2027-03-01"})
    )
    assert plain == quiet
