"""Text whose columns are parted by spaces."""

import re
from collections import Counter
from itertools import pairwise, product
from statistics import median_high

from fracstat import InputError

from .cells import is_missing, is_number
from .date_column import DATE_NAME
from .date_shapes import shape_of

# Aligned columns are two spaces apart, which leaves room for "Jan 1990".
_WIDE, _NARROW = re.compile(r'"[^"]*"|\S+(?: \S+)*'), re.compile(r'"[^"]*"|\S+')
# Stands for a space within a cell, which no text can hold.
_BOUND = "\0"
Span = tuple[int, int]


def split_aligned(lines: list[str]) -> list[list[str]]:
    """Each line's cells. A blank in an aligned column stays in its place."""
    data = [number for number, line in enumerate(lines) if _is_observation(line)]
    pattern = _WIDE if _has_wide_gaps([lines[number] for number in data] or lines) else _NARROW
    if data and pattern is _NARROW and (place := _spaced_date(lines, data)):
        lines = [_with_date_bound(line, place) for line in lines]
    rows = [pattern.findall(line) for line in lines]
    counts = Counter(len(rows[number]) for number in data)
    if counts:
        width = max(count for count in counts if 10 * counts[count] >= max(counts.values()))
        full = [number for number in data if len(rows[number]) == width]
        spans = _spans([lines[number] for number in full], pattern)
        observations = set(data)
        for number, line in enumerate(lines):
            if len(rows[number]) == width or not line.strip():
                continue
            if number not in observations:
                rows[number] = _as_header(line, rows[number], width, spans)
            elif spans and len(rows[number]) < width:
                rows[number] = _by_position(line, spans, pattern)
            elif 1 < len(rows[number]) < width and full[0] < number < full[-1] and width > 2:
                raise InputError(
                    f"Line {number + 1} has {len(rows[number])} cells where others have {width}, "
                    "so it is unclear which is missing; write NA in its place."
                )
    return [[cell.strip('"').replace(_BOUND, " ") for cell in row] for row in rows]


def _spaced_date(lines: list[str], data: list[int]) -> slice | None:
    """Which words of a line are one date, such as Jan 2005, if the header names it only once."""
    sample = [_NARROW.findall(lines[number]) for number in data[:: len(data) // 60 + 1]]
    width = median_high(map(len, sample))
    above = next((line for line in reversed(lines[: data[0]]) if line.strip()), "")
    names = _NARROW.findall(above.lstrip("# "))
    ranks = {}
    for start, count in product(range(3), range(2, 7)):
        if start + count >= width:
            continue
        parts = [words[start : start + count] for words in sample]
        shapes = [shape for words in parts if (shape := shape_of(" ".join(words)))]
        # A date that is whole by itself goes on only with a time of day, not with a value.
        first = parts[len(parts) // 2]
        if len(shapes) >= 0.9 * len(sample) and shape_of(first[0]) in (
            None,
            shape_of(" ".join(first)),
        ):
            timed = any(":" in word for word in first[1:]) and not is_number(first[-1])
            fits = len(names) == width - count + 1
            ranks[start, count] = (
                (not fits, shapes[0].short_year, start, len(set(shapes)) < len(shapes)),
                -count if timed else count,
            )
    if not ranks:
        return None
    start, count = min(ranks, key=ranks.__getitem__)
    # A title may happen to have as many words as a row has.
    heads_parts = count == 2 or any(DATE_NAME.fullmatch(name.strip('"')) for name in names)
    return None if len(names) == width and heads_parts else slice(start, start + count)


def _with_date_bound(line: str, place: slice) -> str:
    words = list(_NARROW.finditer(line))[place]
    if not (words and shape_of(" ".join(word[0] for word in words))):
        return line
    start, end = words[0].start(), words[-1].end()
    return line[:start] + line[start:end].replace(" ", _BOUND) + line[end:]


def _is_observation(line: str) -> bool:
    words = [word.strip('"') for word in line.split()]
    numbers = sum(is_number(word) or is_missing(word) for word in words)
    if not numbers or line.lstrip().startswith(("#", "%")):
        return False
    return 2 * numbers > len(words) or (
        len(words) < 8 and is_number(words[-1]) and _is_dated(words)
    )


def _is_dated(words: list[str]) -> bool:
    starts = (" ".join(words[i : i + n]) for i in range(min(len(words) - 1, 3)) for n in (1, 2, 3))
    return any(shape_of(text) or re.fullmatch(r"[12]\d{3}", text) for text in starts)


def _has_wide_gaps(lines: list[str]) -> bool:
    """Not if a minus sign or a long number has closed a gap to one space."""
    cells = [_WIDE.findall(line) for line in lines]
    if sum(len(row) > 1 for row in cells) < 0.9 * len(cells):
        return False
    for cell in (cell for row in cells for cell in row if " " in cell):
        date, _, last = cell.rpartition(" ")
        if " " in date and is_number(last) and not shape_of(cell) and shape_of(date):
            return False
        if all(is_number(word) or is_missing(word) for word in cell.split()):
            grouped = re.fullmatch(r"-?\d{1,3}( \d{3})+([.,]\d+)?|[\d.,-]+ [%€]", cell)
            if not grouped:
                return False
    return True


def _spans(lines: list[str], pattern: re.Pattern[str]) -> list[Span]:
    """Where each column lies; empty unless the columns keep apart in every line."""
    places = zip(
        *([match.span() for match in pattern.finditer(line)] for line in lines), strict=True
    )
    spans = [(min(a for a, _ in own), max(b for _, b in own)) for own in places]
    apart = all(left[1] <= right[0] for left, right in pairwise(spans))
    return spans if apart and any("  " in line for line in lines) else []


def _as_header(line: str, cells: list[str], width: int, spans: list[Span]) -> list[str]:
    bare = line.replace("#", " ", 1) if line.lstrip().startswith("#") else line
    for pattern in (_NARROW, _WIDE):
        if len(found := pattern.findall(bare)) == width:
            return found
    # Prose has single spaces, and stays in one piece.
    if spans and "  " in bare.strip() and len(bare.rstrip()) <= spans[-1][1] + 12:
        return _by_position(bare, spans, _NARROW)
    return cells if len(cells) == width - 1 else [line.strip()]


def _by_position(line: str, spans: list[Span], pattern: re.Pattern[str]) -> list[str]:
    words: list[list[str]] = [[] for _ in spans]
    for match in pattern.finditer(line):
        start, end = match.span()
        overlaps = [min(end, b) - max(start, a) for a, b in spans]
        words[overlaps.index(max(overlaps))].append(match[0])
    return [" ".join(own) for own in words]
