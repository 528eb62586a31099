"""The pipeline tells the verdict of an overlap that it knows of."""

import json

import numpy as np
import pytest

from fracstat import InputError
from fracstat_tasks.interfaces import Fetched
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import headline
from fracstat_tasks.transform.prepare import prepare
from tests.support.steps import dated, look_at, save


def prices(freq="MS"):
    return dated(np.exp(np.arange(400) ** 2 / 1e5), "1900", freq)


def overlap_used(raw, **options):
    spec = make_spec({"source": "x.csv", **options})
    return prepare(spec, raw).settings(spec).overlap


@pytest.mark.parametrize(
    ("transform", "freq", "overlap"),
    [
        ("yoy", "MS", 12),
        ("yoy", "QS", 4),
        ("yoy", "W", 52),
        ("resample:quarter,yoy", "MS", 4),
        ("yoy,diff", "MS", 12),
        ("yoy,abs", "MS", "auto"),
        ("yoy", "B", "auto"),
        ("inflation", "MS", "auto"),
    ],
)
def test_the_transforms_give_the_overlap(transform, freq, overlap):
    assert overlap_used((Fetched(prices(freq)),), transform=transform) == overlap


@pytest.mark.parametrize(
    ("units", "overlap"),
    [
        ("Percent Change from Year Ago", 12),
        ("Growth rate same period previous year", 12),
        ("Percent Change at Annual Rate", "auto"),
    ],
)
def test_the_sources_units_give_the_overlap(units, overlap):
    assert overlap_used((Fetched(prices(), meta={"units": units}),)) == overlap


def test_a_difference_overlaps_only_if_both_series_do():
    raw = (Fetched(prices()), Fetched(prices() ** 2))
    for other, overlap in (("yoy", 12), ("inflation", "auto")):
        minus = {"source": "y.csv", "transform": other}
        assert overlap_used(raw, transform="yoy", minus=minus) == overlap


def test_the_users_overlap_comes_first_even_as_text():
    assert overlap_used((Fetched(prices()),), transform="yoy", overlap="1") == 1
    with pytest.raises(InputError, match='overlap must be "auto" or a number'):
        make_spec({"source": "x.csv", "overlap": "year"})


def test_the_default_is_not_among_the_stored_settings(tmp_path, rng):
    path = save(tmp_path / "x.csv", dated(np.exp(rng.normal(0, 0.01, 150).cumsum())))
    stored = headline(look_at(path, transform="yoy", bootstrap=0).record)
    assert "overlap" not in json.loads(stored["settings"])
    assert json.loads(stored["posterior"])["overlap"] == 12
