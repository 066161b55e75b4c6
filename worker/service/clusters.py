"""Which clusters a graph's nodes are in."""

from lagen.model.graph import Graph


def cluster_paths(graph: Graph) -> list[list[str]]:
    """Return for each subgraph the names of the clusters that its nodes are in."""
    paths: list[list[str]] = []
    for subgraph in graph.subgraphs:
        outer = [] if subgraph.parent is None else paths[subgraph.parent]
        paths.append([*outer, subgraph.name] if subgraph.is_cluster else outer)
    return paths


def clusters_of_nodes(graph: Graph) -> dict[str, list[str]]:
    """Return the names of the clusters around each node that has any, the outermost first."""
    found: dict[str, dict[str, None]] = {}
    for subgraph, path in zip(graph.subgraphs, cluster_paths(graph), strict=True):
        for node in subgraph.nodes if path else ():
            found.setdefault(node, {}).update(dict.fromkeys(path))
    return {node: list(names) for node, names in found.items()}
