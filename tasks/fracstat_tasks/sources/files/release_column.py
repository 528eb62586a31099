"""Columns that say when a value was published, which are not the dates of the observations."""

import re
from collections.abc import Sequence

import numpy as np

from .cells import is_missing, is_number
from .date_shapes import MONTH, Shape, Shapes, shape_of
from .grid import Cell, text_of
from .numeric_dates import numeric_shapes

# These words leave no doubt. The others may also head the only dates that matter.
_VINTAGE = re.compile(r"real.?time|vintage", re.IGNORECASE)
_RELEASE = re.compile(
    r"real.?time|vintage|releas|publi[sc]|pub.?date|revis|edition|updated|as.?of|valid.?(from|to)",
    re.IGNORECASE,
)
_END = re.compile(r"end([\W_]?date)?$|valid.?to", re.IGNORECASE)
_DIGITS = re.compile(r"((?:19|2\d|99)\d\d)(0[1-9]|1[0-2])([0-3]\d)?")
_DAY_NUMBER = re.compile(r"[1-6]\d{4}")
_SEARCHED_ROWS = 30


def release_titles(columns: Sequence[Sequence[Cell]]) -> dict[int, str]:
    """By their place, with the day on which a release began before the day on which it ended."""
    titles = {i: title for i, cells in enumerate(columns) if (title := _title(cells))}
    return dict(sorted(titles.items(), key=lambda item: bool(_END.search(item[1]))))


def release_shape(cell: Cell) -> Shape | None:
    if digits := _DIGITS.fullmatch(text := text_of(cell)):
        fields = int(digits[1]), int(digits[2]), int(digits[3] or 1)
        return Shape(fields) if digits[3] else Shape(fields, MONTH)
    if _DAY_NUMBER.fullmatch(text):
        shapes = numeric_shapes(np.array([float(text)]), named=True)
        return shapes[0] if shapes else None
    return shape_of(text)


def is_release_of(title: str, cells: Sequence[Cell], observed: Shapes) -> bool:
    """Whether the dates repeat, and the column's days follow them as publications would."""
    dated = [row for row, shape in enumerate(observed) if shape]
    distinct = len({observed[row] for row in dated})
    if _VINTAGE.search(title):
        return distinct > 1
    pairs = [(release_shape(cells[row]), observed[row]) for row in dated[:: len(dated) // 200 + 1]]
    later = sum(_follows(a, b) for a, b in pairs if a and b)
    return 2 < distinct < len(dated) and later >= 0.9 * len(pairs)


def _follows(release: Shape, observed: Shape) -> bool:
    if release.unordered or observed.unordered:
        return max(release.fields) >= max(observed.fields)
    return release.fields >= observed.fields


def _title(cells: Sequence[Cell]) -> str | None:
    for row, cell in enumerate(cells[:_SEARCHED_ROWS]):
        if isinstance(cell, str) and len(cell) < 40 and _RELEASE.search(cell):
            below = [own for own in cells[row + 1 : row + 200] if not is_missing(own)][:5]
            # Under "Revised", numbers of five digits are rather values than Excel's days.
            numbered = any(_DAY_NUMBER.fullmatch(text_of(own)) for own in below)
            if below and all(map(release_shape, below)) and (_VINTAGE.search(cell) or not numbered):
                return cell
        elif cell != "" and is_number(cell):
            return None
    return None
