"""Do the tests notice a small mistake? Plants those of planted_errors.toml, one at a time.

Each goes into a scratch copy of the tree. Words on the command line keep only the errors whose
file or meaning holds one of them. The exit status is 1 unless every error is caught.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[1]
IMPORT_ROOTS = (".", "tasks", "flows")
NOT_COPIED = shutil.ignore_patterns(".*", "data", "dist", "docs")
# Code that cannot run at all fails any test, which says nothing about the test.
CANNOT_RUN = re.compile(r"\b(Name|UnboundLocal|Import|ModuleNotFound|Attribute|Typing)Error\b")


@dataclass(frozen=True)
class PlantedError:
    """In `file`, the text `right` becomes `wrong`. One of `tests` must then fail."""

    meaning: str
    file: str
    right: str
    wrong: str
    tests: list[str]

    @property
    def module(self) -> str:
        return re.sub(r"^(tasks|flows)/|\.py$", "", self.file).replace("/", ".")

    def planted_in(self, tree: Path) -> str:
        """The file's text with the error in it."""
        text = (tree / self.file).read_text("utf-8")
        if (count := text.count(self.right)) != 1:
            raise ValueError(f"{self.file} holds {self.right!r} {count} times, not once.")
        return text.replace(self.right, self.wrong)


def listed_errors() -> list[PlantedError]:
    listing = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return [PlantedError(**entry) for entry in listing["error"]]


def check(errors: list[PlantedError], root: Path = ROOT) -> bool:
    """Print what becomes of each error, and say whether all were caught."""
    with tempfile.TemporaryDirectory(prefix="fracstat-planted-") as scratch:
        # The copies keep the files' times, by which numba knows that its cache is still good.
        sound = shutil.copytree(root, Path(scratch, "sound"), ignore=NOT_COPIED)
        if failure := first_failure(sound, sorted({t for error in errors for t in error.tests})):
            print(f"The tests fail with no error planted: {failure}")
            return False
        caught = 0
        for error in errors:
            tree = shutil.copytree(sound, Path(scratch, "planted"))
            fate, reason = fate_of(error, tree)
            shutil.rmtree(tree)
            caught += fate == "caught"
            print(f"{fate:<9}{error.file}: {error.meaning}\n{'':<9}{reason}", flush=True)
    print(f"{caught} of {len(errors)} planted errors were caught.")
    return caught == len(errors)


def fate_of(error: PlantedError, tree: Path) -> tuple[str, str]:
    """Whether it is "caught", "SURVIVED" or left the code "BROKEN", and the evidence."""
    (tree / error.file).write_text(error.planted_in(tree), "utf-8")
    forget_bytecode(tree / error.file)
    forget_kernels_that_import(tree / error.file)
    imported = python(tree, "-c", f"import {error.module}")
    if imported.returncode:
        return "BROKEN", imported.stderr.splitlines()[-1]
    failure = first_failure(tree, error.tests)
    if not failure:
        return "SURVIVED", " ".join(error.tests)
    return "BROKEN" if CANNOT_RUN.search(failure) else "caught", failure


def forget_bytecode(changed: Path) -> None:
    """Python trusts it while the file has the same size and was written in the same second."""
    for cached in changed.parent.glob(f"__pycache__/{changed.stem}.*.pyc"):
        cached.unlink()


def forget_kernels_that_import(changed: Path) -> None:
    """numba recompiles a changed file's kernels, but not its neighbours' that have them inlined."""
    for neighbour in changed.parent.glob("*.py"):
        if f".{changed.stem} import" in neighbour.read_text("utf-8"):
            for index in changed.parent.glob(f"__pycache__/{neighbour.stem}.*.nbi"):
                index.unlink()


def first_failure(tree: Path, tests: list[str]) -> str | None:
    """The first test that fails, and why."""
    report = tree / "junit.xml"
    run = python(tree, "-m", "pytest", "-xq", "--tb=no", f"--junitxml={report}", *tests)
    if run.returncode == 0:
        return None
    for case in ElementTree.parse(report).iter("testcase"):
        for problem in (*case.iter("failure"), *case.iter("error")):
            message = problem.attrib["message"].splitlines()[0]
            if message == "collection failure":
                message = "ImportError in collecting it"
            return f"{case.get('name')}: {message:.120}"
    raise RuntimeError(f"pytest could not run {tests}:\n{run.stdout}{run.stderr}")


def python(tree: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """With the tree's packages ahead of the installed ones."""
    path = os.pathsep.join(str(tree / folder) for folder in IMPORT_ROOTS)
    # No test needs pytest's plugins, which are slow to load.
    environment = os.environ | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)


if __name__ == "__main__":
    words = sys.argv[1:] or [""]
    chosen = [e for e in listed_errors() if any(word in f"{e.file} {e.meaning}" for word in words)]
    if not chosen:
        sys.exit(f"No planted error mentions {' or '.join(words)}.")
    sys.exit(not check(chosen))
