"""Signs in lanes above a chart's plot, where they hide no data."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from fracstat.numerics.arrays import Floats
from fracstat.views import printable

# In points. A sign needs a square of this side.
ROOM = 11
MOST_LANES, MOST_STEMS = 4, 24


@dataclass(frozen=True)
class Shape:
    """`outline` is a path that starts from the centre. Minor signs share one lane of their own."""

    label: str
    colour: str
    outline: str
    minor: bool = False

    def at(self, x: float, y: float) -> str:
        return f'<path fill="{self.colour}" d="M{x:.1f} {y:.1f}{self.outline}"/>'


@dataclass(frozen=True)
class Sign:
    """`x` and `y` are its point of the data. `text` shows on hover, and `link` is an id."""

    x: float
    y: float
    shape: Shape
    text: Sequence[str]
    link: str


def strip(signs: Sequence[Sign], x: Floats, y: Floats, floor: float) -> tuple[str, str, int]:
    """The stems down to the points (`x`, `y`), the signs above `floor`, and the height they take.

    In a crowd, the earlier of `signs` stay on top.
    """
    minor = np.array([sign.shape.minor for sign in signs], bool)
    lanes = np.zeros(len(signs), int)
    lanes[~minor] = _lanes(x[~minor])
    lanes[minor] = lanes[~minor].max(initial=-1) + 1
    heights = floor - ROOM * (lanes + 0.5)
    stems, drawn = [], []
    has_stem = np.where(minor, len(signs), (~minor).sum()) <= MOST_STEMS
    for i, sign in enumerate(signs):
        if has_stem[i]:
            stems.append(
                f'<path stroke="{sign.shape.colour}" stroke-width="0.6" stroke-opacity="0.6" '
                f'stroke-dasharray="1.5 1.5" d="M{x[i]:.1f} {heights[i]:.1f}V{y[i]:.1f}"/>'
            )
        lines = list(map(printable, sign.text))
        reach = 2 if minor[i] else ROOM / 2
        if hidden := int(((lanes == lanes[i]) & (abs(x - x[i]) < reach)).sum()) - 1:
            lines.append(f"(And {hidden} more at this spot.)")
        title = escape("\n".join(lines))
        drawn.append(
            f'<a href="#{escape(sign.link)}"><title>{title}</title>'
            f"{sign.shape.at(x[i], heights[i])}</a>"
        )
    outlined = f'<g stroke="#fff" stroke-width="0.6">{"".join(reversed(drawn))}</g>'
    return "".join(stems), outlined if signs else "", ROOM * int(lanes.max(initial=-1) + 1)


def _lanes(x: Floats) -> list[int]:
    """For each sign the lowest lane with room, or else the one with most."""
    last, lanes = np.full(MOST_LANES, -np.inf), [0] * len(x)
    for i in np.argsort(x, kind="stable"):
        lanes[i] = int(np.minimum(x[i] - last, ROOM).argmax())
        last[lanes[i]] = x[i]
    return lanes
