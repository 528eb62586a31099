import pytest

from benchmarks import pinned_results
from benchmarks.pinned_results import current_pins, differences, pin_of, read_pins, repin
from fracstat.battery.members import METHODS_VERSION
from fracstat_tasks.store.schema import RESULTS

REPIN = "run `python -m benchmarks.pinned_results`"


def test_no_stored_result_changes_unless_the_methods_version_does():
    version, pinned = read_pins()
    assert version == METHODS_VERSION, f"The pins are those of version {version}; {REPIN}."
    changed = differences(pinned, current_pins())
    assert not changed, (
        f"These results changed: {', '.join(changed)}. If that is meant, raise METHODS_VERSION "
        f"unless version {version} is still unreleased, and {REPIN}."
    )
    assert {table for _, table, _ in pinned} == set(RESULTS)


def test_a_pin_forgives_rounding_error_and_nothing_else():
    def pin(d=0.3, rss=2e6, position=28, note="", odds='{"a": 0.2, "b": 0.2}'):
        return pin_of([{"d": d, "rss": rss, "position": position, "note": note, "odds": odds}])

    assert pin().matches(pin(d=0.3 + 1e-7, rss=2e6 + 1, odds='{"b": 0.2, "a": 0.20000001}'))
    moved = '{"a": 0.201, "b": 0.199}'
    for other in (
        pin(d=0.3001),
        pin(rss=2.0001e6),
        pin(position=29),
        pin(note="!"),
        pin(odds=moved),
    ):
        assert not pin().matches(other)


def test_rows_that_come_or_go_are_differences():
    old, new = (
        {("nile", "tests", test): pin_of([]) for test in ("adf", t)} for t in ("pp", "kpss")
    )
    assert differences(old, new) == ["nile tests pp", "nile tests kpss"]


def test_only_the_pins_of_an_unreleased_version_can_be_rewritten(tmp_path, monkeypatch):
    monkeypatch.setattr(pinned_results, "simulated", tuple)
    path, released = tmp_path / "pins.csv", max(pinned_results.RELEASED_METHODS)
    path.write_text("final")
    with pytest.raises(SystemExit, match="raise METHODS_VERSION"):
        repin(released, path)
    assert path.read_text() == "final"
    repin(released + 1, path)
    version, pins = read_pins(path)
    assert (version, differences(pins, current_pins())) == (released + 1, [])
