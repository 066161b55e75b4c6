"""Adds a drawing's coordinates to the ELK document that its graph was read from."""

import json
from contextlib import nullcontext

from lagen.appearance.geometry import Points, Rect, as_curve
from lagen.errors import InputError
from lagen.formats.common.json_document import Spelt
from lagen.formats.elk import arrangement
from lagen.formats.elk.document import DOCUMENT, Document, Element, Link, Port, Shape
from lagen.formats.elk.frames import Frames
from lagen.formats.elk.options import option, padding
from lagen.formats.elk.reader import drawn_shapes, labels_by_role, node_ids
from lagen.model.drawing import DrawingData
from lagen.render.scene import edge_lines

_STALE = ("sections", "junctionPoints", "sourcePoint", "targetPoint", "bendPoints")


def placed_document(drawing: DrawingData) -> Element | None:
    """Return the document with coordinates, unless there is none or the graph has changed."""
    try:
        root = json.loads(drawing.graph.attrs.get(DOCUMENT, "null"), parse_float=Spelt)
        if not isinstance(root, dict):
            return None
        document = Document(root, lambda _: nullcontext())
        placer = _Placer(drawing, document, Frames(document, lambda _: nullcontext()))
        return placer.place() if placer.matches() else None
    except (InputError, json.JSONDecodeError, RecursionError):
        return None


class _Placer:
    def __init__(self, drawing: DrawingData, document: Document, frames: Frames) -> None:
        self._drawing, self._document, self._frames = drawing, document, frames
        self._root, graph = document.shapes[0], drawing.graph
        self._nodes = {
            node.id: Rect.around(complex(*centre), *size)
            for node, centre, size in zip(
                graph.nodes, drawing.centres.tolist(), drawing.sizes.tolist(), strict=True
            )
        }
        self._boxes: dict[tuple[str, int], Rect] = {
            (box.role, box.owner): Rect.of(box) for box in drawing.boxes
        }
        self._clusters = {
            part.attrs["_group"]: self._boxes["cluster", index]
            for index, part in enumerate(graph.subgraphs)
            if "_group" in part.attrs and ("cluster", index) in self._boxes
        }
        #: Each shape's body, in the drawing's coordinates.
        self._bodies: dict[Shape, Rect] = {}

    def matches(self) -> bool:
        shapes, links = drawn_shapes(self._document), self._document.links
        known = {shape.id for shape in shapes}
        needed = {shape.id for shape in shapes if not shape.is_group}
        needed |= {port.id for shape in shapes if shape.is_group for port in shape.ports}
        ends = [[edge.source, edge.target] for edge in self._drawing.graph.edges]
        return needed <= self._nodes.keys() <= needed | known and ends == [*map(node_ids, links)]

    def place(self) -> Element:
        for shape in reversed(self._document.shapes):
            self._bodies[shape] = self._body(shape)
        anchors: dict[Port, complex] = {}
        for index, ports in enumerate(self._frames.ends):
            route = self._drawing.routes.of(index)
            anchors |= {p: complex(*route[-at]) for at, p in enumerate(ports) if p and len(route)}
        for shape in self._document.shapes:
            self._place_shape(shape, anchors)
        for link in self._document.links:
            for name in _STALE:
                link.element.pop(name, None)
        lines = zip(self._document.links, edge_lines(self._drawing), strict=True)
        for index, (link, (points, curved)) in enumerate(lines):
            self._place_link(index, link, points if curved else None)
        return self._root.element

    def _body(self, shape: Shape) -> Rect:
        if frame := self._frames.of.get(shape):
            box = self._nodes[shape.id]
            across, down = box.width / frame.outer.width, box.height / frame.outer.height
            left, top = box.left - frame.outer.left * across, box.top - frame.outer.top * down
            return Rect(left, top, frame.size[0] * across, frame.size[1] * down)
        if shape.id in self._clusters:
            return self._clusters[shape.id]
        left, top, right, bottom = self._drawing.extent
        if shape.parent:  # A kind of layout that draws no clusters.
            inside = [body for other, body in self._bodies.items() if other.parent is shape]
            left, top = min(body.left for body in inside), min(body.top for body in inside)
            right, bottom = max(body.right for body in inside), max(body.bottom for body in inside)
        above, after, below, before = padding(shape.element)
        width, height = right - left + before + after, bottom - top + above + below
        return Rect(left - before, top - above, width, height)

    def _place_shape(self, shape: Shape, anchors: dict[Port, complex]) -> None:
        body, size = self._bodies[shape], self._bodies[shape][2:]
        corner = body.corners[0]
        origin = self._origin(shape.parent, "shapeCoords") if shape.parent else corner
        _put(shape.element, body, origin, resize=True)
        inner = self._origin(shape, "shapeCoords") - corner
        for label, rect in arrangement.place_labels(shape, size):
            _put(label, rect, inner)
        places = self._port_places(shape, anchors)
        for port in shape.ports:
            rect, side = places[port]
            _put(port.element, rect, inner)
            is_absolute = option(self._root.element, "json.shapeCoords") == "ROOT"
            for label, room in arrangement.place_port_labels(shape, port, side):
                _put(label, room, inner - rect.corners[0] if is_absolute else 0j)

    def _port_places(
        self, shape: Shape, anchors: dict[Port, complex]
    ) -> dict[Port, arrangement.PortPlace]:
        """Return the ports relative to their shape, wherever the layout has moved them."""
        body, places = self._bodies[shape], {}
        frame = self._frames.of.get(shape)
        planned = arrangement.place_ports(
            shape, list(frame.ports if frame else shape.ports), body[2:]
        )
        for port in shape.ports:
            rect, side = planned[port]
            if shape.is_group:
                centre = self._nodes[port.id].centre - body.corners[0]
            elif port in anchors and not arrangement.has_fixed_order(shape):
                at = anchors[port] - body.corners[0]
                slots = (place.rect for place in planned.values() if place.rect[2:] == rect[2:])
                centre = min((slot.centre for slot in slots), key=lambda slot: abs(slot - at))
            else:
                centre = rect.centre
            places[port] = arrangement.PortPlace(Rect.around(centre, *rect[2:]), side)
        return places

    def _place_link(self, index: int, link: Link, curve: Points | None) -> None:
        edge, coordinates = link.element, option(self._root.element, "json.edgeCoords")
        origin = self._origin(
            link.owner if coordinates == "PARENT" else link.container, "edgeCoords"
        )
        line = [complex(x, y) for x, y in self._drawing.routes.of(index).tolist()]
        # With splines, ELK's bend points are the control points of cubic curves.
        if any(
            option(shape.element, "edgeRouting") == "SPLINES" for shape in link.container.lineage
        ):
            line = list(curve or as_curve(line))
        points = [{"x": _tidy((p - origin).real), "y": _tidy((p - origin).imag)} for p in line]
        sections = edge.setdefault("sections", [])
        if not sections:
            for role, labels in labels_by_role(edge).items():
                middle = Rect.around(line[len(line) // 2], *arrangement.stack_size(labels))
                room = self._boxes.get((role, index), middle)
                for label, rect in zip(labels, arrangement.stacked(labels, room), strict=True):
                    _put(label, rect, origin)
        section = {
            "id": f"{edge.get('id', f'e{index}')}_s{len(sections)}",
            "startPoint": points[0],
            "endPoint": points[-1],
            **({"bendPoints": points[1:-1]} if points[1:-1] else {}),
            "incomingShape": link.tail.written,
            "outgoingShape": link.head.written,
        }
        sections.append(section)
        edge["container"] = link.container.element.get("id", "")

    def _origin(self, shape: Shape, setting: str) -> complex:
        is_absolute = option(self._root.element, f"json.{setting}") == "ROOT"
        return self._bodies[self._root if is_absolute else shape].corners[0]


def _put(element: Element, rect: Rect, origin: complex, resize: bool = False) -> None:
    """Set the place, and the size where it is missing or, with ``resize``, has changed."""
    values = rect.left - origin.real, rect.top - origin.imag, rect.width, rect.height
    for name, value in zip(("x", "y", "width", "height"), values, strict=True):
        given = element.get(name)
        is_same = isinstance(given, int | float) and abs(given - value) < 0.001
        if not is_same and (resize or name in "xy" or not given):
            element[name] = _tidy(value)


def _tidy(value: float) -> float:
    rounded = round(value, 3)
    return int(rounded) if rounded == int(rounded) else rounded
