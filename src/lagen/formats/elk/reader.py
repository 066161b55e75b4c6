"""Reads the JSON of the Eclipse Layout Kernel. A node with children becomes a cluster."""

from itertools import product
from typing import Any

from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.json_document import JsonDocument, identifier, items, mapping, objects
from lagen.formats.common.source import Source
from lagen.formats.common.vocabulary import to_number, to_text
from lagen.model.graph import Graph
from lagen.model.limits import enforce

DIRECTIONS = {"DOWN": "TB", "UP": "BT", "RIGHT": "LR", "LEFT": "RL"}
SIDES = {"NORTH": "n", "EAST": "e", "SOUTH": "s", "WEST": "w"}
PLACEMENTS = {"CENTER": "label", "HEAD": "headlabel", "TAIL": "taillabel"}

_SPACINGS = {"spacing.nodeNode": "nodesep", "spacing.nodeNodeBetweenLayers": "ranksep"}
_ROUTINGS = {"POLYLINE": "polyline", "SPLINES": "spline", "ORTHOGONAL": "ortho"}
_STRUCTURE = (
    "id children edges ports labels layoutOptions properties x y $H container sections "
    "source target sources targets sourcePort targetPort sourcePoint targetPoint bendPoints "
    "junctionPoints"
)
_NOT_DATA = frozenset(_STRUCTURE.split())


def read_elk(document: JsonDocument, root: dict[str, Any], source: Source) -> Graph:
    """Return the graph. Options that Lagen has no counterpart of are kept as ``elk.NAME``."""
    reader = _Reader(document)
    edges = reader.add_nodes(root)
    for edge in edges:
        with document.reading(edge):
            reader.add_edge(edge)
    graph = reader.builder.finish(lambda index: document.line_of(reader.origins[index]))
    graph.name = to_text(root.get("id", ""))
    graph.attrs |= reader.builder.attributes(_graph_data(root))
    if graph.subgraphs and not edges:
        source.warn("read as ELK JSON, where 'children' lie inside their parent; it has no 'edges'")
    return graph


class _Reader:
    def __init__(self, document: JsonDocument) -> None:
        self._document, self.builder = document, GraphBuilder()
        #: For each edge of the graph, the object that it came from.
        self.origins: list[dict[str, Any]] = []
        #: Each port's node and compass point.
        self._ports: dict[str, tuple[str, str]] = {}

    def add_nodes(self, root: dict[str, Any]) -> list[dict[str, Any]]:
        """Add the nodes at every depth, and return the edges found among them."""
        edges = list(objects(root, "edges"))
        pending: list[tuple[dict[str, Any], str | None, int]]
        pending = [(child, None, 0) for child in reversed(objects(root, "children"))]
        while pending:
            node, parent, depth = pending.pop()
            with self._document.reading(node):
                node_id = self._add_node(node, parent)
                edges += objects(node, "edges")
                if children := objects(node, "children"):
                    enforce("nesting", depth + 1)
                    pending += [(child, node_id, depth + 1) for child in reversed(children)]
        return edges

    def add_edge(self, edge: dict[str, Any]) -> None:
        """Add an edge, or one for each pair of a hyperedge's sources and targets."""
        tails, heads = self._ends(edge, "source"), self._ends(edge, "target")
        self.builder.expect(edges=len(tails) * len(heads))
        data = _data(edge) | {"id": edge.get("id")}
        for (tail, tail_side), (head, head_side) in product(tails, heads):
            self.builder.add_edge(tail, head, data | {"tailport": tail_side, "headport": head_side})
            self.origins.append(edge)

    def _add_node(self, node: dict[str, Any], parent: str | None) -> str:
        node_id = identifier(node.get("id"), "a node's id")
        shape = {} if node.get("children") else {"shape": "box"}
        self.builder.add_node(node_id, shape | _data(node), parent)
        for port in objects(node, "ports"):
            side = SIDES.get(_options(port).get("port.side", "").upper(), "")
            self._ports[identifier(port.get("id"), "a port's id")] = node_id, side
        return node_id

    def _ends(self, edge: dict[str, Any], role: str) -> list[tuple[str, str]]:
        ends = []
        for end in items(edge, f"{role}s") or [edge.get(role)]:
            name = identifier(end, f"an edge's {role}")
            if name in self.builder.nodes:
                ends.append((name, self._ports.get(to_text(edge.get(f"{role}Port")), ("", ""))[1]))
            else:
                ends.append(self._ports.get(name, (name, "")))
        return ends


def _options(element: dict[str, Any]) -> dict[str, str]:
    """Return the layout options by their short names."""
    given = mapping(element, "properties") | mapping(element, "layoutOptions")
    return {
        name.removeprefix("org.eclipse.").removeprefix("elk.").removeprefix("layered."): to_text(
            value
        )
        for name, value in given.items()
    }


def _data(element: dict[str, Any]) -> dict[str, Any]:
    data = {name: value for name, value in element.items() if name not in _NOT_DATA}
    data |= {f"elk.{name}": value for name, value in _options(element).items()}
    texts: dict[str, list[str]] = {}
    for label in objects(element, "labels"):
        placement = _options(label).get("edgeLabels.placement", "").upper()
        texts.setdefault(PLACEMENTS.get(placement, "label"), []).append(
            to_text(label.get("text", ""))
        )
    return data | {name: "\n".join(lines) for name, lines in texts.items()}


def _graph_data(root: dict[str, Any]) -> dict[str, Any]:
    data = _data({name: value for name, value in root.items() if name not in ("width", "height")})
    data.pop("elk.hierarchyHandling", None)
    if to_text(data.get("elk.algorithm")).endswith("layered"):
        del data["elk.algorithm"]
    for theirs, ours, names in (
        ("elk.direction", "rankdir", DIRECTIONS),
        ("elk.edgeRouting", "splines", _ROUTINGS),
    ):
        if (value := to_text(data.get(theirs)).upper()) in names:
            del data[theirs]
            data[ours] = names[value]
    for theirs, ours in _SPACINGS.items():
        if (points := to_number(to_text(data.get(f"elk.{theirs}")))) is not None:
            del data[f"elk.{theirs}"]
            data[ours] = f"{points / 72:.4g}"
    return data
