"""Writes dot's JSON: subgraphs and nodes are numbered ``objects``, which the edges refer to."""

import json
from typing import Any

from lagen.formats.dot import xdot
from lagen.formats.dot.placement import Placement, geometry
from lagen.model.drawing import DrawingData
from lagen.model.graph import Attributes, Graph


def to_dot_json(result: Graph | DrawingData, drawn: bool = False) -> str:
    """Return a graph, a drawing with its positions, or a ``drawn`` one with xdot's operations."""
    if isinstance(result, Graph):
        return _document(result, Placement(), {})
    placed = geometry(result)
    if drawn:
        placed.of["graph", 0]["xdotversion"] = xdot.VERSION
    return _document(result.graph, placed, xdot.operations(result) if drawn else {})


def _document(graph: Graph, placed: Placement, operations: xdot.Operations) -> str:
    def described(kind: str, index: int, own: Attributes, /, **fields: Any) -> dict[str, Any]:
        attributes = placed.attributes(kind, index, own) | operations.get((kind, index), {})
        return fields | attributes | fields

    first = len(graph.subgraphs)
    numbers = {node.id: first + index for index, node in enumerate(graph.nodes)}
    ends = [(numbers[edge.source], numbers[edge.target]) for edge in graph.edges]
    objects = [
        described("subgraph", index, part.attrs, name=part.name or f"%{index + 1}", _gvid=index)
        for index, part in enumerate(graph.subgraphs)
    ]
    _add_members(objects, graph, numbers, ends)
    objects += [
        described("node", index, {"label": r"\N"} | node.attrs, _gvid=first + index, name=node.id)
        for index, node in enumerate(graph.nodes)
    ]
    edges = [
        described("edge", index, edge.attrs, _gvid=index, tail=tail, head=head)
        for index, (edge, (tail, head)) in enumerate(zip(graph.edges, ends, strict=True))
    ]
    kind = {"directed": graph.directed, "strict": graph.strict, "_subgraph_cnt": first}
    document = described("graph", 0, graph.attrs, name=graph.name or "%1", **kind)
    document |= {name: items for name, items in (("objects", objects), ("edges", edges)) if items}
    return json.dumps(document, ensure_ascii=False, indent=2) + "\n"


def _add_members(
    objects: list[dict[str, Any]],
    graph: Graph,
    numbers: dict[str, int],
    ends: list[tuple[int, int]],
) -> None:
    """A subgraph holds the nodes of those inside it as well, and the edges among its nodes."""
    members = [{numbers[node] for node in part.nodes} for part in graph.subgraphs]
    leaving: dict[int, list[int]] = {}
    for edge, (tail, _) in enumerate(ends):
        leaving.setdefault(tail, []).append(edge)
    inner: list[list[int]] = [[] for _ in members]
    for index in reversed(range(len(members))):
        nodes = members[index]
        if (parent := graph.subgraphs[index].parent) is not None:
            members[parent] |= nodes
            inner[parent].append(index)
        edges = [edge for node in nodes for edge in leaving.get(node, ()) if ends[edge][1] in nodes]
        lists = {"subgraphs": sorted(inner[index]), "nodes": sorted(nodes), "edges": sorted(edges)}
        objects[index] |= {name: items for name, items in lists.items() if items}
