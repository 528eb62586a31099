"""Alerts on the chart of the series."""

from datetime import date
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from fracstat_tasks.report.contents.episodes import episodes_of
from fracstat_tasks.report.figures.alert_figures import SHAPES, alerts_chart
from tests.support.steps import dated

SERIES = dated(np.arange(120.0), "2000")


def alert(episode, year, kind="surprise", direction=None, message="News."):
    row = {"episode": episode, "kind": kind, "direction": direction, "message": message}
    return row | {"sample_end": year and date(year, 1, 1)}


def test_one_sign_for_each_episode_about_the_data():
    rows = [
        alert("before the series", 1990),
        alert("a", 2001, "break"),
        alert("b", 2002, direction="down"),
        alert("a", 2003, direction="up"),
        alert("c", 2004, "verdict"),
        alert("d", 2005, "revision"),
        alert("e", 2006, "stale"),
        alert("f", None, "failing"),
        alert(None, 2007, direction="up"),
    ]
    signs = [(sign.shape, sign.y) for sign in alerts_chart(SERIES, rows).signs]
    assert signs == list(zip(SHAPES.values(), (12, 24, 48, 60), strict=True))
    assert [episode.key for episode in episodes_of(rows)][:7] == [None, *"fedcab"]


def test_an_undated_series_is_marked_at_the_length_of_the_sample():
    values = pd.Series(np.arange(100.0), pd.RangeIndex(2, 102))
    (sign,) = alerts_chart(values, [alert("a", None) | {"nobs": 50}]).signs
    assert (sign.x, sign.y) == (51, 49)


def test_a_crowd_is_stacked_and_its_text_stays_text():
    rows = [alert(f'"{i}', 2005, message="<b>&\x1b") for i in range(5)]
    svg = ElementTree.fromstring(alerts_chart(SERIES, rows).svg())
    links = svg.findall(".//{*}a")
    assert len({link[1].get("d") for link in links}) == 4
    texts = sorted(link[0].text for link in links)
    plain = "Data to 2005-01: <b>& "
    assert texts == [plain] * 3 + [f"{plain}\n(And 1 more at this spot.)"] * 2
