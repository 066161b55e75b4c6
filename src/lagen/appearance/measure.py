"""Sizes, outlines, ports and label boxes from a graph's attributes."""

import numpy as np

from lagen.appearance.bodies import outline_of
from lagen.appearance.fonts import DEFAULT_FONT
from lagen.appearance.frames import numbers
from lagen.appearance.geometry import Points, Rect
from lagen.appearance.labels import outer_size
from lagen.appearance.measures import Measures, Port
from lagen.appearance.node_styles import style_of
from lagen.appearance.nodes import NodeAppearance
from lagen.appearance.pens import line_pen
from lagen.appearance.ports import COMPASS, resolve_port
from lagen.appearance.text import is_verbatim
from lagen.appearance.values import inches, length
from lagen.errors import InputError
from lagen.model.drawing import Paths
from lagen.model.graph import Attributes, Graph, Node
from lagen.model.indices import node_indices
from lagen.model.options import LARGEST_SIZE, Direction, Size

_ONLY_ELLIPSE = Paths(np.empty((0, 2)), np.zeros(2, np.int64))


def measure(graph: Graph, node_size: Size | None = None, direction: Direction = "TB") -> Measures:
    """Measure a graph, in time linear in the length of its labels.

    ``node_size`` goes before a node's own ``size``, and that before its label. ``direction``
    turns records. A size attribute that is negative or not finite is refused here, before any
    work is done on the layout.
    """
    count = len(graph.nodes)
    if node_size and not any([node.attrs for node in graph.nodes]):  # noqa: C419 (faster)
        sizes = np.empty((count, 2))
        sizes[:] = node_size
        measures = Measures(sizes, _ONLY_ELLIPSE, np.zeros(count, np.int64))
    else:
        measures = _measure_nodes(graph, node_size, direction)
    if any([edge.attrs for edge in graph.edges]):  # noqa: C419
        _measure_edges(graph, measures, direction)
    for index, subgraph in enumerate(graph.subgraphs):
        if subgraph.is_cluster:
            line_pen(subgraph.attrs)
            if subgraph.attrs.get("label"):
                measures.cluster_labels[index] = outer_size(graph, "cluster_label", index)
    inches(graph.attrs, "size")
    inches(graph.attrs, "pad")
    return measures


def _measure_nodes(graph: Graph, node_size: Size | None, direction: Direction) -> Measures:
    sizes, chosen = [], []
    outlines: dict[Points, int] = {(): 0}
    by_width: dict[float, Size] = {}

    def own_size(node: Node) -> Size:
        """Nodes that show only their id have one size for each width of it."""
        if node.attrs or type(node.id) is not str or not is_verbatim(node.id):
            return NodeAppearance.of(graph, node, direction).size()
        if (width := DEFAULT_FONT.width_of(node.id)) not in by_width:
            by_width[width] = NodeAppearance.of(graph, node, direction).size()
        return by_width[width]

    for node in graph.nodes:
        try:
            size = node_size or _given_size(node) or own_size(node)
            outline = outline_of(style_of(node.attrs), size) if node.attrs else ()
        except InputError as error:
            raise type(error)(f"node {node.id[:80]!r}: {error.cause}") from None
        sizes.append(size)
        chosen.append(outlines.setdefault(outline, len(outlines)))
    polygons = Paths.from_lists([(p.real, p.imag) for p in outline] for outline in outlines)
    return Measures(np.array(sizes, float).reshape(-1, 2), polygons, np.array(chosen, np.int64))


def _given_size(node: Node) -> Size | None:
    if node.size and not all(0 < side <= LARGEST_SIZE for side in node.size):
        raise InputError(f"size must be above 0 and at most {LARGEST_SIZE:,.0f}, not {node.size}")
    return node.size and (node.size[0], node.size[1])


def _measure_edges(graph: Graph, measures: Measures, direction: Direction) -> None:
    ports = _Ports(graph, measures, direction)
    for index, edge in enumerate(graph.edges):
        if not (attrs := edge.attrs):
            continue
        try:
            line_pen(attrs)
            length(attrs, "arrowsize", 1.0)
            if attrs.get("label"):
                measures.edge_labels[index] = outer_size(graph, "label", index)
        except InputError as error:
            name = f"{edge.source[:80]!r} -> {edge.target[:80]!r}"
            raise type(error)(f"edge {name}: {error.cause}") from None
        if port := ports.find(edge.source, attrs, "tail"):
            measures.tail_ports[index] = port
        if port := ports.find(edge.target, attrs, "head"):
            measures.head_ports[index] = port


class _Ports:
    """Finds ports, laying out each node's fields only once."""

    def __init__(self, graph: Graph, measures: Measures, direction: Direction) -> None:
        self.graph, self.sizes, self.direction = graph, measures.sizes, direction
        self.indices = node_indices(graph)
        self.known: dict[str, tuple[dict[str, Rect], Points, Size]] = {}

    def find(self, node: str, attrs: Attributes, end: str) -> Port | None:
        port = attrs.get(f"{end}port")
        if not port or node not in self.indices:
            return None
        if (point := numbers(attrs, f"_{end}point", 2)) and port in ("n", "e", "s", "w"):
            x, y = (np.clip(point[:2], -0.5, 0.5) * self.sizes[self.indices[node]]).tolist()
            return Port(x, y, (COMPASS[port].real, COMPASS[port].imag))
        if node not in self.known:
            index = self.indices[node]
            width, height = self.sizes[index].tolist()
            appearance = NodeAppearance.of(self.graph, self.graph.nodes[index], self.direction)
            size = width, height
            self.known[node] = appearance.fields(size), outline_of(appearance.style, size), size
        return resolve_port(port, *self.known[node])
