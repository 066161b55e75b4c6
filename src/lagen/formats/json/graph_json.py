"""A lossless JSON form of a graph, for the store. An HTML-like value is ``{"html": markup}``."""

from collections.abc import Mapping
from typing import Any

from lagen.model.graph import Attributes, Edge, Graph, Html, Node, Subgraph


def attrs_to_json(attrs: Attributes) -> dict[str, Any]:
    return {
        name: {"html": str(value)} if isinstance(value, Html) else value
        for name, value in attrs.items()
    }


def attrs_from_json(data: Mapping[str, Any]) -> Attributes:
    return {
        name: value if isinstance(value, str) else Html(value["html"])
        for name, value in data.items()
    }


def graph_to_json(graph: Graph) -> dict[str, Any]:
    return {
        "name": graph.name,
        "directed": graph.directed,
        "strict": graph.strict,
        "attrs": attrs_to_json(graph.attrs),
        "nodes": [
            {
                "id": node.id,
                "attrs": attrs_to_json(node.attrs),
                "size": None if node.size is None else [float(side) for side in node.size],
            }
            for node in graph.nodes
        ],
        "edges": [
            {"source": edge.source, "target": edge.target, "attrs": attrs_to_json(edge.attrs)}
            for edge in graph.edges
        ],
        "subgraphs": [subgraph_to_json(subgraph) for subgraph in graph.subgraphs],
    }


def subgraph_to_json(subgraph: Subgraph) -> dict[str, Any]:
    return {
        "name": subgraph.name,
        "nodes": list(subgraph.nodes),
        "attrs": attrs_to_json(subgraph.attrs),
        "parent": subgraph.parent,
    }


def graph_from_json(data: Mapping[str, Any]) -> Graph:
    return Graph(
        nodes=[
            Node(node["id"], attrs_from_json(node["attrs"]), node["size"] and tuple(node["size"]))
            for node in data["nodes"]
        ],
        edges=[
            Edge(edge["source"], edge["target"], attrs_from_json(edge["attrs"]))
            for edge in data["edges"]
        ],
        directed=data["directed"],
        name=data["name"],
        attrs=attrs_from_json(data["attrs"]),
        subgraphs=[
            Subgraph(part["name"], part["nodes"], attrs_from_json(part["attrs"]), part["parent"])
            for part in data["subgraphs"]
        ],
        strict=data["strict"],
    )
