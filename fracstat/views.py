"""How a result shows itself: as text, and as HTML in a notebook."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

# A term, and what there is to say about it.
Fact = tuple[str, str]
# A header and rows of text.
Grid = tuple[list[str], list[list[str]]]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
# Jupyter aligns cells to the right, and typesets what stands between dollar signs.
_CELL = 'style="text-align: left; vertical-align: top"'
_NO_MATHEMATICS = 'class="tex2jax_ignore mathjax_ignore"'


def printable(text: str) -> str:
    """Control characters could move the cursor, recolour a terminal or end a table's row."""
    return _CONTROL.sub(" ", text)


@dataclass(frozen=True)
class View:
    """Plain text, in the order shown: `lead`, `title`, `facts`, `table` and `closing`."""

    title: str
    facts: Sequence[Fact] = ()
    lead: str = ""
    table: Grid | None = None
    closing: Sequence[str] = ()
    term_width: int = 0

    def text(self) -> str:
        facts = [(term.ljust(self.term_width), text) for term, text in self.facts if text]
        lines = [*filter(None, [self.lead]), self.title, *(f"  {x}" for x in _aligned(facts))]
        if self.table and self.table[1]:
            lines += ["", *_aligned([self.table[0], *self.table[1]]), *[""] * bool(self.closing)]
        return "\n".join(map(printable, [*lines, *self.closing]))

    def html(self) -> str:
        parts = [_tag("p", self.lead)] * bool(self.lead) + [f"<p>{_tag('b', self.title)}</p>"]
        if facts := [_cells("th", [term]) + _cells("td", [x]) for term, x in self.facts if x]:
            parts.append(_table(facts))
        if self.table and self.table[1]:
            header, rows = self.table
            parts.append(_table([_cells("th", header), *(_cells("td", row) for row in rows)]))
        parts += [_tag("p", line) for line in self.closing]
        return f"<div {_NO_MATHEMATICS}>{''.join(parts)}</div>"


class Viewed:
    """A result whose `_view` is what `print` and a notebook's cell show."""

    def _view(self) -> View:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._view().text()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return self._view().html()


def noted(notes: Iterable[str], term: str = "note") -> list[Fact]:
    return [(term, note) for note in notes]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(printable(text))}</{name}>"


def _cells(name: str, texts: Iterable[str]) -> str:
    return "".join(_tag(name, text, f" {_CELL}") for text in texts)


def _table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
