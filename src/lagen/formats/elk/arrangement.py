"""Where ELK's rules put the ports and labels of a node. The origin is its top left corner."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lagen.appearance.fonts import DEFAULT_FONT
from lagen.appearance.geometry import Rect, bounds
from lagen.appearance.ports import COMPASS
from lagen.appearance.text import plain_label
from lagen.formats.common.json_document import objects
from lagen.formats.common.vocabulary import literal, to_number, to_text
from lagen.formats.elk.document import Element, Port, Shape
from lagen.formats.elk.options import number, option, words
from lagen.model.options import Size

LABEL_GAP = 5.0

_SIDES = {"NORTH": "n", "EAST": "e", "SOUTH": "s", "WEST": "w"}
# For each direction, the sides at which edges leave and arrive.
_FLOW_SIDES = {"TB": "sn", "BT": "ns", "LR": "ew", "RL": "we"}
_PORT_LABEL_GAP = 1.0


class PortPlace(NamedTuple):
    rect: Rect
    side: str

    @property
    def anchor(self) -> complex:
        """The middle of the port's outer side, where edges end."""
        way = COMPASS[self.side]
        return (
            self.rect.centre + complex(way.real * self.rect.width, way.imag * self.rect.height) / 2
        )


def label_size(label: Element) -> Size:
    """Return a label's given size, or else that of its text."""
    width, height = number(label, "width"), number(label, "height")
    if width and height:
        return width, height
    text = plain_label(literal(to_text(label.get("text", ""))), DEFAULT_FONT, {})
    return width or round(text.width, 2), height or round(text.height, 2)


def stack_size(labels: Sequence[Element]) -> Size:
    sizes = [label_size(label) for label in labels]
    return max((width for width, _ in sizes), default=0.0), sum(height for _, height in sizes)


def stacked(labels: Sequence[Element], room: Rect, across: float = 0.5) -> list[Rect]:
    """Place labels below each other, from the top of a room."""
    rects = []
    for label in labels:
        rects.append(room.aligned(*label_size(label), across, 0.0))
        room = room._replace(top=rects[-1].bottom)
    return rects


def placement(shape: Shape, label: Element) -> frozenset[str]:
    name = "nodeLabels.placement"
    return frozenset(words(label, name) or words(shape.element, name))


def place_labels(shape: Shape, size: Size) -> list[tuple[Element, Rect]]:
    """A label without a placement stays where it is, or else goes where Lagen draws it."""
    body, placed = Rect(0, 0, *size), []
    cells: dict[frozenset[str], list[Element]] = defaultdict(list)
    for label in objects(shape.element, "labels"):
        wish, x, y = placement(shape, label), number(label, "x"), number(label, "y")
        if not wish and not shape.is_group and x is not None and y is not None:
            placed.append((label, Rect(x, y, *label_size(label))))
        else:
            cells[wish or frozenset(["V_TOP"] * shape.is_group)].append(label)
    for wish, labels in cells.items():
        across = 0.0 if "H_LEFT" in wish else 1.0 if "H_RIGHT" in wish else 0.5
        down = 0.0 if "V_TOP" in wish else 1.0 if "V_BOTTOM" in wish else 0.5
        width, height = stack_size(labels)
        if "OUTSIDE" not in wish:
            room = body.inset(LABEL_GAP, LABEL_GAP)
        elif down == 0.5 or ("H_PRIORITY" in wish and across != 0.5):
            room = body.inset(-width - LABEL_GAP, 0)
        else:
            room = body.inset(0, -height - LABEL_GAP)
        placed += zip(
            labels, stacked(labels, room.aligned(width, height, across, down), across), strict=True
        )
    return placed


def port_size(port: Port) -> Size:
    return number(port.element, "width") or 0.0, number(port.element, "height") or 0.0


def has_fixed_order(shape: Shape) -> bool:
    return option(shape.element, "portConstraints") in ("FIXED_ORDER", "FIXED_RATIO", "FIXED_POS")


def side_of(shape: Shape, port: Port, size: Size) -> str:
    """Return the side that a port names, or that it lies at, or else the one its edges ask for."""
    is_free = shape.is_group and option(shape.element, "portConstraints") == "FREE"
    if not is_free and (side := _SIDES.get(option(port.element, "port.side"))):
        return side
    if rect := _given_rect(shape, port):
        x, y = rect.centre.real, rect.centre.imag
        distances = {"w": x, "e": size[0] - x, "n": y, "s": size[1] - y}
        return min(distances, key=distances.__getitem__)
    direction = shape.direction if shape.is_group or not shape.parent else shape.parent.direction
    return _FLOW_SIDES[direction][port.balance <= 0]


def clockwise(shape: Shape, ports: Sequence[Port], size: Size) -> list[Port]:
    """Sort ports as ELK counts them: clockwise from the top left, by place or by index."""

    def key(port: Port) -> tuple[int, float]:
        side = side_of(shape, port, size)
        if rect := _given_rect(shape, port):
            along = rect.centre / (1j * COMPASS[side])
            return "nesw".index(side), along.real
        index = to_number(option(port.element, "port.index"))
        return "nesw".index(side), index if index is not None and abs(index) < 1e18 else 0.0

    return sorted(ports, key=key)


def place_ports(shape: Shape, ports: Sequence[Port], size: Size) -> dict[Port, PortPlace]:
    """Keep fixed positions, and spread the other ports of each side evenly, just outside it."""
    placed: dict[Port, PortPlace] = {}
    rows: dict[str, list[Port]] = defaultdict(list)
    for port in clockwise(shape, ports, size):
        side = side_of(shape, port, size)
        if rect := _given_rect(shape, port):
            placed[port] = PortPlace(rect, side)
        else:
            rows[side].append(port)
    for side, row in rows.items():
        axis = int(side in "ew")
        gap = (size[axis] - sum(port_size(port)[axis] for port in row)) / (len(row) + 1)
        start = max(gap, 0.0)
        step = gap if gap >= 0 else gap * (len(row) + 1) / max(len(row) - 1, 1)
        for port in row if side in "ne" else reversed(row):
            placed[port] = PortPlace(_at_border(port, side, start, size), side)
            start += port_size(port)[axis] + step
    return placed


def place_port_labels(shape: Shape, port: Port, side: str) -> list[tuple[Element, Rect]]:
    """Return a port's labels relative to it: inside the node, or else beside the port's edge."""
    labels = objects(port.element, "labels")
    (width, height), rect = stack_size(labels), Rect(0, 0, *port_size(port))
    way, around = COMPASS[side], rect.inset(-width - _PORT_LABEL_GAP, -height - _PORT_LABEL_GAP)
    if "INSIDE" in words(shape.element, "portLabels.placement"):
        room = around.aligned(width, height, 0.5 - way.real / 2, 0.5 - way.imag / 2)
    else:
        room = around.aligned(width, height, float(side != "w"), float(side != "n"))
    return list(zip(labels, stacked(labels, room), strict=True))


def outer_box(shape: Shape, size: Size, ports: dict[Port, PortPlace]) -> Rect:
    """Return the box around a node with its ports and the labels outside it."""
    corners = [0j, complex(*size)]
    for label, rect in place_labels(shape, size):
        corners += rect.corners * ("OUTSIDE" in placement(shape, label))
    for port, (rect, side) in ports.items():
        corners += rect.corners
        for _, room in place_port_labels(shape, port, side):
            corners += [corner + rect.corners[0] for corner in room.corners]
    return bounds(corners)


def _given_rect(shape: Shape, port: Port) -> Rect | None:
    is_fixed = option(shape.element, "portConstraints") in ("FIXED_RATIO", "FIXED_POS")
    x, y = number(port.element, "x"), number(port.element, "y")
    if not is_fixed or (x is None and y is None):
        return None
    return Rect(x or 0.0, y or 0.0, *port_size(port))


def _at_border(port: Port, side: str, along: float, size: Size) -> Rect:
    width, height = port_size(port)
    offset = to_number(option(port.element, "port.borderOffset")) or 0.0
    offset = offset if abs(offset) <= max(size) else 0.0
    left = {"w": -width - offset, "e": size[0] + offset}.get(side, along)
    top = {"n": -height - offset, "s": size[1] + offset}.get(side, along)
    return Rect(left, top, width, height)
