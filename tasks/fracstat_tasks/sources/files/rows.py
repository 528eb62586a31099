"""Which rows of a table are its observations. None that has a value is left out in silence."""

import re
from collections.abc import Sequence

from fracstat import InputError

from .cells import is_formula_error, is_missing, is_number
from .date_shapes import Shapes, period_in_year
from .grid import Cell, text_of
from .naming import holds_values

_MOST_NAMED = 3


def dated_rows(
    rows: list[list[Cell]],
    lines: list[int],
    date_columns: list[int],
    shapes: Shapes,
    notes: list[str],
) -> list[int]:
    """Those with a date. Any other with a value is noted, or refused if it lies among them."""
    others = [i for i in range(len(rows[0])) if i not in date_columns]

    def has_number(row: int) -> bool:
        return any(is_number(rows[row][i]) for i in others)

    dated = [row for row, shape in enumerate(shapes) if shape]
    first = next((row for row in dated if has_number(row)), None)
    if first is None:
        raise InputError("It has no column of numbers beside its dates.")
    values = [i for i in others if is_number(rows[first][i])]
    titles = [row for row in range(first) if any(rows[row]) and not has_number(row)]
    lost = {}
    for row in range(max(titles, default=0), len(rows)):
        if shapes[row] or not has_number(row) or (rows[row] in rows[:first][-3:] and row > first):
            continue
        text = " ".join(text_of(rows[row][i]) for i in date_columns).strip()
        if is_formula_error(text):
            lost[row] = text
        elif first < row < dated[-1] or re.match(r"\d", text):
            raise InputError(f"Line {lines[row]} has a value, but {text!r} is no date; correct it.")
        elif row > first or re.search(r"\d{4}", text) or period_in_year(text):
            lost[row] = text
        elif is_missing(text):
            is_headed = bool(titles) and all(rows[titles[-1]][i] != "" for i in values)
            if _are_observed([(rows[row][i], rows[first][i]) for i in values], is_headed):
                lost[row] = text
    for row, text in list(lost.items())[:_MOST_NAMED]:
        written = f" ({text!r})" if text else ""
        notes.append(f"Left out line {lines[row]}{written}, which has a value but no date.")
    if len(lost) > _MOST_NAMED:
        notes.append(
            f"In all, {len(lost)} such lines were left out, up to line {lines[max(lost)]}."
        )
    # A date above the header is the day of the export.
    header = max((row for row in range(first) if not shapes[row] and any(rows[row])), default=-1)
    return [row for row in dated if row > header]


def _are_observed(pairs: list[tuple[Cell, Cell]], is_headed: bool) -> bool:
    """`pairs` hold a row's cells and the first values. Maturities and ids may head columns."""
    if not all(is_number(cell) or is_missing(cell) for cell, _ in pairs):
        return False
    texts = [text_of(cell) for cell, _ in pairs]
    labels = all(re.fullmatch(r"\d+(\.(25|5|75))?", text) for text in texts)
    if not labels or len(set(texts)) < len(texts) or (len(texts) == 1 and is_headed):
        return not all(map(is_missing, texts))
    # Observations have as many digits as the next ones, or one more or less.
    sizes = ((len(text_of(cell)), len(text_of(value))) for cell, value in pairs)
    whole = all(text_of(value).isdigit() for _, value in pairs)
    return is_headed and whole and all(abs(a - b) <= 1 for a, b in sizes)


def undated_rows(
    rows: list[list[Cell]], columns: Sequence[Sequence[Cell]], lines: list[int], notes: list[str]
) -> list[int]:
    numeric = [i for i, cells in enumerate(columns) if holds_values(cells[len(cells) // 2 :], "")]
    full = [
        row
        for row, cells in enumerate(rows)
        if any(is_number(cells[i]) for i in numeric)
        and all(is_number(cells[i]) or is_missing(cells[i]) for i in numeric)
    ]
    if not full:
        raise InputError("It has no column of numbers.")
    if len(full) > 1 and _is_pandas_header(rows[full[0]], [rows[row] for row in full[1:20]]):
        notes.append(f"Took line {lines[full.pop(0)]} for a header.")
    first = full[0]
    for row in (first - 1, full[-1] + 1):
        if 0 <= row < len(rows) and any(
            re.match(r"-?\d", text_of(rows[row][i])) and not is_number(rows[row][i])
            for i in numeric
        ):
            raise InputError(f"Line {lines[row]} is neither a header nor numbers; correct it.")
    notes.append("The file has no dates: positions stand in for them, oldest first.")
    return [
        row
        for row in range(first, full[-1] + 1)
        if len(numeric) == 1 or any(c != "" for c in rows[row])
    ]


def _is_pandas_header(row: list[Cell], below: list[list[Cell]]) -> bool:
    """pandas heads unnamed columns 0, 1, …, after an empty cell for the index."""
    names = [text_of(cell) for cell in row[row[0] == "" :]]
    decimals = all(not text_of(other[-1]).lstrip("-").isdigit() for other in below)
    return names == [str(i) for i in range(len(names))] and (row[0] == "" or decimals)
