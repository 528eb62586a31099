import dataclasses
import pickle
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest

import fracstat as fs
from tests.support.steps import dated

ODD = '<script>alert("x")</script> & $a$ \x1b[2J'


@pytest.fixture(scope="module")
def y():
    return dated(np.random.default_rng(5).standard_normal(200) + np.repeat([0, 2], 100))


@pytest.mark.parametrize(
    "make",
    [
        *(fs.diagnose, fs.analyse, fs.memory_test, fs.fit_arfima, fs.fit_arfi, fs.find_breaks),
        *(fs.local_whittle, fs.find_joint_breaks, fs.find_persistence_change, fs.minimum_d),
    ],
)
def test_html_has_the_printed_words_and_text_stays_text(y, make):
    result = dataclasses.replace(make(y.rename(ODD)), notes=(ODD,))
    html = result._repr_html_()
    tree = ElementTree.fromstring(html)
    assert {element.tag for element in tree.iter()} <= {"div", "p", "b", "table", "tr", "th", "td"}
    assert " ".join(tree.itertext()).split() == str(result).split()
    assert ODD.replace("\x1b", " ") in unescape(html)
    assert "\x1b" not in html + str(result)


def test_one_fit_of_a_search_gives_its_dates_as_periods(y):
    fit = fs.find_breaks(y).fits[1]
    assert f">{fit.dates[0]:%Y-%m}<" in fit._repr_html_()


def test_a_verdict_prints_the_same_after_pickling(y):
    verdict = fs.diagnose(y)
    assert str(pickle.loads(pickle.dumps(verdict))) == str(verdict) == repr(verdict)
