import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
import os, pathlib, sys, time, psutil
import fracstat as fs
from fracstat import first_run

first_run._cores = lambda: int(sys.argv[1])
cache = pathlib.Path(os.environ["NUMBA_CACHE_DIR"])
with first_run.compiling_in_parallel():
    fs.local_whittle([i * i % 7 for i in range(50)])
    helpers = psutil.Process().children()
    while helpers and not any(cache.rglob("recursions.*.nbc")):
        assert helpers[0].status() != psutil.STATUS_ZOMBIE
        time.sleep(0.1)
print(len(helpers), len(psutil.Process().children()))
"""


def helpers_during_and_after(folder, cores):
    done = subprocess.run(
        [sys.executable, "-P", "-c", PROGRAM, str(cores)],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_helper_compiles_the_verdicts_kernels_only_on_the_first_run(tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit('a file of the user was imported')")
    assert helpers_during_and_after(tmp_path, cores=2) == ["1", "0"]
    assert helpers_during_and_after(tmp_path, cores=2) == ["0", "0"]


def test_one_core_gets_no_helper(tmp_path):
    assert helpers_during_and_after(tmp_path, cores=1) == ["0", "0"]
