"""Numbers as people write them. A column's cells decide together what a comma or a dot means."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from fracstat import InputError
from fracstat.numerics.arrays import Floats
from fracstat.series.plurals import counted

from ...interfaces import Request
from .cells import (
    STYLES,
    bare_number,
    decimal_marks,
    is_formula_error,
    is_missing,
    is_scaled,
    is_wording,
)
from .codes import without_codes
from .dashes import DASHES, with_dashes_read
from .listing import option
from .table import Column, Table


def parse_numbers(
    table: Table, column: Column, rows: Sequence[int], request: Request, notes: list[str]
) -> Floats:
    """NaN where a value is missing."""
    cells = [column.cells[row] for row in rows]
    named = {mark.casefold() for mark in request.missing or ()}
    written = {i: c for i, c in enumerate(cells) if isinstance(c, str) and not is_missing(c)}
    texts = {i: bare_number(cell) for i, cell in written.items()}
    mark = request.decimal or _decimal_mark(list(texts.values()), table, notes)
    drop = str.maketrans({**dict.fromkeys(" '’.,"), mark: "."})
    numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in cells])
    unread, scaled = {}, []
    for i, text in texts.items():
        if mark == "." and text.isascii() and text.replace(".", "", 1).isdigit():
            numbers[i] = float(text)
        elif STYLES[mark].fullmatch(text):
            numbers[i] = float(text.translate(drop))
            if "e" in text and is_scaled(written[i], text):
                scaled.append(i)
        else:
            unread[i] = written[i]
    if scaled:
        _check_scales(numbers, scaled, column, rows)
    counts = Counter(unread.values())
    for i, text in unread.items():
        guessed = request.missing is None and _is_mark(text, counts[text])
        if not (guessed or text.casefold() in named):
            raise _not_a_number(text, column, rows[i], mark)
    if counts:
        marks = ", ".join(map(repr, list(counts)[:6])) + ", …" * (len(counts) > 6)
        notes.append(f"Read {marks} as missing, in {counted(len(unread), 'cell')}.")
    codes = None if request.missing is None else _codes_among(request.missing)
    numbers = without_codes(numbers, codes, table.remarks, notes)
    if DASHES.isdisjoint(cells):
        return numbers
    meaning = request.dash or (None if DASHES.isdisjoint(named) else "missing")
    return with_dashes_read(numbers, np.array([c in DASHES for c in cells]), table, meaning, notes)


def _check_scales(numbers: Floats, scaled: list[int], column: Column, rows: Sequence[int]) -> None:
    """Among plain numbers of its own size, the B of 2.5 B is a flag for a break, not billions."""
    plain = np.nanmax(np.abs(np.delete(numbers, scaled)), initial=0)
    least = scaled[int(np.abs(numbers[scaled]).argmin())]
    if plain and abs(numbers[least]) > 1e4 * plain and 2 * len(scaled) < np.isfinite(numbers).sum():
        raise InputError(
            f"Line {column.lines[rows[least]]} has {column.cells[rows[least]]!r} among far smaller "
            "numbers, so its letter may be a flag; remove it, or write the number in full."
        )


def _is_mark(text: str, count: int) -> bool:
    """A publisher's mark is an abbreviation, or else it recurs. A stray word is a fault."""
    letters = sum(map(str.isalpha, text))
    abbreviated = letters <= 2 or (letters <= 4 and (text.isupper() or not text.isalpha()))
    return is_formula_error(text) or (is_wording(text) and (abbreviated or count > 1))


def _codes_among(marks: Iterable[str]) -> list[float]:
    return [float(mark) for mark in marks if re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", mark)]


def _not_a_number(text: str, column: Column, row: int, mark: str) -> InputError:
    marked = f" with {mark!r} as its decimal mark" if decimal_marks(bare_number(text)) else ""
    remedy = f", or pass {option('missing', text)}" * is_wording(text)
    return InputError(
        f"Line {column.lines[row]} has {text!r} in column {column.name!r}, "
        f"which is not a number{marked}; correct it or leave the cell empty{remedy}."
    )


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
