"""What one cell can say as a date, before its column settles what is left open."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from .east_asian import in_western_words
from .grid import Cell, text_of

DAY, MONTH, QUARTER, HALF, YEAR = range(5)
GRAINS = ("days", "months", "quarters", "half-years", "years")

_MONTH_NAMES = (
    "january janvier januar enero gennaio janeiro jänner januari",
    "february février fevrier februar febrero febbraio fevereiro februari",
    "march mars märz mrz mär marzo março maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august août aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december décembre dezember diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLERS = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|de|of")
_PERIOD_WORDS = {
    word: letter
    for letter, words in {
        "q": "q qtr quarter quartal kwartaal trimestre trim",
        "h": "h s half semester halbjahr semestre",
        "a": "annual",
        "m": "m",
        "w": "w",
        "d": "d",
    }.items()
    for word in words.split()
}
_ROMAN = {"i": "q1", "ii": "q2", "iii": "q3", "iv": "q4"}
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_BARE_NUMBER = re.compile(r"-?\d*\.?\d*")
# Dropping the time and its offset keeps the local date.
_TIME = re.compile(
    r"(?:T|,? +)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[A-Za-z]{1,5})? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_PROVISIONAL = re.compile(r" ?(\([pre]\)|\[[pre]\]|\*)$", re.IGNORECASE)
_WRITING = re.compile(r"[\w\s,./:'’–-]+")


class Shape(NamedTuple):
    """`fields` are year, month and day, unless `unordered`: then they are as written."""

    fields: tuple[int, int, int]
    grain: int = DAY
    short_year: bool = False
    unordered: bool = False


Shapes = list[Shape | None]


def shape_of(text: str) -> Shape | None:
    """None unless the text is unmistakably a date: bare numbers are judged by their column."""
    if iso := _ISO.fullmatch(text):
        return Shape((int(iso[1]), int(iso[2]), int(iso[3])))
    return None if _BARE_NUMBER.fullmatch(text) else _written_shape(text)


# Several stages ask about the same cells.
@lru_cache(maxsize=4096)
def _written_shape(text: str) -> Shape | None:
    text = _TIME.sub("", _PROVISIONAL.sub("", in_western_words(text).strip("'=\""))).casefold()
    if len(text) > 40 or not _WRITING.fullmatch(text) or re.fullmatch(r"-?[\d ]*([.,]\d*)?", text):
        return None
    if re.fullmatch(r"-?\d{1,3}([.,' ]\d{3})+([.,]\d+)?", text):
        return None
    text = re.sub(r"(?<=\d{4})[ :-](iv|i{1,3})$", lambda match: _ROMAN[match[1]], text)
    tokens = [t for t in re.findall(r"[0-9]+|[^\W\d_]+", text) if not _FILLERS.fullmatch(t)]
    kinds = "".join(map(_kind, tokens))
    numbers = [int(t) if t.isascii() and t.isdigit() else _MONTHS.get(t, 0) for t in tokens]
    return _arrange(kinds, numbers)


def written_or_year(cell: Cell) -> Shape | None:
    text = text_of(cell)
    return Shape((int(text), 1, 1), YEAR) if re.fullmatch(r"[0-9]{4}", text) else shape_of(text)


def period_in_year(text: str) -> tuple[int, int] | None:
    """The first month and the grain of a name such as Jan, M01, Qtr 2, III or HALF1."""
    if not re.search(r"[^\W\d_]|^\d\d?- ?\d\d?\.$", text) or len(text) > 20:
        return None
    shape = shape_of(f"2000 {text}") or shape_of(f"2000 {text.rstrip('.')}")
    if shape and shape.grain in (MONTH, QUARTER, HALF) and 1 <= shape.fields[1] <= 12:
        return shape.fields[1], shape.grain
    return None


def _kind(token: str) -> str:
    """Y a full year, n a small number, N a month's name, or the letter of a period."""
    if token.isascii() and token.isdigit():
        return "Y" if len(token) == 4 else "n" if len(token) <= 2 else "?"
    return "N" if token in _MONTHS else _PERIOD_WORDS.get(token, "?")


def _arrange(kinds: str, numbers: list[int]) -> Shape | None:
    match kinds, numbers:
        # The BLS numbers a year's mean after its last period.
        case (
            ("Ya", [year, _])
            | ("Ymn", [year, _, 13])
            | ("Yqn", [year, _, 5])
            | ("Yhn", [year, _, 3])
        ):
            return Shape((year, 1, 1), YEAR)
        case ("Yhn", [year, _, half]) | ("hnY", [_, half, year]) | ("nhY", [half, _, year]) if (
            half in (1, 2)
        ):
            return Shape((year, 6 * half - 5, 1), HALF)
        case "Ymndn", [year, _, month, _, day]:
            return Shape((year, month, day))
        case ("Ynn" | "YNn", [year, month, day]) | ("nNY", [day, month, year]):
            return Shape((year, month, day))
        case "NnY", [month, day, year]:
            return Shape((year, month, day))
        case ("nNn", [day, month, year]) | ("Nnn", [month, day, year]):
            return Shape((year, month, day), short_year=True)
        case "nnY" | "nnn", [first, second, third]:
            return Shape((first, second, third), short_year=kinds == "nnn", unordered=True)
        case ("Yn" | "YN", [year, month]) | ("nY" | "NY" | "Nn", [month, year]):
            return Shape((year, month, 1), MONTH, short_year=kinds == "Nn")
        case ("Ymn", [year, _, month]) | ("nN", [year, month]):
            return Shape((year, month, 1), MONTH, short_year=kinds == "nN")
        case ("Yqn" | "nqn", [year, _, quarter]) | ("qnY" | "qnn", [_, quarter, year]) if (
            quarter <= 4
        ):
            return Shape((year, 3 * quarter - 2, 1), QUARTER, short_year="Y" not in kinds)
        case ("nqY" | "nqn", [quarter, _, year]) | ("Ynq", [year, quarter, _]):
            return Shape((year, 3 * quarter - 2, 1), QUARTER, short_year="Y" not in kinds)
        case ("YNN", [year, first, last]) | ("NNY", [first, last, year]) if (
            first % 3 == 1 and last == first + 2
        ):
            return Shape((year, first, 1), QUARTER)
        case "Ywn", [year, _, week] if 1 <= week <= date(max(year, 1), 12, 28).isocalendar().week:
            return Shape(date.fromisocalendar(max(year, 1), week, 1).timetuple()[:3])
    return None
