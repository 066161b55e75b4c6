"""Conversion from and to networkx."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import zip_longest
from typing import Any

from lagen.errors import InputError
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.vocabulary import literal, to_data, to_text
from lagen.model.checks import check_graph
from lagen.model.graph import Attributes, Edge, Graph, Node
from lagen.model.limits import enforce

_SCOPES = ("graph", "node", "edge")


def from_networkx(network: Any) -> Graph:
    """Convert any networkx graph. A node's id is its text, and ``Node.key`` the node itself."""
    if not all(hasattr(network, name) for name in ("is_directed", "is_multigraph", "graph")):
        kind = type(network).__name__
        hint = "; lagen.read() reads a file" if isinstance(network, str) else ""
        raise InputError(
            f"expected a lagen.Graph, a networkx graph or a DataFrame, not {kind}{hint}"
        )
    enforce("nodes", len(network))
    enforce("edges", network.number_of_edges())
    ids = _distinct_ids(network)
    from_graphviz = any(isinstance(network.graph.get(scope), Mapping) for scope in _SCOPES)
    graph = _from_graphviz(network, ids) if from_graphviz else _from_data(network, ids)
    graph.directed, graph.name = network.is_directed(), str(network.graph.get("name") or "")
    for key, node in zip(network, graph.nodes, strict=True):
        if type(key) is not str:
            node.key = key
            if node.id != str(key):
                node.attrs.setdefault("label", literal(str(key)))
    return check_graph(graph)


def to_networkx(
    graph: Graph,
    node_data: Iterable[Mapping[str, Any]] = (),
    edge_data: Iterable[Mapping[str, Any]] = (),
) -> Any:
    """Return a ``MultiDiGraph`` or a ``MultiGraph``, with further data for its nodes and edges."""
    import networkx

    network = networkx.MultiDiGraph() if graph.directed else networkx.MultiGraph()
    network.graph.update(to_data(graph.attrs), name=graph.name)
    keys = {node.id: node.id if node.key is None else node.key for node in graph.nodes}
    for node, data in zip_longest(graph.nodes, node_data):
        size = {"width": node.size[0], "height": node.size[1]} if node.size else {}
        network.add_nodes_from([(keys[node.id], {**to_data(node.attrs), **size, **(data or {})})])
    for edge, data in zip_longest(graph.edges, edge_data):
        ends = keys[edge.source], keys[edge.target]
        network.edges[*ends, network.add_edge(*ends)].update(to_data(edge.attrs), **(data or {}))
    return network


def _distinct_ids(network: Any) -> dict[Hashable, str]:
    """Text keeps its id; where 1 and "1" are both nodes, the number becomes "1 (2)"."""
    ids: dict[Hashable, str] = {key: str(key) for key in network if isinstance(key, str)}
    uses = dict.fromkeys(ids.values(), 1)
    for key in network:
        if key not in ids:
            text = node_id = str(key)
            while node_id in uses:
                uses[text] += 1
                node_id = f"{text} ({uses[text]})"
            ids[key], uses[node_id] = node_id, 1
    return ids


def _from_data(network: Any, ids: Mapping[Hashable, str]) -> Graph:
    builder = GraphBuilder()
    own = ("name", "node_default", "edge_default")
    builder.graph.attrs = builder.attributes(
        {k: v for k, v in network.graph.items() if k not in own}
    )
    for key, data in network.nodes(data=True):
        builder.add_node(ids[key], data)
    for source, target, data in network.edges(data=True):
        builder.add_edge(ids[source], ids[target], data)
    return builder.finish()


def _from_graphviz(network: Any, ids: Mapping[Hashable, str]) -> Graph:
    """Convert a graph that carries Graphviz's defaults, as ``nx_agraph`` reads and writes them."""

    def attributes(scope: str, data: Mapping[Any, Any]) -> Attributes:
        defaults = network.graph.get(scope)
        merged = {**defaults, **data} if isinstance(defaults, Mapping) else data
        return {str(name): to_text(value) for name, value in merged.items() if value is not None}

    own = {name: value for name, value in network.graph.items() if name not in (*_SCOPES, "name")}
    return Graph(
        [Node(ids[key], attributes("node", data)) for key, data in network.nodes(data=True)],
        [Edge(ids[u], ids[v], attributes("edge", data)) for u, v, data in network.edges(data=True)],
        attrs=attributes("graph", own),
    )
