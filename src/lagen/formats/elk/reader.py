"""Reads the JSON of the Eclipse Layout Kernel. The graph keeps the document, to give it back."""

from collections import defaultdict
from json import dumps
from typing import Any

from lagen.appearance.frames import end_point, fractions, spelt
from lagen.appearance.geometry import Rect, bounds
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.json_document import JsonDocument, objects
from lagen.formats.common.source import Source
from lagen.formats.common.vocabulary import to_text
from lagen.formats.elk import arrangement
from lagen.formats.elk.arrangement import LABEL_GAP
from lagen.formats.elk.document import DOCUMENT, Document, Element, Link, Port, Shape
from lagen.formats.elk.frames import Frame, Frames
from lagen.formats.elk.options import (
    PLACEMENTS,
    length,
    lengths,
    number,
    option,
    options_of,
    padding,
)
from lagen.model.graph import Attributes, Graph

_SPACING = 20.0
_SPACINGS = {"spacing.nodeNode": "nodesep", "spacing.nodeNodeBetweenLayers": "ranksep"}
_EDGE_SPACINGS = {
    "spacing.edgeEdge": "_edgesep",
    "spacing.edgeNode": "_edgenodesep",
    "spacing.edgeNodeBetweenLayers": "_tracksep",
}
_ROUTINGS = {"POLYLINE": "polyline", "SPLINES": "spline", "ORTHOGONAL": "ortho"}
_STRUCTURE = (
    "id children edges ports labels layoutOptions properties x y $H container sections "
    "source target sources targets sourcePort targetPort sourcePoint targetPoint bendPoints "
    "junctionPoints width height"
)
_NOT_DATA = frozenset(_STRUCTURE.split())
_POINT = 0.01


def read_elk(json: JsonDocument, root: Element, source: Source) -> Graph:
    """Return the graph. Its elements keep their layout options as ``elk.NAME``."""
    document, builder = Document(root, json.reading), GraphBuilder()
    frames, top = Frames(document, json.reading), document.shapes[0]
    for shape in drawn_shapes(document):
        with json.reading(shape.element):
            parent = shape.parent.id if shape.parent and _is_drawn(shape.parent) else None
            if shape.is_group:
                _add_group(builder, shape, parent)
            else:
                _add_node(builder, shape, parent, frames.of[shape])
    for link, ports in zip(document.links, frames.ends, strict=True):
        with json.reading(link.element):
            _add_edge(builder, link, ports, frames)
    graph = builder.finish()
    graph.name = to_text(root.get("id", ""))
    text = dumps(root, separators=(",", ":"))
    defaults = {"splines": "ortho", **dict.fromkeys(_SPACINGS.values(), _inches(_SPACING))}
    half = (length(root, "spacing.baseValue") or _SPACING) / 2
    for theirs, ours in _EDGE_SPACINGS.items():
        defaults[ours] = _inches(half if (points := length(root, theirs)) is None else points)
    graph.attrs |= builder.attributes(_data(root, with_labels=not _is_drawn(top)))
    graph.attrs |= defaults | _settings(root) | {"rankdir": top.direction, DOCUMENT: text}
    if graph.subgraphs and not graph.edges:
        source.warn(
            "read as ELK JSON, where 'children' lie inside their parent; it has no 'edges', and "
            "--format tree joins each parent to its children"
        )
    return graph


def drawn_shapes(document: Document) -> list[Shape]:
    return [shape for shape in document.shapes if _is_drawn(shape)]


def node_ids(link: Link) -> list[str]:
    """Return the nodes that a link joins in the graph, where a group's port is a node."""
    return [port.id if port and shape.is_group else shape.id for shape, port, _ in link[1:3]]


def labels_by_role(edge: Element) -> dict[str, list[Element]]:
    roles = defaultdict(list)
    for label in objects(edge, "labels"):
        roles[PLACEMENTS.get(option(label, "edgeLabels.placement"), "label")].append(label)
    return roles


def _is_drawn(shape: Shape) -> bool:
    """The root needs a border only to hold its ports."""
    return shape.parent is not None or (shape.is_group and bool(shape.ports))


def _add_node(builder: GraphBuilder, shape: Shape, parent: str | None, frame: Frame) -> None:
    node = builder.add_node(shape.id, {"shape": "box"} | _data(shape.element), parent)
    node.size = frame.outer.width, frame.outer.height
    if frame.is_plain:
        return
    body = Rect(0, 0, *frame.size)
    ports = [part for rect, _ in frame.ports.values() for part in fractions(rect, frame.outer)]
    node.attrs |= {"_body": spelt(fractions(body, frame.outer)), "_ports": spelt(ports)}
    labels = arrangement.place_labels(shape, frame.size)
    if any("OUTSIDE" in arrangement.placement(shape, label) for label, _ in labels):
        room = bounds([corner for _, rect in labels for corner in rect.corners])
        node.attrs["_labelroom"] = spelt(fractions(room, frame.outer))


def _add_group(builder: GraphBuilder, shape: Shape, parent: str | None) -> None:
    """As in ELK, a group is laid out on its own, unless edges lead past its border."""
    attrs = builder.add_node(shape.id, _data(shape.element), parent).attrs
    attrs |= _settings(shape.element) | {"_group": shape.id}
    if shape.parent and shape.direction != shape.parent.direction:
        attrs["direction"] = shape.direction
    labels = objects(shape.element, "labels")
    wish = arrangement.placement(shape, labels[0]) if labels else frozenset()
    if labels:
        attrs["_labelsize"] = spelt(arrangement.stack_size(labels))
        if sides := wish & {"H_LEFT", "H_RIGHT"}:
            attrs["labeljust"] = "l" if "H_LEFT" in sides else "r"
        attrs |= {"labelloc": "b"} if "V_BOTTOM" in wish else {}
    if shape.is_crossed and not shape.ports:
        attrs["margin"] = f"{max(padding(shape.element)):g}"
        return
    attrs |= _enclosure(shape, labels, wish)
    size = number(shape.element, "width") or 0.0, number(shape.element, "height") or 0.0
    for port in arrangement.clockwise(shape, shape.ports, size):
        looks = {"shape": "box", "label": "", "style": "filled", "fillcolor": "black"}
        node = builder.add_node(port.id, looks, shape.id)
        width, height = arrangement.port_size(port)
        node.size = max(width, _POINT), max(height, _POINT)
        node.attrs["_side"] = arrangement.side_of(shape, port, size)


def _enclosure(shape: Shape, labels: list[Element], wish: frozenset[str]) -> Attributes:
    room, (width, height) = padding(shape.element), arrangement.stack_size(labels)
    if labels and "OUTSIDE" not in wish:
        side = 2 if "V_BOTTOM" in wish else 0
        room[side] = max(room[side], height + 2 * LABEL_GAP)
    least_width, least_height, *_ = *lengths(shape.element, "nodeSize.minimum"), 0.0, 0.0
    size = max(least_width, width + 2 * LABEL_GAP), max(least_height, height)
    sides = {port: arrangement.side_of(shape, port, size) for port in shape.ports}
    body = Rect(0, 0, *size)
    outer = arrangement.outer_box(shape, size, {})
    margins = {
        "n": -outer.top,
        "e": outer.right - body.right,
        "s": outer.bottom - body.bottom,
        "w": -outer.left,
    }
    for port, name in sides.items():
        texts = arrangement.stack_size(objects(port.element, "labels"))
        across = int(name in "ns")
        margins[name] = max(margins[name], arrangement.port_size(port)[across] + texts[across])
    return {
        "_separate": "true",
        "_padding": spelt(room),
        "_margins": spelt(margins.values()),
        "_leastsize": spelt(size),
        **({"_labeloutside": "true"} if "OUTSIDE" in wish else {}),
        **({"_portorder": "fixed"} if arrangement.has_fixed_order(shape) else {}),
    }


def _add_edge(builder: GraphBuilder, link: Link, ports: list[Port | None], frames: Frames) -> None:
    data = _data(link.element, with_labels=False) | {"id": link.element.get("id")}
    sizes = {}
    for role, labels in labels_by_role(link.element).items():
        if all(size := arrangement.stack_size(labels)):
            data[role], sizes[f"_{role}size"] = _text(labels) or " ", spelt(size)
    source, target = node_ids(link)
    attrs = builder.add_edge(source, target, data).attrs
    attrs |= sizes
    for name, shape, port in zip(
        ("tail", "head"), (link.tail.shape, link.head.shape), ports, strict=True
    ):
        if port and not shape.is_group:
            frame = frames.of[shape]
            point = end_point(frame.ports[port].anchor, frame.outer)
            attrs[f"{name}port"] = frame.ports[port].side
            attrs[f"_{name}point"] = spelt([*point, *_exchange_class(shape, port, frame)])


def _exchange_class(shape: Shape, port: Port, frame: Frame) -> list[float]:
    """Ports may swap places if their order is free and they are of one side and one size."""
    if port.element and arrangement.has_fixed_order(shape):
        return []

    def kind(other: Port) -> tuple[object, ...]:
        rect, side = frame.ports[other]
        return side, rect[2:], bool(other.element), option(other.element, "port.borderOffset")

    wanted = kind(port)
    return [next(index for index, other in enumerate(frame.ports) if kind(other) == wanted)]


def _text(labels: list[Element]) -> str:
    return "\n".join(to_text(label.get("text", "")) for label in labels)


def _data(element: Element, with_labels: bool = True) -> dict[str, Any]:
    data = {name: value for name, value in element.items() if name not in _NOT_DATA}
    data |= {f"elk.{name}": value for name, value in options_of(element).items()}
    labels = objects(element, "labels") if with_labels else []
    return data | {"label": _text(labels)} if labels else data


def _settings(element: Element) -> Attributes:
    """Return the gaps and the routing that the root or a group sets."""
    base = length(element, "spacing.baseValue")
    gaps = {ours: length(element, theirs) for theirs, ours in _SPACINGS.items()}
    gaps = {name: base if points is None else points for name, points in gaps.items()}
    settings = {name: _inches(points) for name, points in gaps.items() if points is not None}
    routing = _ROUTINGS.get(option(element, "edgeRouting"))
    return settings | {"splines": routing} if routing else settings


def _inches(points: float) -> str:
    return f"{points / 72:.9g}"
