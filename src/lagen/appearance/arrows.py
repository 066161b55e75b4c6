"""Arrowheads, and the shortening of a route to make room for them."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from lagen.appearance.geometry import Points, arc, cut, split_cubic, unit
from lagen.appearance.marks import Mark, Path, Pen
from lagen.appearance.values import length

DIRECTIONS = ("forward", "back", "both", "none")


class _Head(NamedTuple):
    """An arrowhead with its tip at the origin and the edge coming in along the positive x-axis."""

    length: float
    points: Points
    #: Where the edge's line goes on through it, if it does.
    stem: Points = ()
    solid: bool = True


_HEADS = {
    # PlantUML reads an arrow's direction from these corners, which are in the order of dot's.
    "normal": _Head(10, (10 + 3.5j, 0, 10 - 3.5j)),
    "inv": _Head(10, (10, 3.5j, -3.5j)),
    "vee": _Head(10, (0, 10 + 4.5j, 6, 10 - 4.5j), (6, 10)),
    "crow": _Head(10, (10, 4.5j, 5, 0, 5, -4.5j)),
    "diamond": _Head(12, (0, 6 + 4j, 12, 6 - 4j)),
    "box": _Head(10, (4j, 8 + 4j, 8 - 4j, -4j), (8, 10)),
    "tee": _Head(5, (2 + 5j, 3 + 5j, 3 - 5j, 2 - 5j), (0, 5)),
    "dot": _Head(8, [4 + 8 * point for point in arc(0, 1, 20)[:-1]]),
    "curve": _Head(10, [5 + 10 * point for point in arc(0.25, 0.75, 10)], (0, 10), solid=False),
    "icurve": _Head(10, [10 * point for point in arc(-0.25, 0.25, 10)], (0, 10), solid=False),
    "none": _Head(5, (), (0, 5)),
}
_OLD_NAMES = {
    "empty": "onormal",
    "invempty": "oinv",
    "open": "vee",
    "halfopen": "lvee",
    "ediamond": "odiamond",
}
_PART = re.compile(f"(o?)([lr]?)({'|'.join(_HEADS)})")
_MOST_PARTS = 4
# An arrow keeps the direction of a straight last segment down to this share of its length.
_LEAST_SCALE = 0.4


class Arrow(NamedTuple):
    """Up to four heads in a row, the first at the node: (hollow, half, shape) of each."""

    parts: Sequence[tuple[str, str, str]]
    scale: float
    #: Half the line's width lies outside a head, so the tip stands back by that much.
    gap: float
    length: float

    def marks(self, tip: complex, base: complex, pen: Pen) -> list[Mark]:
        """Draw the arrow between two points, scaled to their distance."""
        turn = (base - tip) / self.length
        origin, turn = tip + self.gap * turn, turn * self.scale
        outline = Pen(pen.stroke, None, pen.width)
        marks: list[Mark] = []
        for hollow, half, shape in self.parts:
            head = _HEADS[shape]
            if points := _half(head, half) if half else head.points:
                filled = head.solid and not hollow
                head_pen = Pen(pen.stroke, pen.fill or pen.stroke, pen.width) if filled else outline
                marks.append(Path([origin + turn * p for p in points], head_pen, head.solid))
            if head.stem:
                marks.append(Path([origin + turn * p for p in head.stem], outline))
            origin += turn * head.length
        return marks


def _half(head: _Head, half: str) -> Points:
    side = 1 if half == "l" else -1
    if head.solid:
        return cut(head.points, 0j, side * 1j)
    return [point for point in head.points if side * point.imag > -1e-9]


def parse_arrow(name: str) -> list[tuple[str, str, str]] | None:
    """Split a name such as "olboxdot" into heads; None if it is no arrow's name."""
    name = name.strip().lower()
    name = _OLD_NAMES.get(name, name)
    parts = _PART.findall(name)
    return parts[:_MOST_PARTS] if parts and "".join(map("".join, parts)) == name else None


@lru_cache(maxsize=1024)
def _arrow(name: str, scale: float, line_width: float) -> Arrow | None:
    parts = parse_arrow(name) or [("", "", "normal")]
    if not scale or all(shape == "none" for *_, shape in parts):
        return None
    gap = 0.5 + line_width / 2
    return Arrow(parts, scale, gap, gap + scale * sum(_HEADS[shape].length for *_, shape in parts))


def arrows_of(
    attrs: Mapping[str, str], directed: bool, line_width: float
) -> tuple[Arrow | None, Arrow | None]:
    """Return the arrows at an edge's tail and at its head."""
    direction = attrs.get("dir", "").lower()
    if direction not in DIRECTIONS:
        direction = "forward" if directed else "none"
    scale = length(attrs, "arrowsize", 1.0)
    tail = _arrow(attrs.get("arrowtail", ""), scale, line_width)
    head = _arrow(attrs.get("arrowhead", ""), scale, line_width)
    return (
        tail if direction in ("back", "both") else None,
        head if direction in ("forward", "both") else None,
    )


def shorten(points: Points, curved: bool, distance: float) -> list[complex]:
    """Return a route without its end, cut where it last is at a distance from its last point.

    An upright or level last segment that is a little too short is removed whole, so that the
    arrow becomes smaller and does not slant across the corner.
    """
    tip, step = points[-1], 3 if curved else 1
    start = len(points) - 1 - step
    last = tip - points[start]
    upright = min(abs(last.real), abs(last.imag)) < 0.01
    if not curved and start and upright and _LEAST_SCALE * distance <= abs(last) < distance:
        return list(points[:-1])
    while start and abs(points[start] - tip) < distance:
        start -= step
    piece = points[start : start + step + 1]
    if not curved:
        if start == len(points) - 2:
            return [*points[:-1], tip - min(distance, abs(last)) * unit(last)]
        piece = [piece[0], piece[0], piece[1], piece[1]]
    kept = split_cubic(piece, _parameter_at(piece, tip, distance))
    return [*points[: start + 1], *(kept[1:] if curved else kept[3:])]


def _parameter_at(cubic: Points, centre: complex, radius: float) -> float:
    """Find by bisection where a curve that starts outside a circle and ends inside enters it."""
    a, b, c, d = cubic
    constant, linear, square = a - centre, 3 * (b - a), 3 * (a - 2 * b + c)
    cube = d - a + 3 * (b - c)
    t = step = 0.5
    finest = 0.1 / (abs(b - a) + abs(c - b) + abs(d - c) + 1)
    while step > finest:
        step /= 2
        t += step if abs(constant + t * (linear + t * (square + t * cube))) > radius else -step
    return t
