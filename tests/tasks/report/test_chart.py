import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from fracstat.plots import INK
from fracstat_tasks.report.figures.scale import off_scale_words, on_scale
from fracstat_tasks.report.svg.chart import Chart
from fracstat_tasks.report.svg.ticks import date_ticks, number_ticks
from tests.support.steps import dated


def days(*dates):
    return np.array(dates, "datetime64[D]").astype(float)


@pytest.mark.parametrize(
    ("ticks", "labels"),
    [
        (number_ticks(-0.31, 0.52, 6), ["-0.2", "0.0", "0.2", "0.4"]),
        (number_ticks(0, 2.1e13, 6), ["0", "5T", "10T", "15T", "20T"]),
        (number_ticks(1e6, 1e6 + 3, 3), ["1.000000M", "1.000001M", "1.000002M", "1.000003M"]),
        (number_ticks(1e-9, 3.2e-9, 3), ["1e-09", "2e-09", "3e-09"]),
        (number_ticks(-0.1, 1.1, 6, whole=True), ["0", "1"]),
        (date_ticks(*days("0622-01-01", "1284-01-01"), 6), ["800", "1000", "1200"]),
        (
            date_ticks(*days("2020-02-10", "2020-11-01"), 6),
            ["2020-03", "2020-05", "2020-07", "2020-09", "2020-11"],
        ),
    ],
)
def test_ticks(ticks, labels):
    assert [label for _, label in ticks] == labels


def test_a_line_lies_on_its_ticks_and_has_its_gaps():
    chart = Chart()
    chart.line([0, 1, 2, 3, 4], [0, 10, np.nan, 20, 30], INK, "a < b")
    svg = ElementTree.fromstring(base64.b64decode(chart.data_uri().partition(",")[2]))
    texts = {node.text: node for node in svg.iter() if node.tag.endswith("text")}
    first, second = (re.findall(r"[\d.]+", part) for part in svg[0].get("d").split("M")[1:])
    assert float(first[2]) == float(texts["1"].get("x"))
    assert float(second[3]) == pytest.approx(float(texts["30"].get("y")), abs=4)
    assert "a < b" in texts


def test_a_few_extreme_values_are_cut_and_named(rng):
    y = dated(rng.standard_normal(600))
    assert (on_scale(y) is y, off_scale_words(y)) == (True, "")
    y.iloc[[100, 200]] = -40, 90
    assert (on_scale(y) != y).to_numpy().nonzero()[0].tolist() == [100, 200]
    assert on_scale(y).abs().max() < 8
    assert off_scale_words(y).endswith(": 90 (2006-09), -40 (1998-05).")
