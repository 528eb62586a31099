"""Which of a workbook's sheets a user means."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from fracstat import InputError

from ...interfaces import PANEL, Request
from .cells import is_missing, is_number
from .choice import Tables, has_column, offers
from .grid import Grid
from .listing import option, question
from .table import Table

# A sheet of notes or contents may hold a few numbers; it is no rival to the data.
_FEWEST_DATES = 10
_FEWEST_UNREAD_ROWS = 30


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file that is no workbook has one sheet, without a name."""

    name: str
    tables: Tables
    rows: int
    mostly_numbers: bool

    @classmethod
    def of(cls, name: str, grid: Grid, tables: Tables) -> "Sheet":
        sample = (cell for row in grid.rows[:: len(grid.rows) // 50 + 1] for cell in row[:30])
        filled = [cell for cell in sample if not is_missing(cell)] if name else []
        return cls(name, tables, len(grid.rows), 4 * sum(map(is_number, filled)) > len(filled))

    @cached_property
    def periods(self) -> int:
        """The length of its longest series. A list of contents has rows, but few dates."""
        lengths = (
            len(set(table.dates.shapes)) if table.dates else len(table) * self.mostly_numbers
            for table in self.tables
            if isinstance(table, Table)
        )
        return max(lengths, default=0)


def choose_sheet(sheets: Sequence[Sheet], request: Request, notes: list[str]) -> Tables:
    """The tables of the only sheet that has what is asked for, or else that holds data."""
    if len(sheets) == 1:
        return sheets[0].tables
    offering = [sheet for sheet in sheets if sheet.periods and _offers(sheet, request)]
    asked = bool(offering) and (request.column not in (None, PANEL) or bool(request.where))
    candidates = offering if asked else sheets
    longest = max(sheet.periods for sheet in candidates)
    unread = [sheet for sheet in sheets if not sheet.periods]
    if not longest:
        return max(unread, key=lambda sheet: (sheet.mostly_numbers, sheet.rows)).tables
    for sheet in unread if not asked else ():
        # Passing over data that cannot be read would give another series than the one meant.
        if sheet.mostly_numbers and sheet.rows > max(longest, _FEWEST_UNREAD_ROWS):
            return sheet.tables
    rivals = [sheet for sheet in candidates if sheet.periods >= min(longest, _FEWEST_DATES)]
    if len(rivals) > 1:
        what = f"have {request.column!r}" if asked and request.column else "hold data"
        names = ", ".join(sheet.name for sheet in rivals)
        if request.column not in (None, PANEL) and not asked:
            what = f"hold data, but none has {request.column!r}"
        raise question(
            f"Several sheets {what}; choose one with --sheet: {names}.",
            rivals,
            lambda sheet: f"{option('sheet', sheet.name)}  ({sheet.periods} rows)",
        )
    if any(sheet.periods or sheet.mostly_numbers for sheet in sheets if sheet is not rivals[0]):
        notes.append(f"Read the sheet {rivals[0].name!r}; --sheet chooses another.")
    return rivals[0].tables


def _offers(sheet: Sheet, request: Request) -> bool:
    with suppress(InputError):
        allowed = offers(sheet.tables, request)
        return request.column in (None, PANEL) or has_column(allowed, str(request.column))
    return False
