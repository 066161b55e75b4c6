"""The layout JSON: a drawing with its graph, which also reads as a node-link file."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import pairwise, starmap
from typing import Any, TypeAlias, TypeVar

import numpy as np
import orjson

from lagen.algorithms.arrays import Floats
from lagen.formats.common.label_text import box_text, edge_text, node_text
from lagen.formats.json.graph_json import attrs_to_json, graph_from_json, subgraph_to_json
from lagen.model.drawing import Box, DrawingData, Paths
from lagen.model.graph import Graph
from lagen.model.proxies import PROXY_ATTRIBUTE
from lagen.model.view import OmittedEdge, ViewData

_Split: TypeAlias = Callable[[Paths], Sequence[Any]]
_Drawing = TypeVar("_Drawing", bound=DrawingData)

# With this many points, the edges are written some at a time, and a kernel repays its loading.
_MANY_POINTS = 1_000_000
_EDGES_AT_ONCE = 4096
# No JSON holds these bytes, so they can keep the places of routes and of curves.
_GAPS = orjson.Fragment(b"\0"), orjson.Fragment(b"\1")
_FIELDS = (
    "nodes",
    "edges",
    "boxes",
    "directed",
    "direction",
    "width",
    "height",
    "graph",
    "metrics",
    "omitted",
    "view",
)


def to_layout_json(drawing: DrawingData) -> dict[str, Any]:
    """Return the drawing as JSON values, with its coordinates exactly as they are."""
    return _document(drawing, _edges(drawing, Paths.to_lists, Paths.to_lists))


def _document(drawing: DrawingData, edges: object) -> dict[str, Any]:
    graph = drawing.graph
    _, _, right, bottom = drawing.extent
    layout = {
        "nodes": _nodes(drawing),
        "edges": edges,
        "boxes": [_box(graph, box) for box in drawing.boxes],
        "directed": graph.directed,
        "direction": drawing.direction,
        "width": right,
        "height": bottom,
        "graph": {
            "name": graph.name,
            "strict": graph.strict,
            "attrs": attrs_to_json(graph.attrs),
            "subgraphs": [subgraph_to_json(subgraph) for subgraph in graph.subgraphs],
        },
        "metrics": drawing.metrics,
        **drawing.extras,
    }
    if drawing.view is not None:
        _add_view(layout, drawing.view)
    return layout


def to_json(drawing: DrawingData) -> bytes | Iterator[bytes]:
    """Return the layout JSON in UTF-8, a large one in pieces."""
    count = sum(len(paths.points) for paths in (drawing.routes, drawing.curves) if paths)
    if count >= _MANY_POINTS and drawing.view is None:
        return _in_pieces(drawing)
    # Routes stay arrays: lists take ten times the room.
    return _text(_document(drawing, _edges(drawing, _as_arrays, _as_arrays)))


def _in_pieces(drawing: DrawingData) -> Iterator[bytes]:
    head, tail = _text(_document(drawing, [_GAPS[0]])).split(b"\0")
    yield head
    for number, edges in enumerate(_edge_texts(drawing)):
        yield from (b",", edges) if number else (edges,)
    yield tail


def _edge_texts(drawing: DrawingData) -> Iterator[bytes]:
    """Yield some edges at a time. Another thread fills in their points, one piece ahead."""
    from lagen.formats.json.point_text import with_points

    def listed(part: slice, of_routes: _Split, of_curves: _Split) -> bytes:
        edges = _edges(drawing, of_routes, of_curves, part)
        return orjson.dumps(edges, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]

    def finished(part: slice, filled: Future[bytes | None]) -> bytes:
        return filled.result() or listed(part, _as_arrays, _as_arrays)

    gaps = [partial(_as_gaps, gap) for gap in _GAPS]
    with ThreadPoolExecutor(1) as helper:
        begun = []
        for first in range(0, len(drawing.graph.edges), _EDGES_AT_ONCE):
            part = slice(first, first + _EDGES_AT_ONCE)
            paths = [_part(p or drawing.routes, part) for p in (drawing.routes, drawing.curves)]
            begun.append((part, helper.submit(with_points, listed(part, *gaps), *paths)))
            if len(begun) > 1:
                yield finished(*begun.pop(0))
        yield from starmap(finished, begun)


def _as_gaps(gap: orjson.Fragment, paths: Paths) -> list[orjson.Fragment]:
    return [gap] * (len(paths.starts) - 1)


def _part(paths: Paths, edges: slice) -> Paths:
    first, end, _ = edges.indices(len(paths.starts) - 1)
    return Paths(paths.points, paths.starts[first : end + 1])


def _text(document: dict[str, Any]) -> bytes:
    # An area may be beyond the 64 bits that orjson writes.
    document["metrics"] = orjson.Fragment(json.dumps(document["metrics"], separators=(",", ":")))
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)


def _as_arrays(paths: Paths) -> list[Floats]:
    points = np.ascontiguousarray(paths.points)
    return [points[start:end] for start, end in pairwise(paths.starts.tolist())]


def from_layout_json(data: Mapping[str, Any], graph: Graph, kind: type[_Drawing]) -> _Drawing:
    """Return the drawing of this graph that ``to_layout_json`` gave. A view brings its own."""
    graph, view = _view_of(data) if "view" in data else (graph, None)
    nodes, edges = data["nodes"], data["edges"]
    is_curved = any("curve" in edge for edge in edges)
    # With no edges to tell, a layered drawing still has its (empty) array of reversals.
    is_layered = bool(nodes) and "layer" in nodes[0]
    has_reversals = "reversed" in edges[0] if edges else is_layered
    return kind(
        graph,
        centres=np.array([(node["x"], node["y"]) for node in nodes], float).reshape(-1, 2),
        sizes=np.array([(node["width"], node["height"]) for node in nodes], float).reshape(-1, 2),
        routes=Paths.from_lists(edge["points"] for edge in edges),
        curves=Paths.from_lists(edge.get("curve", ()) for edge in edges) if is_curved else None,
        boxes=tuple(Box(*(box[name] for name in Box._fields)) for box in data.get("boxes", ())),
        direction=data.get("direction", "TB"),
        layers=np.array([node["layer"] for node in nodes], np.int64) if is_layered else None,
        orders=np.array([node["order"] for node in nodes], np.int64)
        if nodes and "order" in nodes[0]
        else None,
        reversed=np.array([edge["reversed"] for edge in edges], bool) if has_reversals else None,
        known_metrics=data.get("metrics", {}),
        extras={name: value for name, value in data.items() if name not in _FIELDS},
        view=view,
    )


def _nodes(drawing: DrawingData) -> list[dict[str, Any]]:
    graph = drawing.graph
    boxes = np.hstack([drawing.centres, drawing.sizes]).tolist()
    items: list[dict[str, Any]] = [
        {"id": node.id, "x": x, "y": y, "width": width, "height": height}
        for node, (x, y, width, height) in zip(graph.nodes, boxes, strict=True)
    ]
    _add_field(items, "layer", drawing.layers)
    _add_field(items, "order", drawing.orders)
    for item, node in zip(items, graph.nodes, strict=True):
        if "label" in node.attrs:
            item["label"] = node_text(graph, node)
        if PROXY_ATTRIBUTE in node.attrs:
            item["cluster"] = node.attrs[PROXY_ATTRIBUTE]
        if node.attrs:
            item["attrs"] = attrs_to_json(node.attrs)
    return items


def _edges(
    drawing: DrawingData, of_routes: _Split, of_curves: _Split, part: slice = slice(None)
) -> list[dict[str, Any]]:
    graph, edges = drawing.graph, drawing.graph.edges[part]
    items: list[dict[str, Any]] = [
        {"source": edge.source, "target": edge.target, "points": points}
        for edge, points in zip(edges, of_routes(_part(drawing.routes, part)), strict=True)
    ]
    if drawing.reversed is not None:
        _add_field(items, "reversed", drawing.reversed[part])
    if drawing.curves is not None:
        curves = _part(drawing.curves, part)
        lengths = np.diff(curves.starts).tolist()
        for item, curve, length in zip(items, of_curves(curves), lengths, strict=True):
            if length:
                item["curve"] = curve
    for item, edge in zip(items, edges, strict=True):
        if "label" in edge.attrs:
            item["label"] = edge_text(graph, edge)
        if edge.attrs:
            item["attrs"] = attrs_to_json(edge.attrs)
    return items


def _add_field(items: list[dict[str, Any]], name: str, values: np.ndarray | None) -> None:
    if values is not None:
        for item, value in zip(items, values.tolist(), strict=True):
            item[name] = value


def _box(graph: Graph, box: Box) -> dict[str, Any]:
    place = {name: float(getattr(box, name)) for name in ("x", "y", "width", "height")}
    item = {"role": box.role, "owner": int(box.owner), **place, "label": box_text(graph, box)}
    return item | {"name": graph.subgraphs[box.owner].name} if box.role == "cluster" else item


def _add_view(layout: dict[str, Any], view: ViewData) -> None:
    """Add a view's fields to the layout JSON of its drawing."""
    for node in layout["nodes"]:
        name = node["id"]
        if name in view.members:
            node["members"] = list(view.members[name])
        if name in view.hidden:
            node["hidden"] = dict(zip(("in", "out"), view.hidden[name], strict=True))
        if name in view.hubs_of:
            node["hubs"] = [hub.id for hub in view.hubs_of[name]]
    for edge, count in zip(layout["edges"], view.edge_counts, strict=True):
        edge |= _count(view, edge["source"], edge["target"], count)
    layout["omitted"] = [
        {"source": source, "target": target, "reason": reason} | _count(view, source, target, count)
        for source, target, reason, count in view.omitted
    ]
    layout["view"] = {
        "note": view.note,
        "focus": list(view.focus),
        "hubs": [hub._asdict() for hub in view.hubs],
        "nodes": {"total": view.whole[0], "selected": view.selected_nodes},
        "edges": {"total": view.whole[1], **view.tally._asdict()},
    }


def _view_of(layout: Mapping[str, Any]) -> tuple[Graph, ViewData]:
    """Return the drawn graph and the view of a layout JSON that has the field ``view``."""
    nodes, edges, summary = layout["nodes"], layout["edges"], layout["view"]
    graph = layout["graph"] | {
        "directed": layout["directed"],
        "nodes": [{"attrs": {}, "size": None, **node} for node in nodes],
        "edges": [{"attrs": {}, **edge} for edge in edges],
    }
    return graph_from_json(graph), ViewData(
        whole=(summary["nodes"]["total"], summary["edges"]["total"]),
        focus=summary["focus"],
        members={node["id"]: node["members"] for node in nodes if "members" in node},
        hidden={n["id"]: (n["hidden"]["in"], n["hidden"]["out"]) for n in nodes if "hidden" in n},
        edge_counts=[edge.get("count", 1) for edge in edges],
        omitted=[
            OmittedEdge(edge["source"], edge["target"], edge["reason"], edge.get("count", 1))
            for edge in layout["omitted"]
        ],
        selected_nodes=summary["nodes"]["selected"],
        grouped_edges=summary["edges"]["grouped"],
    )


def _count(view: ViewData, source: str, target: str, count: int) -> dict[str, int]:
    return {"count": count} if source in view.members or target in view.members else {}
