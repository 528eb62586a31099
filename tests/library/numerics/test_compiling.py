import os
import shutil
import subprocess
import sys
from pathlib import Path

import fracstat
from fracstat.numerics.compiling import NOTICE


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
