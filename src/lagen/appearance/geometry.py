"""Plane geometry for shapes and arrows. A point is a complex number, with y growing downward."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from lagen.model.drawing import Box

Points: TypeAlias = Sequence[complex]

# A cubic whose handles have this length, in radii, is very nearly a quarter circle.
_QUARTER_CIRCLE = 0.5523


class Rect(NamedTuple):
    """An upright rectangle."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: complex, width: float, height: float) -> "Rect":
        return cls(centre.real - width / 2, centre.imag - height / 2, width, height)

    @classmethod
    def of(cls, box: "Box") -> "Rect":
        return cls.around(complex(box.x, box.y), box.width, box.height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> complex:
        return complex(self.left + self.width / 2, self.top + self.height / 2)

    @property
    def corners(self) -> list[complex]:
        """The corners, clockwise from the top left."""
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [complex(left, top), complex(right, top), complex(right, bottom), left + bottom * 1j]

    def inset(self, x: float, y: float) -> "Rect":
        return Rect(self.left + x, self.top + y, self.width - 2 * x, self.height - 2 * y)

    def aligned(self, width: float, height: float, across: float, down: float) -> "Rect":
        """Place a rectangle in this one: 0 is at the left or top, 1 at the right or bottom."""
        left, top = across * (self.width - width), down * (self.height - height)
        return Rect(self.left + left, self.top + top, width, height)


def bounds(points: Points) -> Rect:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def unit(vector: complex) -> complex:
    """Return the direction of a vector; the zero vector points down."""
    return vector / abs(vector) if vector else 1j


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


def stretch(points: Points, width: float, height: float, centre: complex = 0j) -> list[complex]:
    return [complex(point.real * width, point.imag * height) + centre for point in points]


def sides(polygon: Points) -> Iterator[tuple[complex, complex]]:
    return pairwise([*polygon, polygon[0]])


def arc(start: float, end: float, steps: int) -> list[complex]:
    """Return points on the circle of diameter 1, between two angles given in turns."""
    turns = (start + (end - start) * step / steps for step in range(steps + 1))
    return [cmath.rect(0.5, math.tau * turn) for turn in turns]


def reach(polygon: Points, direction: complex) -> complex:
    """Return the farthest point of a polygon on the ray from the origin in a direction."""
    farthest = 0.0
    for a, b in sides(polygon):
        if (slant := cross(direction, b - a)) and -1e-9 <= cross(a, direction) / slant <= 1 + 1e-9:
            farthest = max(farthest, cross(a, b - a) / slant)
    return farthest * direction


def offset(points: Points, distance: float, closed: bool) -> list[complex]:
    """Move a line to its right, which is inward for a clockwise polygon, with mitred corners."""
    normals = [1j * unit(b - a) for a, b in (sides(points) if closed else pairwise(points))]
    sharpest = 0.01 if closed else 0.25
    around = [normals[-1], *normals] if closed else [normals[0], *normals, normals[-1]]
    return [
        point + distance * (before + after) / max(1 + dot(before, after), sharpest)
        for point, (before, after) in zip(points, pairwise(around), strict=True)
    ]


def cut(polygon: Points, through: complex, direction: complex) -> list[complex]:
    """Return the part of a polygon that lies beyond a point, seen along a direction."""
    kept = []
    for a, b in sides(polygon) if polygon else ():
        beyond_a, beyond_b = dot(a - through, direction), dot(b - through, direction)
        if beyond_a >= 0:
            kept.append(a)
        if beyond_a * beyond_b < 0:
            kept.append(a + (b - a) * beyond_a / (beyond_a - beyond_b))
    return kept


def round_corners(polygon: Points, radius: float) -> list[complex]:
    """Return the control points of a closed curve: the polygon with its corners rounded."""
    radius = min(radius, min(abs(b - a) for a, b in sides(polygon)) / 3)
    handle = radius * (1 - _QUARTER_CIRCLE)
    curve = [polygon[0] + radius * unit(polygon[1] - polygon[0])]
    for index in range(1, len(polygon) + 1):
        corner = polygon[index % len(polygon)]
        back = unit(polygon[index - 1] - corner)
        on = unit(polygon[(index + 1) % len(polygon)] - corner)
        entry = corner + radius * back
        curve += [curve[-1], entry, entry]
        curve += [corner + handle * back, corner + handle * on, corner + radius * on]
    return curve


def split_cubic(controls: Points, t: float) -> list[complex]:
    """Return the control points of a cubic Bézier curve's part from 0 to t (de Casteljau)."""
    a, b, c, d = controls
    ab, bc, cd = a + t * (b - a), b + t * (c - b), c + t * (d - c)
    abc, bcd = ab + t * (bc - ab), bc + t * (cd - bc)
    return [a, ab, abc, abc + t * (bcd - abc)]


def as_curve(line: Points) -> list[complex]:
    """Return the control points of cubic Bézier curves that follow a polyline."""
    return [*line[:1], *(a + (b - a) * k / 3 for a, b in pairwise(line) for k in (1, 2, 3))]


def flatten(curve: Points, steps: int = 8) -> list[complex]:
    """Return a polyline along a chain of cubic Bézier curves."""
    points = [curve[0]]
    for start in range(0, len(curve) - 1, 3):
        a, b, c, d = controls = curve[start : start + 4]
        if a != b or c != d:
            points += [split_cubic(controls, step / steps)[-1] for step in range(1, steps)]
        points.append(d)
    return points


def part_of(line: Points, start: float, end: float) -> list[complex]:
    """Return the piece of a polyline between two fractions of its length."""
    total = sum(abs(b - a) for a, b in pairwise(line))
    piece: list[complex] = []
    walked = 0.0
    for a, b in pairwise(line):
        step = abs(b - a)
        low, high = max(start * total - walked, 0.0), min(end * total - walked, step)
        if step and low <= high:
            piece = piece or [a + (b - a) * low / step]
            piece.append(a + (b - a) * high / step)
        walked += step
    return piece or [line[-1], line[-1]]
