"""Numbers as people write them. A column's cells decide together what a comma or a dot means."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from fracstat import InputError
from fracstat.arrays import Floats
from fracstat.plurals import counted

from .grid import Cell

if TYPE_CHECKING:
    from .columns import Column
    from .layout import Table

MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", ":", "?", "x", "na", "n/a", "n.a."}
    | {"n.a", "nan", "null", "none", "nil", "nd", "n.d.", "missing", "<na>", "(na)", "\\n"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#null!"}
)
SENTINELS = (-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_UNITS = re.compile(r"(US|[ACR]|HK|NZ)?\$|[€£¥₹₩₽%]|\b(USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|kr)\b")


def _style(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}}"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_STYLES = {".": _style(".", ","), ",": _style(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_PLAIN.fullmatch(cell) or _marks(_bare(cell)))


def _bare(cell: str) -> str:
    """Without currency and percent signs, and with an accountant's minus as a plain one."""
    if _PLAIN.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    text = _UNITS.sub("", text).strip(" '=\"")
    if negative := re.fullmatch(r"\((.*)\)|(.+)-", text):
        text = "-" + (negative[1] or negative[2] or "")
    return re.sub(r"^([-+]) +", r"\1", text).strip()


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, style in _STYLES.items() if style.fullmatch(text)]


def parse_numbers(
    column: "Column", table: "Table", decimal: str | None, notes: list[str]
) -> Floats:
    texts = {
        row: _bare(cell)
        for row, cell in enumerate(column.cells)
        if isinstance(cell, str) and not is_missing(cell)
    }
    mark = decimal or _decimal_mark(list(texts.values()), table, notes)
    drop = str.maketrans({**dict.fromkeys(" '’.,"), mark: "."})
    numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in column.cells])
    for row, text in texts.items():
        if not _STYLES[mark].fullmatch(text):
            problem = f"a number with {mark!r} as its decimal mark" if _marks(text) else "a number"
            raise InputError(
                f"Line {table.lines[row]} has {column.cells[row]!r} in column {column.name!r}, "
                f"which is not {problem}; correct it or leave the cell empty."
            )
        numbers[row] = float(text.translate(drop))
    return _without_sentinels(numbers, notes)


def _evidence(texts: Iterable[str]) -> str | None:
    """The mark of the first text that can be read in only one way."""
    return next((marks[0] for text in texts if len(marks := _marks(text)) == 1), None)


def _decimal_mark(texts: list[str], table: "Table", notes: list[str]) -> str:
    if mark := _evidence(texts):
        return mark
    # What remains is whole numbers and the likes of 1,234 or 1.234.
    unclear = [text for text in texts if _marks(text) and ("." in text or "," in text)]
    if not unclear:
        return "."
    others = (cell for column in table.columns for cell in column.cells[:200])
    if mark := _evidence(_bare(cell) for cell in others if isinstance(cell, str)):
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
        "say which with --decimal , or --decimal ."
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
