"""Labels that take no room in the layout are placed afterwards, where they hide least."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lagen.appearance.geometry import Points, Rect, part_of, unit
from lagen.appearance.labels import outer_size, owner_of
from lagen.appearance.occupancy import Occupancy
from lagen.appearance.ratio import stretched
from lagen.appearance.values import number, parse_style
from lagen.model.drawing import Box, DrawingData, Paths, Role
from lagen.model.graph import Graph
from lagen.model.options import Size

_Drawing = TypeVar("_Drawing", bound=DrawingData)

_EDGE_ROLES: tuple[Role, ...] = ("label", "headlabel", "taillabel", "xlabel")
_ACROSS = {"l": 0.0, "r": 1.0}
_TITLE_GAP = 8.0
_CLUSTER_INSET = 4.0
# Enough to clear an arrowhead.
_EDGE_GAP = 3.0
_AROUND_A_NODE = (-1 - 1j, 1 - 1j, -1, 1, -1 + 1j, 1 + 1j, -1j, 1j)
_ALONG_AN_EDGE = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
_ALONG_A_CLUSTER = np.linspace(-1, 1, 17)
_FROM_AN_END = (1.0, 6.0, 12.0, 20.0, 30.0)


def annotate(drawing: _Drawing) -> _Drawing:
    """Apply ``ratio``, and add the boxes of the title and of every label that has none yet.

    Each label takes the first of a few nearby places that is least covered. If one lies above or
    to the left of the origin, the whole drawing is moved.
    """
    drawing = stretched(drawing)
    graph = drawing.graph
    placed = {box[:2] for box in drawing.boxes}
    loose = [label for label in _loose_labels(graph) if label not in placed]
    clusters = [
        box
        for box in drawing.boxes
        if box.role == "cluster" and graph.subgraphs[box.owner].attrs.get("label")
    ]
    boxes = list(drawing.boxes)
    if loose or clusters:
        occupancy = Occupancy(drawing)
        boxes = _with_cluster_labels(drawing, clusters, occupancy)
        boxes += _place(drawing, loose, occupancy)
    if graph.attrs.get("label") and ("title", 0) not in placed:
        boxes.append(_title(replace(drawing, boxes=tuple(boxes))))
    if tuple(boxes) == drawing.boxes:
        return drawing
    stale = ("width", "height", "area")
    known = {name: value for name, value in drawing.known_metrics.items() if name not in stale}
    return _moved_into_view(replace(drawing, boxes=tuple(boxes), known_metrics=known))


def _loose_labels(graph: Graph) -> list[tuple[Role, int]]:
    labels: list[tuple[Role, int]] = []
    for index, edge in enumerate(graph.edges):
        if edge.attrs:
            labels += [(role, index) for role in _EDGE_ROLES if edge.attrs.get(role)]
    return labels + [
        ("node_xlabel", index)
        for index, node in enumerate(graph.nodes)
        if node.attrs and node.attrs.get("xlabel")
    ]


def _box(role: Role, owner: int, rect: Rect) -> Box:
    return Box(role, owner, rect.centre.real, rect.centre.imag, rect.width, rect.height)


def _with_cluster_labels(
    drawing: DrawingData, clusters: list[Box], occupancy: Occupancy
) -> list[Box]:
    """Return the drawing's boxes, with each cluster's label slid aside if an edge runs over it."""
    boxes = {box[:2]: box for box in drawing.boxes}
    for cluster in clusters:
        key: tuple[Role, int] = ("cluster_label", cluster.owner)
        label = boxes.get(key) or _cluster_label(drawing.graph, cluster)
        slack = max((cluster.width - label.width) / 2 - _CLUSTER_INSET, 0.0)
        places = cluster.x + slack * _ALONG_A_CLUSTER
        nearest = places[abs(places - label.x).argsort()].tolist()
        slid = (label._replace(x=x) for x in (label.x, *nearest))
        label = next((box for box in slid if not occupancy.cost(Rect.of(box))), label)
        boxes[key] = label
        occupancy.take(Rect.of(label))
    return list(boxes.values())


def _cluster_label(graph: Graph, cluster: Box) -> Box:
    attrs = graph.subgraphs[cluster.owner].attrs
    across = _ACROSS.get(attrs.get("labeljust", "")[:1].lower(), 0.5)
    down = float(attrs.get("labelloc", "").lower().startswith("b"))
    room = Rect.of(cluster).inset(_CLUSTER_INSET, _CLUSTER_INSET)
    size = outer_size(graph, "cluster_label", cluster.owner)
    return _box("cluster_label", cluster.owner, room.aligned(*size, across, down))


def _title(drawing: DrawingData) -> Box:
    attrs = drawing.graph.attrs
    left, top, right, bottom = drawing.extent
    width, height = outer_size(drawing.graph, "title", 0)
    room = Rect(left, top, right - left, bottom - top).inset(0, -height - _TITLE_GAP)
    across = _ACROSS.get(attrs.get("labeljust", "")[:1].lower(), 0.5)
    down = float(not attrs.get("labelloc", "").lower().startswith("t"))
    return _box("title", 0, room.aligned(width, height, across, down))


def _place(
    drawing: DrawingData, labels: list[tuple[Role, int]], occupancy: Occupancy
) -> Iterator[Box]:
    for role, owner in labels:
        if parse_style(owner_of(drawing.graph, role, owner).attrs.get("style", "")).invisible:
            continue
        size = outer_size(drawing.graph, role, owner)
        places = (Rect.around(centre, *size) for centre in _centres(drawing, role, owner, size))
        if rect := occupancy.freest(places):
            occupancy.take(rect)
            yield _box(role, owner, rect)


def _centres(drawing: DrawingData, role: Role, owner: int, size: Size) -> Iterator[complex]:
    """Yield the places for a label's centre, the favourite first."""
    if role == "node_xlabel":
        centre = complex(*drawing.centres[owner])
        across, down = (drawing.sizes[owner] + size) / 2
        return (centre + complex(v.real * across, v.imag * down) for v in _AROUND_A_NODE)
    route = [complex(x, y) for x, y in drawing.routes.of(owner).tolist()]
    if len(set(route)) < 2:
        return iter(())
    if role in ("label", "xlabel"):
        return _beside_the_middle(route, size)
    route = route[::-1] if role == "headlabel" else route
    return _near_the_start(route, size, drawing.graph.edges[owner].attrs)


def _half_extent(size: Size, direction: complex) -> float:
    return (size[0] * abs(direction.real) + size[1] * abs(direction.imag)) / 2


def _either_side(point: complex, along: complex, size: Size) -> list[complex]:
    aside = -1j * along * (_half_extent(size, 1j * along) + _EDGE_GAP)
    return [point + aside, point - aside]


def _beside_the_middle(route: Points, size: Size) -> Iterator[complex]:
    for share in _ALONG_AN_EDGE:
        start, *_, end = part_of(route, share - 0.01, share + 0.01)
        yield from _either_side((start + end) / 2, unit(end - start), size)


def _near_the_start(route: Points, size: Size, attrs: Mapping[str, str]) -> Iterator[complex]:
    start = route[0]
    along = unit(next((point for point in route if abs(point - start) > 10), route[-1]) - start)
    if "labelangle" in attrs or "labeldistance" in attrs:
        angle = math.radians(number(attrs, "labelangle", -25, -360, 360))
        yield start + along * cmath.rect(10 * number(attrs, "labeldistance", 1, 0, 1000), -angle)
        return
    for distance in _FROM_AN_END:
        yield from _either_side(start + along * (_half_extent(size, along) + distance), along, size)


def _moved_into_view(drawing: _Drawing) -> _Drawing:
    left, top, _, _ = drawing.extent
    x, y = max(-left, 0.0), max(-top, 0.0)
    if not x and not y:
        return drawing
    shift, routes, curves = np.array([x, y]), drawing.routes, drawing.curves
    return replace(
        drawing,
        centres=drawing.centres + shift,
        routes=Paths(routes.points + shift, routes.starts),
        curves=curves and Paths(curves.points + shift, curves.starts),
        boxes=tuple(box._replace(x=box.x + x, y=box.y + y) for box in drawing.boxes),
    )
