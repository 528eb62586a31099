import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fracstat
from fracstat.numerics.numba_internals import NOTICE

pytestmark = pytest.mark.slow


def test_a_read_only_install_compiles_once_and_says_so(tmp_path):
    """Files stand where the cache folders would go, which stops root too."""
    package = tmp_path / "site" / "fracstat"
    shutil.copytree(Path(fracstat.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    unset = ("NUMBA_CACHE_DIR", "FRACSTAT_CACHE", "XDG_CACHE_HOME")
    env = {key: value for key, value in os.environ.items() if key not in unset}
    env |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    code = "import fracstat as fs; fs.local_whittle([i * i % 7 for i in range(50)]); print(fs)"
    first, second = (
        subprocess.run(
            [sys.executable, "-c", code],
            cwd=package.parent,
            env=env,
            capture_output=True,
            text=True,
        )
        for _ in range(2)
    )
    assert all(str(package) in run.stdout for run in (first, second)), first.stderr
    assert (first.stderr, second.stderr) == (NOTICE + "\n", "")


def test_kernels_run_when_numba_has_moved_its_internals():
    """numba keeps its own references, so the names vanish only for those who import them later."""
    values = [i * i % 7 + i // 9 for i in range(50)]
    code = (
        "import sys, numba, fracstat as fs; numba.njit(lambda: 1)()\n"
        "del numba.core.event\n"
        "for m in ('event', 'caching', 'runtime.nrt'): sys.modules['numba.core.' + m] = None\n"
        f"print(fs.local_whittle({values}).d)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == pytest.approx(fracstat.local_whittle(values).d)
