"""Numbers as people write them. A column's cells decide together what a comma or a dot means."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fracstat import InputError
from fracstat.numerics.arrays import Floats
from fracstat.series.plurals import counted

from .cells import STYLES, bare_number, decimal_marks, is_missing
from .table import Column, Table

SENTINELS = (-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def parse_numbers(
    table: Table, column: Column, rows: Sequence[int], decimal: str | None, notes: list[str]
) -> Floats:
    cells = [column.cells[row] for row in rows]
    texts = {
        i: bare_number(cell)
        for i, cell in enumerate(cells)
        if isinstance(cell, str) and not is_missing(cell)
    }
    mark = decimal or _decimal_mark(list(texts.values()), table, notes)
    drop = str.maketrans({**dict.fromkeys(" '’.,"), mark: "."})
    numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in cells])
    for i, text in texts.items():
        if not STYLES[mark].fullmatch(text):
            marked = f" with {mark!r} as its decimal mark" if decimal_marks(text) else ""
            raise InputError(
                f"Line {column.lines[rows[i]]} has {cells[i]!r} in column {column.name!r}, "
                f"which is not a number{marked}; correct it or leave the cell empty."
            )
        numbers[i] = float(text.translate(drop))
    return _without_sentinels(numbers, notes)


def _evidence(texts: Iterable[str]) -> str | None:
    """The mark of the first text that can be read in only one way."""
    return next((marks[0] for text in texts if len(marks := decimal_marks(text)) == 1), None)


def _decimal_mark(texts: list[str], table: Table, notes: list[str]) -> str:
    if mark := _evidence(texts):
        return mark
    # What remains is whole numbers and the likes of 1,234 or 1.234.
    unclear = [text for text in texts if decimal_marks(text) and ("." in text or "," in text)]
    if not unclear:
        return "."
    others = (cell for column in table.columns for cell in column.cells[:200])
    if mark := _evidence(bare_number(cell) for cell in others if isinstance(cell, str)):
        return mark
    seen, other = (".", ",") if "." in unclear[0] else (",", ".")
    # 998 beside 1,002 points to thousands.
    hundreds = any(re.fullmatch(r"-?\d{3}", text) for text in texts)
    thousands = hundreds and any(re.fullmatch(r"-?\d[.,]\d{3}", text) for text in unclear)
    if thousands and seen == ",":
        notes.append(f"Read the comma in {unclear[0]} as a thousands mark; see --decimal.")
        return other
    if not thousands and (seen == "." or table.separator == ";"):
        if table.separator == ";":
            notes.append(f"Read the {seen!r} in {unclear[0]} as a decimal mark; see --decimal.")
        return seen
    raise InputError(
        f"{unclear[0]!r} may hold a decimal mark or a thousands mark; "
        'say which with --decimal "," or --decimal "."'
    )


def _without_sentinels(numbers: Floats, notes: list[str]) -> Floats:
    """Codes such as −999 stand for missing values, where they lie far below all the others."""
    coded = np.isin(numbers, SENTINELS)
    others = numbers[~coded & ~np.isnan(numbers)]
    if coded.any() and len(others) and others.min() > 0.8 * numbers[coded].max():
        notes.append(f"Read {counted(coded.sum(), 'value')} of {numbers[coded][0]:g} as missing.")
        return np.where(coded, np.nan, numbers)
    if coded.sum() > 1:
        notes.append(f"Kept {coded.sum()} values of {numbers[coded][0]:g}, which may mean missing.")
    return numbers
