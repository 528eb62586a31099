"""The options that commands share, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from .wildcards import expand_all, expand_one

Options = dict[str, Any]
Declared = dict[str, tuple[type, str]]
Command = Callable[..., None]

SOURCE_HELP = "fred:CPIAUCSL, yahoo:BTC-USD, sample:vix, or a file's path"
Source = Annotated[str, typer.Argument(metavar="SOURCE", help=SOURCE_HELP, callback=expand_one)]
Targets = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...", help=f"{SOURCE_HELP}; or a WATCHLIST.toml", callback=expand_all
    ),
]
DataDir = Annotated[
    str | None,
    typer.Option(
        metavar="FOLDER",
        help="A folder or s3://BUCKET/PREFIX for results. Default: FRACSTAT_DATA, else ./data.",
        show_default=False,
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1,
        help="Local processes. Default: the cores, if there is much new work.",
        show_default=False,
    ),
]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")]

SERIES: Declared = {
    "transform": (list[str], "Steps in order, such as log,diff. `fracstat plugins` lists them."),
    "start": (str, "First date, before the transforms: 1970, 1970Q1, 1970-01 or 1970-01-31."),
    "end": (str, "Last date, inclusive: 2019 covers the whole year."),
    "column": (
        str,
        "The column to read, or the row if dates run across; '*' makes a series of each.",
    ),
    "where": (list[str], "COLUMN=VALUE keeps the matching rows; COLUMN=* makes a series of each."),
    "name": (str, "The name to store results under."),
    "vintage": (str, "FRED data as known on this day. Needs FRED_API_KEY."),
    "gaps": (str, "interpolate, drop or error. Default: interpolate up to two periods."),
}
FILE: Declared = {
    "date_column": (str, "The column of dates."),
    "date_order": (str, "day-first, month-first or year-first."),
    "decimal": (str, "The decimal mark: . or ,"),
    "missing": (list[str], "Codes for a missing value, such as -999,C; none keeps every number."),
    "dash": (str, "What a dash in place of a number means: zero or missing."),
    "sheet": (str, "The workbook's sheet, or the file in a zip."),
    "table": (int, "Which table, from 1, if the sheet holds several."),
}
ANALYSIS: Declared = {
    "max_breaks": (int, "Most level breaks to fit. Default 5."),
    "trim": (
        float,
        "Share of each end that BIC, HQIC and the tests search no break in. Default 0.15.",
    ),
    "spacing": (float, "Least share of the sample between breaks. Default 0.10."),
    "criterion": (str, "hqic (default) or bic."),
    "d0": (float, "The memory test's null, between -0.5 and 0.5. Default 0."),
    "level": (float, "Significance level. Default 0.05."),
    "bootstrap": (int, "Wild-bootstrap draws. Default 199."),
    "seed": (int, "Seed of every random draw. Default 0."),
    "overlap": (
        str,
        "Periods in each value: 12 for monthly year-on-year rates, 1 for none. Default auto.",
    ),
}
_PANELS = {"Series": SERIES, "Files (only where fracstat asks)": FILE, "Analysis": ANALYSIS}


def with_options(*groups: Declared, without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Give a command these options. It receives those that were set as the dict `options`."""
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, typer.Option(help=text, rich_help_panel=panel)],
        )
        for panel, group in _PANELS.items()
        for name, (kind, text) in group.items()
        if group in groups and name not in without
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def collect(**arguments: Any) -> None:
            given = {parameter.name: arguments.pop(parameter.name) for parameter in added}
            command(**arguments, options={k: v for k, v in given.items() if v is not None})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        collect.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        collect.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return collect

    return decorate
