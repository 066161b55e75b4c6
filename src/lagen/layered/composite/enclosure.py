"""The box around a block's own drawing, and the places of its ports on the border.

The cluster's attributes ``_padding`` and ``_margins`` give the room inside and outside the border,
for north, east, south and west; ``_leastsize`` gives its least width and height.
"""

from collections.abc import Mapping
from typing import NamedTuple

from lagen.appearance.frames import numbers
from lagen.appearance.geometry import Rect, dot
from lagen.appearance.ports import COMPASS
from lagen.drawing import Drawing
from lagen.model.graph import Attributes
from lagen.model.options import Direction

SIDES = {name: COMPASS[name] for name in "nesw"}
FLOWS: Mapping[Direction, complex] = {"TB": 1j, "BT": -1j, "LR": 1, "RL": -1}

_PADDING = 8.0
# The least room between the border and an edge, or between two edges that run along it.
_CLEARANCE = 8.0


class PortPlan(NamedTuple):
    """The ``side`` that a port lies on, and the ``end`` of the block where it is laid out."""

    side: complex
    end: complex


class PlacedPort(NamedTuple):
    rect: Rect
    side: complex
    #: How the edges inside go on from where the layout had the port, up to the border.
    approach: list[complex]

    @property
    def anchor(self) -> complex:
        """Where the edges outside end."""
        return self.rect.centre + self.side * _depth(self.rect, self.side) / 2


class Enclosure(NamedTuple):
    """In the coordinates of the block's drawing. ``outer`` also holds the ports and the label."""

    border: Rect
    outer: Rect
    ports: dict[str, PlacedPort]


def enclose(drawing: Drawing, plans: Mapping[str, PortPlan], attrs: Attributes) -> Enclosure:
    rects = {
        name: Rect.around(complex(node.x, node.y), node.width, node.height)
        for name in plans
        for node in [drawing.nodes[name]]
    }
    reach = _reach(drawing, plans, rects, _by_side(attrs, "_padding", _PADDING))
    lanes = {}
    for name, (side, end) in plans.items():
        if side != end:
            lanes[name] = reach[end] + _depth(rects[name], end) / 2
            reach[end] += _depth(rects[name], end) + _CLEARANCE
    least = numbers(attrs, "_leastsize", 2) or [0.0, 0.0]
    for side, length in ((1 + 0j, least[0]), (1j, least[1])):
        reach[side] = max(reach[side], length - reach[-side])
    ports = {
        name: _placed(rects[name], plan, reach[plan.side], lanes.get(name))
        for name, plan in plans.items()
    }
    outer = {side: reach[side] + room for side, room in _by_side(attrs, "_margins", 0.0).items()}
    for port in ports.values():
        outer[port.side] = max(outer[port.side], dot(port.anchor, port.side))
    return Enclosure(_rect(reach), _rect(outer), ports)


def _reach(
    drawing: Drawing,
    plans: Mapping[str, PortPlan],
    ports: Mapping[str, Rect],
    padding: Mapping[complex, float],
) -> dict[complex, float]:
    """Return how far out each side of the border must lie, measured along that side's normal."""
    rects = [Rect.of(box) for box in drawing.boxes]
    rects += [
        Rect.around(complex(node.x, node.y), node.width, node.height)
        for node in drawing.nodes.values()
        if node.id not in plans
    ]
    corners = [corner for rect in rects for corner in rect.corners[::2]] or [0j]
    bends = [complex(*point) for edge in drawing.edges for point in edge.points[1:-1]]
    reach = {}
    for side, room in padding.items():
        needs = [max(dot(corner, side) for corner in corners) + room]
        needs += [dot(bend, side) + min(room, _CLEARANCE) for bend in bends]
        for name, rect in ports.items():
            half = _depth(rect, side) / 2
            needs.append(dot(rect.centre, side) + (-half if plans[name].end == side else half + 2))
        reach[side] = max(needs)
    return reach


def _placed(rect: Rect, plan: PortPlan, border: float, lane: float | None) -> PlacedPort:
    side, at, approach = plan.side, rect.centre, []
    if lane is not None:
        at += plan.end * (lane - dot(at, plan.end))
        approach.append(at)
    at += side * (border - dot(at, side))
    centre = at + side * _depth(rect, side) / 2
    return PlacedPort(Rect.around(centre, rect.width, rect.height), side, [*approach, at])


def _depth(rect: Rect, side: complex) -> float:
    return rect.width if side.real else rect.height


def _by_side(attrs: Attributes, name: str, default: float) -> dict[complex, float]:
    values = numbers(attrs, name, 4) or [default] * 4
    return {side: max(value, 0.0) for side, value in zip(SIDES.values(), values, strict=False)}


def _rect(reach: Mapping[complex, float]) -> Rect:
    width, height = reach[1] + reach[-1], reach[1j] + reach[-1j]
    return Rect(-reach[-1], -reach[-1j], max(width, 1.0), max(height, 1.0))
