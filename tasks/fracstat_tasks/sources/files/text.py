"""Delimited text: its separator and its comments."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from fracstat import InputError

from .aligned import split_aligned
from .cells import is_formula_error, is_missing, is_number
from .encodings import code_page_of, decode
from .grid import Cell, Grid, check_rows

# Quoted text, or a date such as Jan 5, 2005.
_ONE_CELL = re.compile(r'"[^"]*"|^[A-Z][a-z]{2,8}\.? \d\d?, [12]\d{3}(?= )')
# Trading platforms head their columns <DATE>,<CLOSE>. Unlike tags, these have a separator between.
_BRACKETED = re.compile(r"\s*<[\w /]+>([,;\t| ] *<\w[\w /]*>)+[,;\t ]*\n(?!\s*<)")
_PROSE = re.compile(r"^[^\t;|]*[^\W\d]{2,} [^\W\d]+,? [^\W\d]{2,}[^\t;|]*$(?<![\d])")


def read_text(content: bytes) -> Grid:
    text = decode(content, code_page_of(content)).replace("\r\n", "\n").replace("\r", "\n")
    check_rows(text.count("\n"))
    if header := _BRACKETED.match(text):
        text = re.sub("[<>]", "", header[0]) + text[header.end() :]
    if "\0" in text or re.match(r"\s*(<[!?a-zA-Z]|[\[{]\s*[\[{\"])", text):
        raise InputError("It is not a table; save it as CSV, xlsx or parquet.")
    lines = text.split("\n")
    separator = _separator(lines)
    rows: list[list[Cell]] = []
    numbers, at_top = [], True
    for number, row in _split(lines, separator):
        is_comment = bool(row) and _is_comment(lines[number - 1])
        # numpy writes its header as a comment, so those at the top stay as title rows.
        at_top = at_top and (is_comment or not row)
        if row and (at_top or not is_comment):
            rows.append([cell.strip().lstrip("#% " * at_top) for cell in row])
            numbers.append(number)
    return Grid(rows, numbers, separator)


def _is_comment(line: str) -> bool:
    if line[:1].isdigit():
        return False
    if line.startswith("%"):
        return line[1:2] in ("", " ", "%") and "," not in line[:12]
    if not line.lstrip(' "').startswith("#"):
        return False
    first, *others = re.split(r'[,;\t|"]', line.lstrip(' "'))
    # A row of hashes is a rule, unless a value stands beside it.
    if first.strip("#"):
        return not (is_missing(first) or is_formula_error(first))
    return not (is_formula_error(first) and any(map(is_number, others)))


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the number of its last line."""
    if separator == " ":
        yield from enumerate(split_aligned([re.sub(r"^%", "#", line) for line in lines]), 1)
        return
    # A lone quotation mark in a comment opens no cell.
    closed = (
        line.replace('"', "") if line.count('"') % 2 and _is_comment(line) else line
        for line in lines
    )
    reader = csv.reader(
        (f"{line}\n" for line in closed), delimiter=separator, skipinitialspace=True
    )
    last = 0
    try:
        for row in reader:
            if any(cell.count("\n") > 10 for cell in row):
                raise csv.Error("a quotation mark is never closed")
            last = reader.line_num
            yield last, row
    except csv.Error as error:
        raise InputError(f"Cannot read on from line {last + 1}: {error}.") from None


def _separator(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        return declared[1]
    filled = (line[:5000].strip(" ") for line in lines if line.strip() and not _is_comment(line))
    head = list(islice(filled, 1000))
    data = [_ONE_CELL.sub("x", line) for line in head if re.search(r"\d", line)]
    # Notes above the data may outnumber its rows, and have no say.
    if len(rows := [line for line in data if not _PROSE.search(line)]) > 2:
        data = rows
    # The comma comes last because it also appears inside numbers and dates.
    for separator in "\t;|":
        if 2 * sum(separator in line for line in data) > len(data) and not _is_in_a_note(
            separator, head
        ):
            return separator
    if head and _is_one_column_with_commas(head):
        return "\t"
    if 2 * sum("," in line for line in data) > len(data):
        return ","
    if 2 * sum(bool(re.search(r'[\w"] +[-+.\d]', line)) for line in data) > len(data):
        grouped = all(re.fullmatch(r"-?\d{1,3}( \d{3})*([.,]\d+)?", line) for line in data)
        return "\t" if grouped else " "
    return ","


def _is_one_column_with_commas(lines: list[str]) -> bool:
    """A header without a comma above rows such as 1,25. Rows such as 1990,5 count up instead."""
    header, *rows = lines
    numbers = sum(is_number(row) or is_missing(row) for row in rows)
    leading = [int(match[1]) for row in rows if (match := re.match(r"(\d+),", row))]
    counts_up = sum(abs(b - a) == 1 for a, b in pairwise(leading)) > max(0.8 * len(rows) - 1, 2)
    return (
        "," not in header and not is_number(header) and numbers > 0.9 * len(rows) and not counts_up
    )


def _is_in_a_note(separator: str, lines: list[str]) -> bool:
    """Whether the header is split by commas alone, so that this mark belongs to some text."""
    return (
        separator not in lines[0]
        and "," in lines[0]
        and len({line.count(",") for line in lines}) == 1
    )
