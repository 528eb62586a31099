import dataclasses
import pickle

import pytest

import fracstat as fs


@pytest.fixture
def result(rng):
    return fs.memory_test(rng.standard_normal(100), breaks=1)


def test_is_frozen_and_pickles(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0
    with pytest.raises(TypeError, match="frozen"):
        result.settings["d0"] = 1
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_prints_as_a_table_with_text_escaped(result):
    assert f"statistic        {result.statistic:.3f}" in str(result)
    assert "&lt;b&gt;" in dataclasses.replace(result, notes=("<b>",))._repr_html_()


def test_never_holds_nan(result):
    with pytest.raises(fs.InputError, match="undefined"):
        dataclasses.replace(result, statistic=float("nan"))
