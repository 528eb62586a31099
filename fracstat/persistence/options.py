"""The options of `persistence_test` that some of its statistics cannot honour."""

from ..checks import InputError
from ..series.sample import KnownBreaks


def check_options(
    statistic: str,
    functional: str,
    at: KnownBreaks,
    trend: str,
    broken: bool,
    break_at: KnownBreaks,
    lags: int | str,
    bootstrap: int,
) -> None:
    if statistic not in ("modified_ratio", "cusum_squares"):
        return
    modified = statistic == "modified_ratio"
    name = "modified ratio" if modified else "CUSUM of squares"
    no_breaks = "its J takes a break for a unit root" if modified else "it fits no breaks"
    for given, option, reason in (
        (at is not None, "at", "it searches over the dates"),
        (len(trend) > 2, f"trend={trend!r}", 'it is defined for "c" and "ct"'),
        (broken, "broken", no_breaks),
        (break_at is not None, "break_at", no_breaks),
        (modified and lags != "auto", "lags", "it needs no long-run variance"),
        (not modified and functional != "mean", "functional", "it compares two minima"),
        (bootstrap, "bootstrap", "those resamples are never I(1)"),
    ):
        if given:
            raise InputError(
                f"The {name} test takes no {option}, because {reason}; leave that out "
                "or choose another statistic."
            )
