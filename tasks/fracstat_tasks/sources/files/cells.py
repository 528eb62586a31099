"""What one cell can be: a number as people write it, or a mark for a missing value."""

import re
import unicodedata
from collections.abc import Sequence

from .grid import Cell

MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", ":", "?", "x", "na", "n/a", "n.a."}
    | {"n.a", "nan", "null", "none", "nil", "nd", "n.d.", "missing", "<na>", "(na)", "\\n"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#null!"}
    | {"no data", "nodata", "not available", "....", "n/d", "(d)", "(x)", "-(x)", "−", "－", "―"}
    | {"*" * count for count in range(1, 10)}
)
# In any language, with what data add-ins append to #N/A, and a column too narrow for its date.
_FORMULA_ERROR = re.compile(r"#¿?[A-ZА-Я][A-ZА-Я/0_]+[!?]|#N/?[ADV]\b.*|#{4,}|Err:5\d\d")

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Most cells that are no numbers are dates or words, and this spares them the slow tests.
_PLAINLY_NO_NUMBER = re.compile(r"\d+[-/:]\d|\D*$")
_BARE_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_UNITS = re.compile(r"(US|[ACR]|HK|NZ)?\$|[€£¥₹₩₽%]|\b(USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|kr)\b")
# Provisional, revised or estimated.
_STATUS = re.compile(r" ?(\([pre]\)|\[[pre]\])$", re.IGNORECASE)
_POWERS = {"K": 3, "k": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "T": 12, "万": 4, "億": 8, "亿": 8}
_SCALED = re.compile(rf"(.*\d) ?({'|'.join(_POWERS)})")
# As a heading or a label, 3M is three months.
_TERM = re.compile(r"(\d|1[0128]|24|36|60) ?M|\d[BT]")


def _style(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}}"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


STYLES = {".": _style(".", ","), ",": _style(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def is_formula_error(text: str) -> bool:
    return bool(_FORMULA_ERROR.fullmatch(text))


def is_wording(text: str) -> bool:
    """Short text that is no mistyped number, so that it may be a mark for a missing value."""
    return len(text) <= 30 and not re.search(r"\d|∞|\binf(inity)?$", text, re.IGNORECASE)


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return True
    if not cell or _PLAINLY_NO_NUMBER.match(cell):
        return False
    return bool(decimal_marks(bare_number(cell))) and not _TERM.fullmatch(cell)


def bare_number(cell: str) -> str:
    """Without currency and percent signs, with a plain minus, and with 1.5K as 1.5e3."""
    if _PLAIN.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    text = _UNITS.sub("", _STATUS.sub("", text)).strip(" '=\"")
    if negative := re.fullmatch(r"\((.*)\)|(.+)-", text):
        text = "-" + (negative[1] or negative[2] or "")
    if scaled := _SCALED.fullmatch(text):
        text = f"{scaled[1]}e{_POWERS[scaled[2]]}"
    return re.sub(r"^([-+]) +", r"\1", text).strip()


def is_scaled(cell: str, bare: str) -> bool:
    """Whether `bare_number` turned a letter of the cell into a power of ten."""
    return "e" in bare and bare[bare.index("e") :] not in cell


def decimal_marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, style in STYLES.items() if style.fullmatch(text)]


def numbers_in(cells: Sequence[Cell], bare: bool = False) -> list[int]:
    """The rows that hold a number; if `bare`, one with no marks or units."""
    test = (
        (lambda cell: not isinstance(cell, str) or _BARE_NUMBER.fullmatch(cell))
        if bare
        else is_number
    )
    return [row for row, cell in enumerate(cells) if test(cell)]
