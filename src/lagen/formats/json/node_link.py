"""Reads node-link JSON as networkx, D3, Cytoscape and Lagen write it, and hands other JSON on."""

from functools import lru_cache
from typing import Any

from lagen.errors import InputError, listed, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.json_document import JsonDocument, identifier, items, mapping, objects
from lagen.formats.common.source import Source
from lagen.formats.common.vocabulary import to_text
from lagen.formats.json import dialects
from lagen.formats.json.dialects import GROUP, OPEN, payload
from lagen.formats.table.columns import SAMPLE_ROWS, Row, names_ends
from lagen.formats.table.matrix import find_matrix, read_matrix
from lagen.model.graph import Attributes, Graph, Html, Subgraph

_EDGE_LISTS = ("edges", "links")
_KEYWORDS = ("nodes", "directed", "graph", "elements", "id", "name", "label", *_EDGE_LISTS)


def read(source: Source) -> list[Graph]:
    """Return the graph of a JSON file."""
    document = JsonDocument(source)
    root, format = document.root, (source.options.format or "").lower()
    if not isinstance(root, dict | list):
        raise InputError("expected a JSON object with 'nodes' and 'edges'", line=1)
    if isinstance(root, list) and (matrix := _matrix(root, source)):
        return [matrix]
    with document.reading(root):
        is_tree = format == "tree"
        if isinstance(root, dict) and not is_tree:
            if "nodes" not in root and ("children" in root or format == "elk"):
                if format == "elk" or dialects.is_elk(root):
                    from lagen.formats.elk.reader import read_elk

                    return [read_elk(document, root, source)]
                is_tree = True
            elif "metrics" in root and "boxes" in root and "direction" in root:
                return [_read_own(root, mapping(root, "graph"), source.options.positions)]
            elif "attrs" in root and "strict" in root and "subgraphs" in root:
                return [_read_own(root, root)]
        return [_Reader(document).graph(_unwrapped(dialects.as_node_link(root, is_tree)))]


def _matrix(lists: list[Any], source: Source) -> Graph | None:
    """Read a square list of lists of numbers, unless it is one of pairs or of weighted pairs."""
    if not lists or not all(isinstance(row, list) and len(row) == len(lists) for row in lists):
        return None
    if not all(isinstance(entry, int | float) for row in lists for entry in row):
        return None
    rows = [Row(0, [to_text(entry) for entry in row]) for row in lists]
    shape = find_matrix(rows[:SAMPLE_ROWS], source)
    return read_matrix(shape, rows, source) if shape and not shape.first else None


def _plain_keys(value: dict[str, Any]) -> dict[str, Any]:
    """Accept "Nodes" for "nodes"."""
    return {key.lower() if key.lower() in _KEYWORDS else key: item for key, item in value.items()}


def _unwrapped(root: dict[str, Any]) -> dict[str, Any]:
    root = _plain_keys(root)
    for holder in (root, root.get("graph"), root.get("elements")):
        if isinstance(holder, dict) and any(key in holder for key in ("nodes", *_EDGE_LISTS)):
            return holder if holder is root else {"directed": root.get("directed"), **holder}
    found = f", found {listed(list(root))}" if root else ""
    raise InputError(f"expected 'nodes' with 'edges' or 'links', or ELK's 'children'{found}")


@lru_cache(maxsize=64)
def _end_keys(keys: tuple[str, ...]) -> tuple[str, str]:
    ends = names_ends(keys)
    if ends is None:
        raise InputError(
            f"an edge needs 'source' and 'target', but has only {listed(keys) or 'no keys'}"
        )
    return keys[ends[0]], keys[ends[1]]


class _Reader:
    def __init__(self, document: JsonDocument) -> None:
        self._document, self._builder = document, GraphBuilder()
        #: The nodes' ids in order, where edges may name nodes by position as D3's do.
        self._by_position: list[str] = []

    def graph(self, root: dict[str, Any]) -> Graph:
        graph = self._builder.graph
        graph.directed = to_text(root.get("directed")).lower() not in ("false", "0")
        data = dict(root["graph"]) if isinstance(root.get("graph"), dict) else {}
        graph.name = to_text(data.pop("name", None) or "")
        graph.attrs = self._builder.attributes(data)
        nodes, edges = _nodes_of(root), _edges_of(root)
        self._builder.expect(nodes=len(nodes), edges=len(edges))
        self._add_nodes(nodes)
        if root.get(OPEN):
            self._by_position = []
        for edge in edges:
            with self._document.reading(edge):
                self._add_edge(edge, declares_nodes=not nodes or OPEN in root)
        return self._builder.finish(lambda index: self._document.line_of(edges[index]))

    def _add_nodes(self, nodes: list[Any]) -> None:
        records = [_plain_keys(payload(n)) if isinstance(n, dict) else {"id": n} for n in nodes]
        has_ids = any("id" in record for record in records)
        names = {to_text(record["name"]) for record in records if record.get("name") is not None}
        for position, (node, data) in enumerate(zip(nodes, records, strict=True)):
            with self._document.reading(node):
                if has_ids or len(names) == len(nodes):
                    node_id = identifier(data.pop("id" if has_ids else "name", None), "a node's id")
                else:
                    node_id = str(position)
                    data.setdefault("label", data.pop("name", None))
                is_wrapped = isinstance(node, dict) and payload(node) is not node
                group = data.pop("parent" if is_wrapped else GROUP, None)
                parent = None if group in (None, "") else identifier(group, "a node's parent")
                self._builder.add_node(node_id, data, parent)
        if not has_ids or not any(node_id.isdecimal() for node_id in self._builder.nodes):
            self._by_position = list(self._builder.nodes)

    def _add_edge(self, edge: Any, declares_nodes: bool) -> None:
        if isinstance(edge, dict):
            data = _plain_keys(payload(edge))
            usual = "source" in data and "target" in data
            ends = [
                data.pop(key) for key in (("source", "target") if usual else _end_keys((*data,)))
            ]
            data.pop("key", None)  # networkx's number for each of several parallel edges.
        elif isinstance(edge, list) and len(edge) in (2, 3):
            ends, extra = edge[:2], edge[2] if len(edge) == 3 else {}
            name = "label" if isinstance(extra, str) else "weight"
            data = extra if isinstance(extra, dict) else {name: extra}
        else:
            raise InputError(f"an edge must be an object or a pair, not {quoted(to_text(edge))}")
        source, target = map(self._end, ends)
        if declares_nodes:
            self._builder.ensure_node(source)
            self._builder.ensure_node(target)
        self._builder.add_edge(source, target, data)

    def _end(self, end: Any) -> str:
        if type(end) is int and 0 <= end < len(self._by_position):
            return self._by_position[end]
        # A D3 simulation replaces each end by the node itself.
        return identifier(end.get("id") if isinstance(end, dict) else end, "an edge's end")


def _nodes_of(root: dict[str, Any]) -> list[Any]:
    nodes = root.get("nodes")
    if isinstance(nodes, dict):
        return [mapping(nodes, node_id) | {"id": node_id} for node_id in nodes]
    return items(root, "nodes")


def _edges_of(root: dict[str, Any]) -> list[Any]:
    edges, links = (items(root, key) for key in _EDGE_LISTS)
    if edges and links and edges != links:
        raise InputError("there are both 'edges' and 'links'; keep only one of them")
    if not any(key in root for key in _EDGE_LISTS):
        others = [key for key, value in root.items() if isinstance(value, list) and value]
        if others := [key for key in others if key != "nodes"]:
            raise InputError(f"expected the edges as 'edges' or 'links', not as {listed(others)}")
    return edges or links


def _read_own(root: dict[str, Any], described: dict[str, Any], positions: bool = False) -> Graph:
    """Read Lagen's own output: a stored revision, or a layout, which has the sizes as drawn."""
    builder = GraphBuilder()
    for node in objects(root, "nodes"):
        sides = items(node, "size") or [node.get("width"), node.get("height")]
        if len(sides) != 2:
            raise InputError("a node's size must be a width and a height")
        size = {"width": sides[0], "height": sides[1]}
        attrs = _attrs(node)
        if positions and "x" in node and "y" in node:
            attrs = {name: value for name, value in attrs.items() if name != "pos"}
            attrs |= {axis: to_text(node[axis]) for axis in "xy"}
        builder.add_node(identifier(node.get("id"), "a node's id"), size).attrs = attrs
    for edge in objects(root, "edges"):
        source, target = (
            identifier(edge.get(end), "an edge's end") for end in ("source", "target")
        )
        builder.add_edge(source, target, {}).attrs = _attrs(edge)
    graph = builder.graph
    graph.nodes, graph.attrs = list(builder.nodes.values()), _attrs(described)
    graph.name, graph.strict = to_text(described.get("name", "")), bool(described.get("strict"))
    graph.directed = root.get("directed") is not False
    for part in objects(described, "subgraphs"):
        parent, members = part.get("parent"), [to_text(node) for node in items(part, "nodes")]
        if parent is not None and type(parent) is not int:
            raise InputError("a subgraph's parent must be a number")
        graph.subgraphs.append(
            Subgraph(to_text(part.get("name", "")), members, _attrs(part), parent)
        )
    return graph


def _attrs(owner: dict[str, Any]) -> Attributes:
    return {
        name: Html(to_text(value.get("html", ""))) if isinstance(value, dict) else to_text(value)
        for name, value in mapping(owner, "attrs").items()
    }
