"""What a watchlist costs: python -m benchmarks.flows [--quick] [--write]

Every command starts Prefect's temporary server, as does the empty flow that it is compared with.
--quick takes 6 series of FRED-MD in place of all, and 60 in place of ten times all.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
import ruptures

from fracstat import simulate
from fracstat_flows.prefect_setup import DEFAULTS, QUIET
from fracstat_tasks.sources.fetch import columns_of
from fracstat_tasks.spec import make_spec
from fracstat_tasks.store.folder import Store

from .commands import FRACSTAT, Cost
from .fred_md import reference_file
from .harness import Targets, generator, publish, table

QUICK = "--quick" in sys.argv
REPEATS = 1 if QUICK else 3
EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def search_seconds() -> float:
    values, times = simulate.arfima(generator("flows"), 5000, 0.3), []
    for _ in range(7):
        started = time.perf_counter()
        ruptures.KernelCPD(kernel="linear", min_size=250).fit(values).predict(n_bkps=10)
        times.append(time.perf_counter() - started)
    return median(times)


def family_cost(*command: object) -> Cost:
    """The memory is the peak of the sum over the command, its workers and Prefect's server."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=output)
        while True:
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
        output.seek(0)
        assert status == 0, output.read().decode(errors="replace")
    return Cost(time.perf_counter() - started, peak / 1e6)


def watchlist(folder: Path, source: Path, copies: int) -> Path:
    """Each copy has a name of its own, and so is analysed and stored anew."""
    columns = columns_of(make_spec({"source": str(source), "column": "*"}))[:6] if QUICK else ["*"]
    text = f'[defaults]\nsource = {json.dumps(str(source))}\ntransform = "fred_md"\n'
    text += 'gaps = "interpolate"\nstale_after = 99999\n'
    for copy in range(copies):
        for number, column in enumerate(columns):
            text += f'[[series]]\nname = "{copy}.{number}"\ncolumn = {json.dumps(column)}\n'
    path = folder / f"{copies}.toml"
    path.write_text(text, "utf-8")
    return path


def main(folder: Path) -> None:
    source = reference_file("fred_md").resolve()
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.update(DEFAULTS | QUIET | {"PREFECT_HOME": str(folder / "prefect")})
    small, large = (watchlist(folder, source, copies) for copies in (1, 10))

    def fracstat(command: str, path: Path) -> Cost:
        return family_cost(FRACSTAT, command, path, "--data-dir", path.with_suffix(""))

    # This creates Prefect's database and compiles the kernels.
    family_cost(FRACSTAT, "run", "sample:nile", "--data-dir", folder / "first")
    search, run = search_seconds(), fracstat("run", small)
    pairs = [
        (family_cost(sys.executable, "-c", EMPTY_FLOW).seconds, fracstat("monitor", small).seconds)
        for _ in range(REPEATS)
    ]
    empty, monitor = map(median, zip(*pairs, strict=True))
    long = fracstat("run", large)
    few, many = (len(Store(path.with_suffix("")).rows("analyses")) for path in (small, large))
    assert many == 10 * few
    targets = Targets()

    def row(what: str, measured: str, ratio: float, most: float) -> list[str]:
        targets.check(what, ratio, at_most=most)
        return [what, measured, f"{ratio:.2f}"]

    rows = [
        row(
            f"`run` on {few} series of FRED-MD less an empty flow, in searches a series",
            f"{run.seconds:.1f} − {empty:.1f} s; a search is {1000 * search:.0f} ms",
            (run.seconds - empty) / few / search,
            2.5,
        ),
        row(
            f"`monitor` of those {few} with nothing new / an empty flow",
            f"{monitor:.1f} / {empty:.1f} s",
            monitor / empty,
            1.2,
        ),
        row(
            f"`run`, {many:,} / {few} series",
            f"{long.seconds:.0f} / {run.seconds:.0f} s",
            long.seconds / run.seconds,
            11,
        ),
        row(
            "the same, peak memory of all processes",
            f"{long.megabytes:,.0f} / {run.megabytes:,.0f} MB",
            long.megabytes / run.megabytes,
            2,
        ),
    ]
    publish("speed.md", "flows", table(["What", "Measured", "Ratio"], rows))
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
