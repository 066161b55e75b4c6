"""The frame of each node without children: its size, its ports, and the box around them all."""

from collections import defaultdict
from typing import NamedTuple

from lagen.appearance.geometry import Rect
from lagen.appearance.nodes import NodeAppearance
from lagen.errors import InputError, quoted
from lagen.formats.common.json_document import objects
from lagen.formats.common.vocabulary import literal
from lagen.formats.elk import arrangement
from lagen.formats.elk.arrangement import LABEL_GAP, PortPlace
from lagen.formats.elk.document import Document, Port, Reading, Shape
from lagen.formats.elk.options import lengths, number
from lagen.model.graph import Graph, Node
from lagen.model.options import Size

_PORT_GAP = 10.0


class Frame(NamedTuple):
    """The origin is the top left corner of the node's body."""

    size: Size
    ports: dict[Port, PortPlace]
    outer: Rect

    @property
    def is_plain(self) -> bool:
        return not self.ports and self.outer == (0, 0, *self.size)


class Frames:
    """Where a node has a frame, each edge at the node itself gets a port of its own, as in ELK."""

    def __init__(self, document: Document, reading: Reading) -> None:
        self.of: dict[Shape, Frame] = {}
        #: The port at each link's tail and head, if it has one there.
        self.ends: list[list[Port | None]] = []
        for shape in document.shapes[1:]:
            if not shape.is_group:
                with reading(shape.element):
                    self.of[shape] = _frame(shape, shape.ports)
        added: dict[Shape, list[Port]] = defaultdict(list)
        for link in document.links:
            self.ends.append([link.tail.port, link.head.port])
            for place, (shape, port, _) in enumerate((link.tail, link.head)):
                if port is None and shape in self.of and not self.of[shape].is_plain:
                    added[shape].append(Port({}, "", -1 if place else 1))
                    self.ends[-1][place] = added[shape][-1]
        for shape, ports in added.items():
            self.of[shape] = _frame(shape, [*shape.ports, *ports])


def _frame(shape: Shape, ports: list[Port]) -> Frame:
    try:
        size = _size(shape)
        placed = arrangement.place_ports(shape, ports, size)
        return Frame(size, placed, arrangement.outer_box(shape, size, placed))
    except InputError as error:
        raise type(error)(f"node {quoted(shape.id)}: {error.cause}") from None


def _size(shape: Shape) -> Size:
    """A node without a size is made large enough for its labels and its ports."""
    width, height = number(shape.element, "width"), number(shape.element, "height")
    if width and height:
        return width, height
    labels = objects(shape.element, "labels")
    node = Node(shape.id, {"shape": "box", "label": "" if labels else literal(shape.id)})
    inside = [label for label in labels if "OUTSIDE" not in arrangement.placement(shape, label)]
    needs = [
        NodeAppearance.of(Graph(), node, "TB").size(),
        [side + 2 * LABEL_GAP for side in arrangement.stack_size(inside)],
        [*lengths(shape.element, "nodeSize.minimum"), 0.0, 0.0],
    ]
    rows = dict.fromkeys("nesw", _PORT_GAP)
    for port in shape.ports:
        side = arrangement.side_of(shape, port, (width or 0.0, height or 0.0))
        rows[side] += arrangement.port_size(port)[side in "ew"] + _PORT_GAP
    needs.append([max(rows["n"], rows["s"]), max(rows["e"], rows["w"])])
    return width or max(need[0] for need in needs), height or max(need[1] for need in needs)
