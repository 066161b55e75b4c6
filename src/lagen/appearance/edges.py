"""How an edge looks: its line, shortened for its arrows, in one or several colours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from lagen.appearance.arrows import Arrow, arrows_of, shorten
from lagen.appearance.colours import Colour, first_colour, parse_colours
from lagen.appearance.geometry import Points, as_curve, flatten, offset, part_of
from lagen.appearance.marks import Mark, Path, Pen
from lagen.appearance.pens import line_pen
from lagen.appearance.values import parse_style, words

_STYLE_KEYS = words("arrowhead arrowsize arrowtail color colorscheme dir fillcolor penwidth style")
# The share of a short edge that its arrows may take.
_MOST_FOR_ARROWS = 0.9


class Shaft(NamedTuple):
    """An edge's line between its arrows, and the tips of those that it has."""

    points: Points
    curved: bool
    tail_tip: complex | None
    head_tip: complex | None

    @property
    def controls(self) -> Points:
        """The line as 3k + 1 Bézier control points, also if it is a polyline."""
        return self.points if self.curved else as_curve(self.points)


@dataclass(frozen=True, eq=False)
class EdgeStyle:
    """What an edge's attributes say about its line. Edges that agree share one."""

    pen: Pen
    tail: Arrow | None
    head: Arrow | None
    colours: Sequence[tuple[Colour, float]]
    #: Whether several colours follow each other; otherwise they run side by side.
    in_sequence: bool
    tapered: bool
    invisible: bool
    #: The inside of solid arrowheads, if it is not the line's colour.
    fill: Colour | None

    def shaft(self, points: Points, curved: bool) -> Shaft:
        """Shorten a route for the arrows, which shrink on an edge that is too short for them."""
        tail, head = (self.tail.length if self.tail else 0), (self.head.length if self.head else 0)
        first, last = (points[0], points[-1]) if len(points) > 1 else (0j, 0j)
        span = abs(last - first)
        if span * _MOST_FOR_ARROWS < tail + head:
            on_route = points[:: 3 if curved else 1]
            span = max((abs(point - first) for point in on_route), default=0.0)
            if curved and len(points) > 1:
                span = max(span, abs(flatten(points[:4], 2)[1] - first))
        if not span or not tail + head:
            return Shaft(points, curved, None, None)
        scale = min(1.0, span * _MOST_FOR_ARROWS / (tail + head))
        if head:
            points = shorten(points, curved, head * scale)
        if tail:
            points = shorten(points[::-1], curved, tail * scale)[::-1]
        return Shaft(points, curved, first if tail else None, last if head else None)

    def marks(self, points: Points, curved: bool) -> list[Mark]:
        """Return the edge as drawn along a route."""
        line, tail, head = self.parts(points, curved)
        return line + tail + head

    def parts(self, points: Points, curved: bool) -> tuple[list[Mark], list[Mark], list[Mark]]:
        """Return the marks of the line, of the tail's arrow and of the head's."""
        if len(points) < 2:
            return [], [], []
        shaft = self.shaft(points, curved)
        # Side by side, the first colour is the head's; in sequence it starts at the tail.
        tail_colour, head_colour = (0, -1) if self.in_sequence else (1, 0)
        tail = self._arrow(self.tail, shaft.tail_tip, shaft.points[0], tail_colour)
        head = self._arrow(self.head, shaft.head_tip, shaft.points[-1], head_colour)
        return self._line(shaft), tail, head

    def _arrow(
        self, arrow: Arrow | None, tip: complex | None, base: complex, colour: int
    ) -> list[Mark]:
        if arrow is None or tip is None:
            return []
        pen = self._pen(colour)
        return arrow.marks(tip, base, pen._replace(fill=self.fill) if self.fill else pen)

    def _pen(self, colour: int) -> Pen:
        if len(self.colours) < 2:
            return self.pen
        return self.pen._replace(stroke=self.colours[colour][0])

    def _line(self, shaft: Shaft) -> list[Mark]:
        count = len(self.colours)
        if len(shaft.points) < 2:
            return []
        if count < 2 and not self.tapered:
            return [Path(shaft.points, self.pen, False, shaft.curved)]
        line = flatten(shaft.points, 12) if shaft.curved else shaft.points
        line = [line[0], *(b for a, b in pairwise(line) if abs(b - a) > 1e-6)]
        if len(line) < 2:
            return []
        if self.tapered:
            return [self._taper(line[::-1] if self.tail and not self.head else line)]
        if self.in_sequence:
            ends = pairwise(accumulate((share for _, share in self.colours), initial=0.0))
            return [Path(part_of(line, *part), self._pen(k)) for k, part in enumerate(ends)]
        shifts = [(k - (count - 1) / 2) * (self.pen.width + 1) for k in range(count)]
        return [Path(offset(line, by, closed=False), self._pen(k)) for k, by in enumerate(shifts)]

    def _taper(self, line: Points) -> Path:
        walked = list(accumulate((abs(b - a) for a, b in pairwise(line)), initial=0.0))
        full = offset(line, self.pen.width / 2, closed=False)
        halves = [
            (f - p) * (1 - w / walked[-1]) for p, f, w in zip(line, full, walked, strict=True)
        ]
        right = [point + half for point, half in zip(line, halves, strict=True)]
        left = [point - half for point, half in zip(line, halves, strict=True)]
        return Path(right + left[::-1], Pen(None, self.pen.stroke), closed=True)


def edge_style(attrs: Mapping[str, str], directed: bool) -> EdgeStyle:
    return _style(tuple([item for item in attrs.items() if item[0] in _STYLE_KEYS]), directed)


@lru_cache(maxsize=4096)
def _style(items: tuple[tuple[str, str], ...], directed: bool) -> EdgeStyle:
    attrs = dict(items)
    pen, style, colour = (
        line_pen(attrs),
        parse_style(attrs.get("style", "")),
        attrs.get("color", ""),
    )
    tail, head = arrows_of(attrs, directed, pen.width)
    colours = parse_colours(colour, attrs.get("colorscheme", ""))
    tapered = "tapered" in style.words
    fill = first_colour(attrs.get("fillcolor", ""), attrs.get("colorscheme", ""), None)
    return EdgeStyle(pen, tail, head, colours, ";" in colour, tapered, style.invisible, fill)
