"""Commands that run the steps directly, without Prefect."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .options import ANALYSIS, FILE, SERIES, Options, Source, with_options

if TYPE_CHECKING:
    from fracstat_tasks.spec import SeriesSpec
    from fracstat_tasks.transform.prepare import Prepared


@with_options(SERIES, FILE)
def fetch(source: Source, *, options: Options) -> None:
    """Print a series as read and transformed: CSV with ISO dates."""
    from fracstat.series.calendars import is_dated

    from ..console import note

    _, prepared = _prepare(source, options)
    for text in prepared.notes:
        note(f"Note: {text}")
    values = prepared.values
    index = values.index.to_numpy()
    labels = index.astype("datetime64[D]").astype(str) if is_dated(values) else index
    sys.stdout.write("date,value\n")
    sys.stdout.writelines(f"{at},{x!r}\n" for at, x in zip(labels, values.tolist(), strict=True))


@with_options(SERIES, FILE, ANALYSIS)
def test(
    source: Source,
    as_json: Annotated[bool, typer.Option("--json", help="Print every result as JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Add the tables of breaks and tests.")
    ] = False,
    form: Annotated[
        Literal["text", "latex", "markdown"],
        typer.Option("--format", help="latex and markdown print the two tables for a paper."),
    ] = "text",
    *,
    options: Options,
) -> None:
    """Analyse one series and print the findings. Stores nothing."""
    if form != "text" and (as_json or everything):
        raise typer.BadParameter(f"--format {form} goes with neither --json nor --all.")
    spec, prepared = _prepare(source, options, with_title=True)
    from fracstat.first_run import compiling_in_parallel
    from fracstat_tasks.battery.records import record_of
    from fracstat_tasks.report.console import terminal
    from fracstat_tasks.report.contents.findings import Findings
    from fracstat_tasks.report.documents import publication

    from ..console import note, show

    with compiling_in_parallel():
        findings = Findings(record_of(spec, prepared))
    if as_json:
        print(terminal.as_json(findings))
    elif form != "text":
        print((publication.as_latex if form == "latex" else publication.as_markdown)(findings))
    else:
        show(*terminal.analysis(findings, everything))
    for text in findings.head["notes"] if everything or as_json else findings.notes:
        note(f"Note: {text}")


@with_options(SERIES, FILE, ANALYSIS)
def forecast(
    source: Source,
    horizon: Annotated[
        int | None,
        typer.Option(
            help="Periods ahead. Default: 24 months, 8 quarters, 5 years, 26 weeks or 20 days.",
            show_default=False,
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the forecast as JSON.")] = False,
    form: Annotated[
        Literal["text", "latex", "markdown"],
        typer.Option("--format", help="latex and markdown print the table for a paper."),
    ] = "text",
    *,
    options: Options,
) -> None:
    """Forecast one series: the median, with 80% and 95% intervals. Stores nothing."""
    from fracstat.checks import check_count
    from fracstat.verdict.verdict import MAX_HORIZON

    if form != "text" and as_json:
        raise typer.BadParameter(f"--format {form} does not go with --json.")
    if horizon is not None:
        check_count("--horizon", horizon, 1, MAX_HORIZON)
    spec, prepared = _prepare(source, options, with_title=True)
    from fracstat_tasks.report.console import terminal
    from fracstat_tasks.report.console.standalone_forecast import StandaloneForecast
    from fracstat_tasks.report.documents import publication

    from ..console import note, show

    made = StandaloneForecast.make(spec, prepared, horizon)
    grid = made.outlook.table(every_horizon=True)
    if as_json:
        print(made.as_json())
    elif form != "text":
        write = publication.latex_table if form == "latex" else publication.markdown_table
        print(write(" ".join(made.caption), grid))
    else:
        show(*made.caption, terminal.table(grid))
    for text in (*prepared.notes, *made.verdict.notes):
        note(f"Note: {text}")


def plugins() -> None:
    """List the sources, transforms and tests, built in and from plugins."""
    from fracstat_tasks import plugins as registries
    from fracstat_tasks.report.console.terminal import table

    from ..console import note, show

    kinds = registries.sources(), registries.transforms(), registries.tests()
    rows = [
        [kind.kind, name, kind.origins[name], item.description]
        for kind in kinds
        for name, item in kind.items.items()
    ]
    show(table((["Kind", "Name", "From", "What it is"], rows)))
    for kind in kinds:
        for problem in kind.broken.values():
            note(problem)


def _prepare(
    source: str, options: Options, with_title: bool = False
) -> "tuple[SeriesSpec, Prepared]":
    from fracstat_tasks.runs.reading import read_one

    from ..console import note

    return read_one(source, options, lambda text: note(f"Note: {text}"), with_title)
