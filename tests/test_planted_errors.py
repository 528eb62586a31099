"""The list of planted errors stays true to the code, and its runner tells the fates apart."""

import py_compile
import re

import pytest

from benchmarks.planted_errors import ROOT, PlantedError, check, listed_errors


def test_each_error_has_one_place_in_its_file_and_tests_that_exist():
    for error in listed_errors():
        assert error.wrong != error.right
        compile(error.planted_in(ROOT), error.file, "exec")
        for test in error.tests:
            file, _, name = test.partition("::")
            assert f"def {name.partition('[')[0]}" in (ROOT / file).read_text("utf-8"), test


@pytest.fixture
def project(tmp_path):
    (tmp_path / "sums.py").write_text("def double(x):\n    return 2 * x\n")
    (tmp_path / "test_sums.py").write_text(
        "def test_two():\n    import sums\n    assert sums.double(2) == 4\n\n"
        "def test_mistaken():\n    assert 2 * 2 == 5\n"
    )
    return tmp_path


def planted(wrong, test="test_two"):
    return PlantedError("A slip", "sums.py", "2 * x", wrong, [f"test_sums.py::{test}"])


@pytest.mark.slow
def test_only_an_error_that_runs_and_fails_a_test_is_caught(project, capsys):
    assert not check([planted(wrong) for wrong in ("3 * x", "2 + x", "2 * (x", "2 * y")], project)
    fates = re.findall(r"(\w+) +sums.py", capsys.readouterr().out)
    assert fates == ["caught", "SURVIVED", "BROKEN", "BROKEN"]
    assert "2 * x" in (project / "sums.py").read_text()


def test_bytecode_that_python_would_trust_hides_no_error(project):
    trusted = py_compile.PycInvalidationMode.UNCHECKED_HASH
    py_compile.compile(project / "sums.py", invalidation_mode=trusted)
    assert check([planted("3 * x")], project)


def test_a_test_that_fails_anyway_catches_nothing(project, capsys):
    assert not check([planted("3 * x", "test_mistaken")], project)
    assert "fail with no error planted: test_mistaken" in capsys.readouterr().out
