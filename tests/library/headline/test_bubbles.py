import numpy as np
import pytest

import fracstat as fs
from benchmarks.explosive import bubble
from fracstat.screening.bubbles import bubble_notes
from fracstat.series.sample import as_sample


def explosive_notes(notes):
    return [note for note in notes if "explosive" in note]


def row_of(analysis):
    (row,) = (row for row in analysis.rows() if row["test"] == "explosive_test")
    return row


def test_diagnose_says_that_the_root_is_explosive_and_analyse_says_it_once(rng):
    y = bubble(rng, 300, 1.03, 0.7, 1)
    (note,) = explosive_notes(fs.diagnose(y).notes)
    assert "at the end of the sample" in note and "take logs" in note
    analysis = fs.analyse(y)
    assert explosive_notes(analysis.notes) == [note]
    assert row_of(analysis)["details"]["episodes"][-1][1] == 300


def test_a_bubble_that_burst_is_dated(rng):
    (note,) = explosive_notes(fs.diagnose(bubble(rng, 200, 1.06, 0.4, 0.6)).notes)
    assert "burst" in note and "to observation 120" in note


def test_a_series_too_explosive_for_a_verdict_still_gets_the_note(rng):
    assert explosive_notes(fs.diagnose(bubble(rng, 200, 1.1, 0, 1)).notes)


@pytest.mark.parametrize("drift", [0, 1])
def test_ordinary_walks_rarely_get_the_note(rng, drift):
    walks = [(drift + fs.simulate.garch(rng, 300)).cumsum() for _ in range(200)]
    assert np.mean([bool(bubble_notes(as_sample(y), {}, 0)) for y in walks]) <= 0.03


def test_the_battery_seeks_no_explosive_root_in_a_stationary_series(rng):
    row = row_of(fs.analyse(rng.standard_normal(200)))
    assert row["status"] == "skipped" and "under 5%" in row["note"]


def test_the_bootstrap_setting_reaches_the_row(rng):
    y = rng.standard_normal(120).cumsum()
    assert "bootstrap=0" in row_of(fs.analyse(y, {"bootstrap": 0}))["note"]
