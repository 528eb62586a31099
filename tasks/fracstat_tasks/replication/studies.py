"""The data of each study: from the services, or from a folder of files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..interfaces import Series
from ..sources.fred import api_key
from ..spec import SeriesSpec, make_spec
from . import change, memory
from .cells import Cell

# The day on which FRED held the data that Iacone, Nielsen and Taylor used.
VINTAGE = "2020-02-29"
REVISED = "These are today's revised data; with FRED_API_KEY set, the 2020 vintage is used."


@dataclass(frozen=True)
class Study:
    """`options` hold for both kinds of source, unless `file_options` replace them."""

    compute: Callable[[Series], Iterator[Cell]]
    source: str
    file: str
    options: dict[str, Any]
    file_options: dict[str, Any] = field(default_factory=dict)
    vintage: bool = False

    def spec(self, folder: Path | None) -> SeriesSpec:
        if folder:
            return make_spec({"source": self.file, **(self.file_options or self.options)}, folder)
        vintage = VINTAGE if self.vintage and api_key() else None
        return make_spec({"source": self.source, "vintage": vintage, **self.options})

    def cells(self, spec: SeriesSpec, y: Series) -> list[Cell]:
        revised = self.vintage and spec.location[0] == "fred" and not spec.vintage
        return [
            replace(cell, reason=REVISED)
            if revised and cell.status == "differs" and not cell.reason
            else cell
            for cell in self.compute(y)
        ]


def _cut(start: str, end: str, transform: str = "") -> dict[str, Any]:
    return {"start": start, "end": end, "transform": transform}


_CPI, _LOG = ("fred:CPIAUCSL", "cpiaucsl_2020.csv"), {"transform": "log"}
STUDIES = {
    "Bitcoin": Study(
        memory.bitcoin, "yahoo:BTC-USD", "btc_usd.csv", _cut("2014-09-17", "2019", "log,diff")
    ),
    "VIX": Study(memory.vix, "yahoo:^VIX", "vix.csv", _cut("2000", "2019")),
    "inflation": Study(memory.inflation, *_CPI, _cut("1970", "2019", "inflation"), vintage=True),
    "GDP": Study(
        memory.gdp, "fred:GDPC1", "gdpc1_2020.csv", _cut("1947", "2019", "log,diff"), vintage=True
    ),
    "log CPI": Study(
        memory.log_cpi, "fred:USACPIALLMINMEI", "cpi_oecd_us.csv", _cut("1970", "2018-01", "log")
    ),
    "inflation persistence": Study(
        change.inflation_persistence,
        *_CPI,
        _cut("1960", "2000", "resample:quarter,log,diff"),
        vintage=True,
    ),
    "realised volatility": Study(
        memory.realized_volatility,
        "yahoo:^GSPC",
        "sp500.csv",
        _cut("1950", "2019", "returns,realized_vol:month"),
    ),
    # By covered interest parity, the forward discount is the difference of the interest rates.
    "forward discount": Study(
        change.forward_discount,
        "fred:IR3TIB01USM156N",
        "forward.csv",
        _cut("1976", "1996-01") | {"minus": {"source": "fred:IR3TIB01GBM156N"}},
        {"column": "usdbp1", **_LOG, "minus": {"source": "forward.csv", "column": "usdbp", **_LOG}},
    ),
}
