"""Real series that arch and statsmodels ship, for trying things offline."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ..errors import unknown
from ..interfaces import Fetched, Request, Source
from . import file

_MACRO = "statsmodels/datasets/macrodata/macrodata.csv"
# The package's file and the default column.
SAMPLES = {
    "core_cpi": ("arch/data/core_cpi/core-cpi.csv.gz", "CPILFESL"),
    "cpi": (_MACRO, "cpi"),
    "crude": ("arch/data/crude/crude.csv.gz", "Brent"),
    "default": ("arch/data/default/default.csv.gz", "BAA"),
    "gdp": (_MACRO, "realgdp"),
    "macrodata": (_MACRO, None),
    "nasdaq": ("arch/data/nasdaq/nasdaq.csv.gz", "Adj Close"),
    "nile": ("statsmodels/datasets/nile/nile.csv", "volume"),
    "sp500": ("arch/data/sp500/sp500.csv.gz", "Adj Close"),
    "vix": ("arch/data/vix/vix.csv.gz", "vix"),
    "wti": ("arch/data/wti/wti.csv.gz", "DCOILWTICO"),
}


def _as_file(request: Request) -> Request:
    """Reading the file spares the seconds that importing either package takes."""
    if request.id.lower() not in SAMPLES:
        raise unknown("sample", request.id, SAMPLES)
    location, column = SAMPLES[request.id.lower()]
    package, _, inside = location.partition("/")
    spec = find_spec(package)
    assert spec and spec.origin
    path = Path(spec.origin).parent / inside
    return replace(request, id=str(path), column=request.column or column)


def fetch(request: Request) -> Fetched:
    return file.fetch(_as_file(request))


SOURCE = Source(
    "sample",
    fetch,
    f"offline data: {', '.join(SAMPLES)}",
    columns=lambda request: file.columns(_as_file(request)),
)
