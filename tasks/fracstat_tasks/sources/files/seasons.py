"""Tables of years by months, quarters or half-years, as the one series that they hold."""

from fracstat import InputError

from .date_shapes import GRAINS, HALF, MONTH, QUARTER, YEAR, Shape, period_in_year
from .table import Column, Dates, Table

# So many of a year's periods make a calendar: the last year may have only begun.
_FEWEST = {MONTH: 6, QUARTER: 4, HALF: 2}


def as_one_series(table: Table) -> Table | None:
    """Without the totals, which are any other columns. None unless the table is of this kind."""
    dates = table.dates
    if not dates or any(shape.grain != YEAR for shape in dates.shapes):
        return None
    periods = _periods(table.columns)
    grain = next(
        (g for g in _FEWEST if sum(p[1] == g for p in periods.values()) >= _FEWEST[g]), None
    )
    if grain is None:
        return None
    months = {column: month for column, (month, kind) in periods.items() if kind == grain}
    order = list(months.values())
    if sorted(set(order)) not in (order, order[::-1]):
        raise InputError(
            f"Its {GRAINS[grain]} run from {next(iter(months)).name}, so the year of each is "
            "unclear; put them in the calendar's order, or save one row for each date."
        )
    cells = [(row, column) for row in range(len(table)) for column in months]
    shapes = [Shape((dates.shapes[row].fields[0], months[c], 1), grain) for row, c in cells]
    texts = [f"{dates.texts[row]} {column.name}" for row, column in cells]
    lines = [column.lines[row] for row, column in cells]
    values = Column("value", (), [column.cells[row] for row, column in cells], lines)
    totals = ", ".join(column.name for column in table.columns if column not in months)
    note = f"Read a table of years by {GRAINS[grain]}{f', without {totals}' if totals else ''}."
    keys = {
        key: [own[row] for row, _ in cells]
        for key, own in table.keys.items()
        if key not in table.by_name
    }
    dates = Dates(shapes, texts, lines, False)
    return Table(dates, [values], keys, table.separator, (*table.notes, note), table.remarks)


def _periods(columns: list[Column]) -> dict[Column, tuple[int, int]]:
    named = {c: period for c in columns if (period := period_in_year(c.name))}
    lowest = [c.header[-1] if c.header else "" for c in columns]
    # With more numbers than twelve, they are rather maturities or ages.
    numbers = [text.lstrip("0") for text in lowest if text.isdigit()]
    if not named and numbers == [str(month) for month in range(1, 13)]:
        return {c: (int(t), MONTH) for c, t in zip(columns, lowest, strict=True) if t.isdigit()}
    return named
