"""Clusters as the ends of edges.

An edge always joins two nodes. Where it ends at a cluster, that node is the cluster's *proxy*: an
invisible member that bears the group's own id. The edge also names the cluster in ``ltail`` or
``lhead``, so the graph means the same to Graphviz.
"""

from dataclasses import replace

from lagen.model.graph import Graph, Node

#: The node attribute that holds the name of the cluster that the node stands for.
PROXY_ATTRIBUTE = "cluster_proxy"


def add_proxy(graph: Graph, node_id: str, cluster: int) -> None:
    """Add the node that stands for one of the graph's subgraphs."""
    subgraph = graph.subgraphs[cluster]
    attrs = {PROXY_ATTRIBUTE: subgraph.name, "shape": "point", "style": "invis"}
    graph.nodes.append(Node(node_id, attrs))
    subgraph.nodes.append(node_id)
    graph.attrs["compound"] = "true"


def find_proxies(graph: Graph) -> dict[str, int]:
    """Map the id of each proxy to its cluster's index among the subgraphs."""
    if not graph.subgraphs:
        return {}
    named = {n.id: n.attrs[PROXY_ATTRIBUTE] for n in graph.nodes if PROXY_ATTRIBUTE in n.attrs}
    return {
        member: index
        for index, subgraph in enumerate(graph.subgraphs if named else ())
        if subgraph.is_cluster
        for member in subgraph.nodes
        if named.get(member) == subgraph.name
    }


def with_proxies_shown(graph: Graph) -> Graph:
    """Make each proxy a box with its cluster's title, for a drawing that shows no clusters."""
    if not (proxies := find_proxies(graph)):
        return graph
    nodes = list(graph.nodes)
    for index, node in enumerate(nodes):
        if node.id in proxies:
            title = graph.subgraphs[proxies[node.id]].attrs.get("label") or r"\N"
            nodes[index] = Node(node.id, {"shape": "box", "style": "dashed", "label": title})
    return replace(graph, nodes=nodes)
