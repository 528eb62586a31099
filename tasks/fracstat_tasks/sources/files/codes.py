"""Numbers that stand for a missing value, such as −999, told from values by the evidence."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np

from fracstat.numerics.arrays import Floats
from fracstat.series.plurals import counted

from .listing import option

# Numbers that nature rarely gives: nines, one digit repeated, and the limits of short integers.
_TELLING = re.compile(
    r"-?(9{2,}|9{1,5}\.9{1,3}|9{3,}[78]|([5-8])\2{2,}|3276[78])|-(0\.9{2,}|999\.25|66|77|88)"
)
# Fill values of scientific formats, such as 1e20, are larger than any economic figure.
_FILL_VALUE = 1e20
# A scale, a count or a price list takes fewer different values than this.
_FEW_VALUES = 10
# Whole numbers are small if their median is no more than this.
_SMALL = 5
_DECLARED = re.compile(
    r"missing[a-z _]{0,40}[:=]? *(-\d+(?:\.\d+)?|9{2,}(?:\.\d+)?)(?![\d,%])"
    r"|(?<![\w.])(-\d+(?:\.\d+)?) *(?:=|means|indicates|denotes) *(?:a )?missing",
    re.IGNORECASE,
)


def without_codes(
    numbers: Floats, named: Sequence[float] | None, remarks: Iterable[str], notes: list[str]
) -> Floats:
    """NaN in place of the `named` codes; if None, of those that the file declares or betrays."""
    if named is None:
        declared = [float(a or b) for text in remarks for a, b in _DECLARED.findall(text)]
        found = _inferred(numbers[np.isfinite(numbers) & ~np.isin(numbers, declared)], notes)
        codes, remedy = [*declared, *found], "; --missing none keeps such numbers"
    else:
        codes, remedy = list(named), ""
    for code in dict.fromkeys(codes):
        # Stored in four bytes, −99.9 comes back as −99.900002.
        coded = (numbers == code) | (numbers == float(np.float32(min(max(code, -1e38), 1e38))))
        if coded.any():
            notes.append(
                f"Read {counted(coded.sum(), 'value')} of {_text(code)} as missing{remedy}."
            )
            numbers = np.where(coded, np.nan, numbers)
    return numbers


def _inferred(values: Floats, notes: list[str]) -> list[float]:
    """Only the extremes can be codes. Those in doubt stay, with a note."""
    distinct = np.unique(values)
    low, high = (list(takewhile(_is_telling, ends)) for ends in (distinct, distinct[::-1]))
    codes: list[float] = []
    rest = values[~np.isin(values, low + high)]
    for code in (*low, *high) if len(rest) and np.ptp(rest) else ():
        count = int((values == code).sum())
        if _is_telling_code(code, count, rest):
            codes.append(code)
        elif _is_far(code, rest) or (count > 1 and _distance(code, rest) > 0.1 * abs(code)):
            notes.append(_doubt(code, count))
    values = values[~np.isin(values, codes)]
    if len(values) and re.fullmatch(r"-?0|-[1-9]0*", _text(code := values.min())):
        rest, count = values[values != code], int((values == code).sum())
        if count > 1 and len(rest) and np.ptp(rest) and not _is_a_scale(code, rest):
            if code and _is_round_code(code, count, rest):
                codes.append(code)
            elif (code < 0 <= rest.min() and np.median(rest) > _SMALL) or _is_far(code, rest):
                notes.append(_doubt(code, count))
    return codes


def _is_telling_code(code: float, count: int, rest: Floats) -> bool:
    distance, spread = _distance(code, rest), float(np.ptp(rest))
    if abs(code) >= _FILL_VALUE:
        return bool(abs(code) > 1e6 * np.abs(rest).max())
    if code > 0:
        # An index passes through 99.9, and a price list ends at 9.99.
        if count == 1:
            return len(_digits(code)) > 2 and distance > 4 * np.abs(rest).max()
        varied = len(np.unique(rest)) >= _FEW_VALUES and distance > max(spread / 2, 0.2 * code)
        return bool(varied or distance > 4 * np.abs(rest).max())
    if code <= -99 and distance > 0.2 * -code and (count > 1 or len(_digits(code)) > 2):
        return True
    if count == 1:
        # Output has fallen by 9.9% in a year.
        if len(_digits(code)) > 2 or code <= -99:
            return _is_far(code, rest)
        return bool(distance > 10 * spread)
    return bool(rest.min() >= 0 or distance > max(spread / 2, 0.2 * -code))


def _is_round_code(code: float, count: int, rest: Floats) -> bool:
    """For the likes of −1, which real series often take."""
    if count < 3 and code not in (-1, -9):
        return False
    if rest.min() < 0:
        return bool(_distance(code, rest) > 2 * np.ptp(rest))
    if (rest % 1).any():
        return True
    # Among whole numbers, −1 may be the thin end of 3, 2, 1, 0. A code is a heap of its own.
    near = ((rest > 0) & (rest <= 3 * -code)).sum()
    heaped = count > near if np.median(rest) > _SMALL else not near
    return bool(heaped or -code > rest.max())


def _is_a_scale(code: float, rest: Floats) -> bool:
    """Scores, signs, dummies and a policy rate's steps take a few small values."""
    largest = np.abs(rest).max()
    small = largest <= 12 and -code <= max(largest, 1)
    return bool(small and (len(np.unique(rest)) < _FEW_VALUES or not (rest % 1).any()))


def _is_telling(number: float) -> bool:
    return abs(number) >= _FILL_VALUE or bool(_TELLING.fullmatch(_text(number)))


def _is_far(code: float, rest: Floats) -> bool:
    return bool(_distance(code, rest) > max(float(np.ptp(rest)), 0.2 * abs(code)))


def _distance(code: float, rest: Floats) -> float:
    return float(max(rest.min() - code, code - rest.max()))


def _digits(number: float) -> str:
    return re.sub(r"e.*|\D", "", _text(number)).strip("0")


def _text(number: float) -> str:
    single = abs(number) < 1e38 and float(np.float32(number)) == number
    return f"{float(str(np.float32(number))) if single and number % 1 else number:.15g}"


def _doubt(code: float, count: int) -> str:
    return (
        f"Kept {counted(count, 'value')} of {_text(code)}, apart from all the others; "
        f"if that means missing, pass {option('missing', _text(code))}."
    )
