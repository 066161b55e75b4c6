"""Where a route may begin or end."""

import math
from typing import NamedTuple

from lagen.appearance.geometry import Points, Rect, cross, dot, reach, sides, unit
from lagen.appearance.measures import Port

RECTANGLE = (-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j)
#: The outward normals of a box: right, down, left and up.
SIDES = (1 + 0j, 1j, -1 + 0j, -1j)
# A field this near to its node's side, as in a table with borders, counts as lying on it.
_TOUCHING = 8.0
_TINY = 1e-9


class Shape(NamedTuple):
    """A node or a cluster. The outline is scaled by the box; without points it is an ellipse."""

    box: Rect
    outline: Points = RECTANGLE

    def holds(self, point: complex) -> bool:
        scaled = self._scaled(point)
        return not scaled or abs(scaled) < (
            abs(reach(self.outline, scaled)) if self.outline else 0.5
        )

    def depth(self, side: complex) -> float:
        """Return the distance from the centre to one side of the box."""
        return abs(side.real) * self.box.width / 2 + abs(side.imag) * self.box.height / 2

    def breadth(self, side: complex) -> float:
        """Return how far from its middle an edge can meet a side squarely."""
        centre, along = self.box.centre, 1j * side
        return 0.75 * min(abs(self.exit(centre, centre + way) - centre) for way in (along, -along))

    def exit(self, inner: complex, onward: complex) -> complex:
        """Return where the ray from a point inside through another leaves the outline."""
        start = self._scaled(inner)
        step = self._scaled(onward) - start
        if not step:
            return inner
        if self.outline:
            shares = [
                cross(a - start, b - a) / slant
                for a, b in sides(self.outline)
                if (slant := cross(step, b - a))
                and -_TINY <= cross(a - start, step) / slant <= 1 + _TINY
            ]
            return inner + max(shares, default=0.0) * (onward - inner)
        middle = -dot(start, step) / abs(step) ** 2
        half_chord = math.sqrt(max(0.25 - abs(start + middle * step) ** 2, 0.0)) / abs(step)
        return inner + (middle + half_chord) * (onward - inner)

    def clip(self, path: Points) -> list[complex]:
        """Return a path that starts inside, from where it last leaves."""
        last = max((at for at, point in enumerate(path[:-1]) if self.holds(point)), default=None)
        if last is None or self.holds(path[-1]):
            return list(path)
        return [self.exit(path[last], path[last + 1]), *path[last + 1 :]]

    def _scaled(self, point: complex) -> complex:
        offset, box = point - self.box.centre, self.box
        return complex(offset.real / max(box.width, _TINY), offset.imag / max(box.height, _TINY))


class Terminal(NamedTuple):
    """One end of a route: anywhere on a shape's outline, or at the start of a given lead."""

    shape: Shape
    #: The fixed first points of the route. The search goes on from the last.
    lead: Points = ()
    #: How far beside the centre the route aims, which keeps parallel edges apart.
    shift: complex = 0j

    @property
    def point(self) -> complex:
        return self.lead[-1] if self.lead else self.shape.box.centre + self.shift

    @property
    def heading(self) -> complex:
        return unit(self.lead[-1] - self.lead[-2])


def nearest_side(direction: complex) -> complex:
    """Return the one of ``SIDES`` that a vector points to; up or down for a diagonal."""
    if abs(direction.real) > abs(direction.imag) + _TINY:
        return complex(math.copysign(1, direction.real))
    return math.copysign(1, direction.imag) * 1j


def at_side(shape: Shape, side: complex, offset: float, length: float) -> Terminal:
    """Leave squarely through one side, beside its middle, and run this far beyond the box."""
    inner = shape.box.centre + 1j * side * offset
    outer = inner + side * (shape.depth(side) + length)
    return Terminal(shape, (shape.exit(inner, outer), outer))


def at_port(shape: Shape, port: Port, towards: complex, length: float) -> Terminal:
    """Leave by a port's own side, or else by a side that its field lies on."""
    offset = complex(port.x, port.y)
    if port.side:
        side = nearest_side(complex(*port.side))
    else:
        field = Shape(Rect.around(offset, *port.size))
        way = towards - shape.box.centre - offset
        side = max(
            SIDES,
            key=lambda s: (
                dot(offset, s) + field.depth(s) > shape.depth(s) - _TOUCHING,
                dot(way, s),
            ),
        )
        offset += side * field.depth(side)
    start = shape.box.centre + offset
    return Terminal(shape, (start, start + side * (shape.depth(side) - dot(offset, side) + length)))
