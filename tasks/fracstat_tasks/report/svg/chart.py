"""Line charts as SVG that a page can embed.

A page has about ten, and a plotting library took longer over them than the analysis itself.
"""

import base64
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from fracstat.numerics.arrays import Floats
from fracstat.plots import FAINT, TINT

from ...interfaces import Series
from .signs import Shape, Sign, strip
from .thinning import extremes
from .ticks import Ticks, date_ticks, number_ticks, percent_ticks

MOST_MARKERS = 600
NARROW, WIDE = 346, 691
_RIGHT, _TOP, _BOTTOM, _LETTER = 14, 32, 36, 5.8
_SIGN_KEYS = 16


@dataclass
class Axis:
    """`kind` is "number", "whole", "percent", "date" or "bare". Dates are days from 1970."""

    label: str = ""
    kind: str = "number"
    limits: tuple[float, float] | None = None
    margin: float = 0.04
    _seen: list[float] = field(default_factory=list)

    def take(self, values: ArrayLike) -> Floats:
        array = np.atleast_1d(values)
        if array.dtype.kind == "M":
            self.kind, array = "date", array.astype("datetime64[D]")
        numbers = array.astype(float)
        if len(finite := numbers[np.isfinite(numbers)]):
            self._seen += [finite.min(), finite.max()]
        return numbers

    def span(self) -> tuple[float, float]:
        low, high = self.limits or (min(self._seen, default=0), max(self._seen, default=1))
        if high - low <= 1e-12 * abs(high):
            room = 1 if self.kind == "date" else abs(high) / 10 or 1
        else:
            room = 0 if self.limits else self.margin * (high - low)
        return low - room, high + room

    def ticks(self, most: int) -> Ticks:
        if self.kind in ("number", "whole"):
            return number_ticks(*self.span(), most, self.kind == "whole")
        make = {"percent": percent_ticks, "date": date_ticks}.get(self.kind)
        return make(*self.span(), most) if make else []


Scale = Callable[[Floats], Floats]


class Chart:
    """Marks are drawn in the order given. Sizes are in points."""

    def __init__(self, width: int = NARROW, height: int = 216) -> None:
        self.width, self.height, self.x, self.y = width, height, Axis(), Axis()
        self._marks: list[Callable[[Scale, Scale], str]] = []
        self._legend: dict[str, str] = {}
        self.signs: list[Sign] = []

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        label: str = "",
        width: float = 1.3,
        dashed: bool = False,
    ) -> None:
        """It has a gap wherever y is NaN."""
        xs, ys, style = self.x.take(x), self.y.take(y), _stroke(colour, width, dashed)
        self._add(
            label, style, lambda sx, sy: "".join(_path(sx(a), sy(b)) for a, b in _runs(xs, ys))
        )

    def series(
        self, values: Series, colour: str, label: str = "", width: float = 1.3, dashed: bool = False
    ) -> None:
        kept = values.iloc[extremes(values.to_numpy(), MOST_MARKERS)]
        self.x.margin = 0
        self.line(kept.index.to_numpy(), kept.to_numpy(), colour, label, width, dashed)

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, size: float = 4.5) -> None:
        xs, ys = self.x.take(x), self.y.take(y)
        known = np.isfinite(ys)

        def draw(sx: Scale, sy: Scale) -> str:
            points = zip(sx(xs[known]).tolist(), sy(ys[known]).tolist(), strict=True)
            return "".join(f"M{a:.1f} {b:.1f}h0" for a, b in points)

        self._add("", f'{_stroke(colour, size)} stroke-linecap="round"', draw)

    def band(
        self,
        x: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        colour: str,
        label: str = "",
        opacity: float = TINT,
    ) -> None:
        xs, lows, highs = self.x.take(x), self.y.take(lower), self.y.take(upper)

        def draw(sx: Scale, sy: Scale) -> str:
            outlines = (
                (np.r_[a, a[::-1]], np.r_[b, c[::-1]]) for a, b, c in _runs(xs, lows, highs)
            )
            return "".join(_path(sx(a), sy(b)) + "z" for a, b in outlines)

        self._add(label, _fill(colour, opacity), draw)

    def level(self, y: float, dashed: bool = False) -> None:
        ys = self.y.take([y, y])
        style = _stroke(FAINT, 0.8, dashed)
        self._add("", style, lambda sx, sy: _path(sx(np.array(self.x.span())), sy(ys)))

    def upright(self, x: ArrayLike, colour: str, label: str = "") -> None:
        """A line from bottom to top at one x, or the area between two."""
        xs = self.x.take(x)

        def draw(sx: Scale, sy: Scale) -> str:
            heights = sy(np.array(self.y.span()))[[0, 1, 1, 0]]
            return _path(sx(xs[[0, 0, -1, -1]]), heights)

        self._add(label, _fill(colour) if len(xs) > 1 else _stroke(colour, 1.2), draw)

    def caption(self, y: float, text: str) -> None:
        """At the left edge."""

        def draw(sx: Scale, sy: Scale) -> str:
            return _text(sx(np.array(self.x.span()))[0] + 4, sy(np.array([y]))[0], text, "start")

        self._marks.append(draw)

    def sign(self, x: ArrayLike, y: float, shape: Shape, text: Sequence[str], link: str) -> None:
        """Above the plot, over a point of the data. `text` shows on hover; `link` is an id."""
        self.signs.append(Sign(self.x.take(x)[0], self.y.take(y)[0], shape, text, link))

    def _add(self, label: str, style: str, outline: Callable[[Scale, Scale], str]) -> None:
        self._marks.append(lambda sx, sy: f'<path {style} d="{outline(sx, sy)}"/>')
        if label:
            self._legend.setdefault(label, style)

    def data_uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg().encode()).decode()

    def svg(self) -> str:
        """Signs add to the height: their lanes above the plot, and their legend below it."""
        y_ticks = self.y.ticks(6)
        widest = max((len(text) for _, text in y_ticks), default=0)
        left = max(52.0, 10 + 6.7 * widest + 14 * bool(self.y.label))
        right, bottom = self.width - _RIGHT, self.height - _BOTTOM
        sx, sy = _scale(self.x.span(), left, right), _scale(self.y.span(), bottom, _TOP)
        parts, rules = [mark(sx, sy) for mark in self._marks], [f"M{left} {_TOP}V{bottom}H{right}"]
        for value, text in self.x.ticks(6 if self.width == NARROW else 10):
            at = float(sx(np.array(value)))
            rules.append(f"M{at:.1f} {bottom}v3.5")
            parts.append(_text(min(at, self.width - 3.4 * len(text)), bottom + 15, text))
        for value, text in y_ticks:
            at = float(sy(np.array(value)))
            rules.append(f"M{left} {at:.1f}h-3.5")
            parts.append(_text(left - 6, at + 3.6, text, "end"))
        xs, ys = np.array([[s.x for s in self.signs], [s.y for s in self.signs]])
        stems, signs, lanes = strip(self.signs, sx(xs), sy(ys), _TOP)
        height = self.height + lanes + _SIGN_KEYS * bool(self.signs and self.x.label)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 {-lanes} {self.width} {height}" '
            f'width="{self.width}pt" height="{height}pt" font-size="10.5" '
            'font-family="DejaVu Sans, Verdana, Arial, sans-serif" stroke-linejoin="round">'
            f'{"".join(parts)}{stems}{signs}<path {_stroke("#000", 0.8)} d="{"".join(rules)}"/>'
            f"{_text((left + right) / 2, self.height - 5, self.x.label)}"
            f'<g transform="rotate(-90)">{_text(-(_TOP + bottom) / 2, 11, self.y.label)}</g>'
            f'<g font-size="9.5">{"".join(self._keys(lanes))}'
            f"{''.join(self._sign_keys(height - lanes - 4))}</g></svg>"
        )

    def _sign_keys(self, y: float) -> Iterator[str]:
        shapes = dict.fromkeys(sign.shape for sign in self.signs)
        x = self.width - 4 - sum(20 + _LETTER * len(shape.label) for shape in shapes)
        for shape in shapes:
            yield shape.at(x + 5, y - 3.5) + _text(x + 14, y, shape.label, "start")
            x += 20 + _LETTER * len(shape.label)

    def _keys(self, lift: int) -> Iterator[str]:
        """The legend, flush right, in rows of three above the plot."""
        entries = list(self._legend.items())
        rows = [entries[i : i + 3] for i in range(0, len(entries), 3)]
        for above, row in enumerate(reversed(rows)):
            x = self.width - 4 - sum(26 + _LETTER * len(label) for label, _ in row)
            y = _TOP - lift - 9 - 13 * above
            for label, style in row:
                shape = "h13" if "stroke=" in style else "m0-4h13v8h-13z"
                yield f'<path {style} d="M{x:.1f} {y - 3}{shape}"/>'
                yield _text(x + 18, y, label, "start")
                x += 26 + _LETTER * len(label)


def _scale(span: tuple[float, float], start: float, end: float) -> Scale:
    return lambda values: start + (end - start) * (values - span[0]) / (span[1] - span[0])


def _runs(x: Floats, *ys: Floats) -> Iterator[list[Floats]]:
    edges = np.flatnonzero(np.diff(np.r_[False, np.isfinite(sum(ys)), False]))
    for start, stop in edges.reshape(-1, 2):
        yield [values[start:stop] for values in (x, *ys)]


def _path(x: Floats, y: Floats) -> str:
    return "M" + " ".join(map(str, np.column_stack([x, y]).round(1).ravel().tolist()))


def _stroke(colour: str, width: float, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="5 2.5"' * dashed
    return f'fill="none" stroke="{colour}" stroke-width="{width}"{dashes}'


def _fill(colour: str, opacity: float = TINT) -> str:
    return f'fill="{colour}" fill-opacity="{opacity}"'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    shown = escape("−" + text[1:] if text.startswith("-") else text)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{shown}</text>' if text else ""
