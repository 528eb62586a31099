"""The applications of the papers on the order of integration."""

from collections.abc import Callable, Iterator
from typing import Any

import fracstat as fs
from fracstat.series.plurals import counted
from fracstat.series.sample import as_sample

from ..interfaces import Series
from .cells import Cell, compare, illustrate, published

INT = "Iacone, Nielsen and Taylor"
INEXACT = "The exact search differs at 3 and from 6 breaks; the paper's is numerical from 4."
Reason = Callable[[str, int], str | None]


def _t_table(title: str, name: str, y: Series, reason: Reason, **options: Any) -> Iterator[Cell]:
    sample = as_sample(y)
    for m, row in published(name).items():
        for k, theirs in enumerate(row):
            result = fs.memory_test(
                sample, breaks=k, bandwidth=m if m == "auto" else int(m), **options
            )
            yield compare(title, f"m = {m}", f"k = {k}", result.statistic, theirs, reason(m, k))


def _choices(
    title: str, search: fs.BreakSearch, bic: str, hqic: str, reason: str | None = None
) -> Iterator[Cell]:
    for criterion, theirs in (("bic", bic), ("hqic", hqic)):
        yield compare(
            title,
            f"breaks by {criterion.upper()}",
            "value",
            search.select(criterion).n_breaks,
            theirs,
            reason,
        )


def _dates(
    title: str, ours: list[str], theirs: list[str], reason: str | None = None
) -> Iterator[Cell]:
    for i, pair in enumerate(zip(ours, theirs, strict=True), 1):
        yield compare(title, f"break {i} of {len(theirs)}", "value", *pair, reason)


def bitcoin(y: Series) -> Iterator[Cell]:
    def reason(m: str, k: int) -> str | None:
        return (
            "Probably a misprint: the rest of its row and column match."
            if (m, k) == ("auto", 1)
            else None
        )

    yield from _t_table(f"{INT}, Table 1 (Bitcoin)", "bitcoin", y, reason)
    title, search = f"{INT}, Bitcoin breaks", fs.find_breaks(y, max_breaks=3)
    yield from _choices(title, search, "0", "2")
    yield from _dates(
        title, [f"{day:%Y-%m-%d}" for day in search.fits[2].dates], ["2017-03-24", "2017-12-16"]
    )


def vix(y: Series) -> Iterator[Cell]:
    def reason(m: str, k: int) -> str | None:
        if k == 3 or k >= 6:
            return INEXACT
        return "With d0 = 0.4 the automatic bandwidth can differ by 1." if m == "auto" else None

    options = {"max_breaks": 10, "spacing": 0.05}
    yield from _t_table(f"{INT}, Table 2 (VIX)", "vix", y, reason, **options)
    yield from _t_table(f"{INT}, Table 3 (VIX, d0 = 0.4)", "vix_d04", y, reason, d0=0.4, **options)
    yield from _choices(
        f"{INT}, VIX breaks", fs.find_breaks(y, max_breaks=10, spacing=0.05), "9", "10", INEXACT
    )


def inflation(y: Series) -> Iterator[Cell]:
    yield from _t_table(f"{INT}, Table 4 (inflation)", "inflation", y, lambda m, k: None)
    title, search = f"{INT}, inflation breaks", fs.find_breaks(y)
    yield from _choices(title, search, "3", "4")
    theirs = ["1977-08", "1982-07", "1991-01", "2008-07"]
    yield from _dates(title, [f"{day:%Y-%m}" for day in search.fits[4].dates], theirs)


def gdp(y: Series) -> Iterator[Cell]:
    ours = [f"{day.year}Q{day.quarter}" for day in fs.find_breaks(y).fits[3].dates]
    yield from _dates(f"{INT}, GDP breaks", ours, ["1973Q2", "1982Q3", "2000Q2"])


def log_cpi(y: Series) -> Iterator[Cell]:
    title = "Iacone, Leybourne and Taylor, log CPI"
    reason = (
        "The paper seems to drop the first observations from the AR fit; its formulas keep them."
    )
    for d0, breaks, lm, fraction, order in (
        (0.0, 1, "19.80", "0.32", "2"),
        (1.0, 1, "1.74", "0.26", "1"),
        (1.0, 0, "72.33", None, "1"),
        (1.3, 1, "7.715", None, None),
        (1.3, 0, "1.187", None, None),
    ):
        result = fs.trend_memory_test(y, d0, breaks=breaks)
        row = f"d = {d0:g}, {counted(breaks, 'break')}"
        yield compare(title, row, "LM", result.details["lm"], lm, reason)
        yield compare(title, row, "rejects at 5%", str(result.rejects()), str(float(lm) > 3.841))
        if fraction:
            yield compare(title, row, "break at", result.break_positions[0] / len(y), fraction)
        if order:
            yield compare(title, row, "AR order", result.settings["ar"], order)
    yield compare(
        title, "exact local Whittle", "d", fs.exact_local_whittle(y, trend="ct").d, "1.30"
    )


def realized_volatility(y: Series) -> Iterator[Cell]:
    title = "Shimotsu's procedure on monthly S&P 500 volatility"
    reason = "The paper's intraday data are not public; these are from daily returns."
    for power in (0.6, 0.65, 0.7, 0.75):
        m = int(len(y) ** power)
        yield illustrate(
            title, f"m = {m}", "d", f"{fs.exact_local_whittle(y, bandwidth=m).d:.3f}", reason
        )
        tests = {
            **{f"W_c, b = {b}": fs.sample_split_test(y, blocks=b, bandwidth=m) for b in (2, 4)},
            "Z_t": fs.differencing_test(y, statistic="pp", bandwidth=m),
            "KPSS": fs.differencing_test(y, bandwidth=m),
        }
        for name, result in tests.items():
            yield illustrate(
                title, f"m = {m}", name, f"{result.statistic:.2f} (p {result.pvalue:.2f})", reason
            )
