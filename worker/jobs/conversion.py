"""Graphs and results to their stored forms, and back."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from lagen.formats.json.graph_json import (
    attrs_from_json,
    attrs_to_json,
    graph_from_json,
    subgraph_to_json,
)
from lagen.kinds import Result, kind_named
from lagen.model.checks import check_graph
from lagen.model.graph import Attributes, Edge, Graph, Node
from lagen.models.history import PackedResult
from lagen.models.revisions import Content

if TYPE_CHECKING:
    from lagen.drawing import Drawing


def to_content(graph: Graph) -> Content:
    positions = {node.id: position for position, node in enumerate(check_graph(graph).nodes)}
    edges = [(positions[e.source], positions[e.target], _text(e.attrs)) for e in graph.edges]
    nodes = [
        (node.id, _text(node.attrs), *(map(float, node.size) if node.size else (None, None)))
        for node in graph.nodes
    ]
    header = {
        "name": graph.name,
        "directed": graph.directed,
        "strict": graph.strict,
        "attrs": attrs_to_json(graph.attrs),
        "subgraphs": [subgraph_to_json(subgraph) for subgraph in graph.subgraphs],
    }
    return Content(header, nodes, edges)


def to_graph(content: Content) -> Graph:
    nodes = [to_node(*row) for row in content.nodes]
    edges = [Edge(nodes[s].id, nodes[t].id, to_attrs(attrs)) for s, t, attrs in content.edges]
    empty = graph_from_json(content.header | {"nodes": [], "edges": []})
    return replace(empty, nodes=nodes, edges=edges)


def to_node(name: str, attrs: str | None, width: float | None, height: float) -> Node:
    return Node(name, to_attrs(attrs), None if width is None else (width, height))


def to_attrs(text: str | None) -> Attributes:
    return attrs_from_json(json.loads(text)) if text else {}


def measured(result: Result) -> Result:
    """Have a drawing keep its metrics, so that storing it and writing it measure it once."""
    from lagen.drawing import Drawing

    return replace(result, known_metrics=result.metrics) if isinstance(result, Drawing) else result


def pack_result(result: Result) -> PackedResult:
    """Pack a drawing as its arrays, and any other result as its JSON."""
    from lagen.drawing import Drawing
    from lagen.models.packing import pack
    from lagen.views.storing import view_to_json
    from lagen.worker.jobs.stored_paths import path_fields

    if not isinstance(result, Drawing):
        record = result.to_dict()
        data = pack({"record": record})
        return PackedResult(data, dict(record.get("metrics", {})), record.get("bounds"), ())
    metrics = dict(result.metrics)
    fields = {
        "centres": result.centres,
        "sizes": result.sizes,
        **path_fields(result.routes, result.curves, result.direction),
        "boxes": result.boxes,
        "direction": result.direction,
        "layers": result.layers,
        "orders": result.orders,
        "reversed": result.reversed,
        "metrics": metrics,
        "extras": result.extras,
        "view": view_to_json(result),
    }
    names = [node.id for node in result.graph.nodes] if result.view else ()
    bounds = result.extras.get("bounds")
    return PackedResult(pack(fields), metrics, bounds, node_places(result), names)


def result_graph(graph: Graph, kind: str, options: Mapping[str, Any]) -> Graph:
    """Return the graph that a job's result shows, such as with an inserted edge."""
    chosen = kind_named(kind)
    extend = getattr(chosen.engine, "result_graph", None)
    return graph if extend is None else extend(graph, chosen.options.from_dict(options))


def unpack_result(
    blob: bytes, read_graph: Callable[[], Graph], kind: str, options: Mapping[str, Any]
) -> Result:
    """Undo ``pack_result``. A view holds its own graph, so its revision is not read."""
    from lagen.drawing import Drawing
    from lagen.model.drawing import Box
    from lagen.model.proxies import find_proxies
    from lagen.models.packing import unpack
    from lagen.views.storing import view_from_json
    from lagen.worker.jobs.stored_paths import stored_paths

    data = unpack(blob)
    graph, view = view_from_json(data["view"]) if data.get("view") else (read_graph(), None)
    if "record" in data:
        engine: Any = kind_named(kind).engine
        return cast(Result, engine.result_from_dict(graph, data["record"]))
    routes, curves = stored_paths(data)
    # Asking the engine imports it, which is worth avoiding for the usual result.
    if len(routes.starts) != len(graph.edges) + 1 or find_proxies(graph):
        graph = result_graph(graph, kind, options)
    return Drawing(
        graph,
        data["centres"],
        data["sizes"],
        routes,
        curves=curves,
        boxes=tuple(Box(*box) for box in data["boxes"]),
        direction=data["direction"],
        layers=data["layers"],
        orders=data["orders"],
        reversed=data["reversed"],
        known_metrics=data["metrics"],
        extras=data["extras"],
        view=view,
    )


def node_places(drawing: "Drawing") -> list[Sequence[Any]]:
    """Return each node's layer, order, x, y, width and height."""
    absent = [None] * len(drawing.centres)
    layers = absent if drawing.layers is None else drawing.layers.tolist()
    orders = absent if drawing.orders is None else drawing.orders.tolist()
    boxes = drawing.centres.reshape(-1, 2).T.tolist() + drawing.sizes.reshape(-1, 2).T.tolist()
    return list(zip(layers, orders, *boxes, strict=True))


def _text(attrs: Attributes) -> str | None:
    return json.dumps(attrs_to_json(attrs)) if attrs else None
