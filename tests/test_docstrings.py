"""Every public function gives its arguments, its result, its reference and an example that runs."""

import inspect
import os
import re
import subprocess
import sys

import pytest

from tests.support.commands import ROOT
from tests.support.public import failed_examples, library_functions, pipeline_functions

LIBRARY = library_functions()


def sections(function):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def omissions(function):
    found, signature = sections(function), inspect.signature(function)
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", found.get("Parameters", ""), re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(entries)))
    missing = sorted(described ^ (signature.parameters.keys() - {"self"}))
    if signature.return_annotation is not None and not found.keys() & {"Returns", "Yields"}:
        missing.append("Returns")
    if ">>> " not in found.get("Examples", ""):
        missing.append("Examples")
    # A method's reference is that of the function which made its result.
    is_statistics = function.__module__.startswith("fracstat.")
    if is_statistics and "self" not in signature.parameters and "References" not in found:
        missing.append("References")
    return missing


def test_every_docstring_is_complete():
    functions = LIBRARY | pipeline_functions()
    assert {"diagnose", "simulate.arfima", "Result.rejects", "monitor_flow"} <= functions.keys()
    assert {name: omissions(f) for name, f in functions.items() if omissions(f)} == {}


def test_an_incomplete_docstring_and_a_wrong_example_are_noticed():
    def halve(y, by=2) -> float:
        """Parameters
        ----------
        y, renamed
            Numbers.

        >>> 1 / 2
        2.0
        """

    assert omissions(halve) == ["by", "renamed", "Returns", "Examples"]
    assert "0.5" in failed_examples("halve", halve)


@pytest.mark.parametrize("name", LIBRARY)
def test_the_librarys_examples_run(name):
    assert not (report := failed_examples(name, LIBRARY[name])), report


def test_the_pipelines_examples_run(prefect, fracstat, tmp_path):
    """In a process of their own, since Prefect reads its settings once."""
    fracstat("run", "sample:nile")
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-m", "tests.support.public"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stdout + done.stderr
    assert (tmp_path / "backfilled" / "results").is_dir()
