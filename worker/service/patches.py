"""New revisions made by changing the current one."""

from collections import Counter
from collections.abc import Mapping, Sequence

from lagen.model.graph import Attributes, Edge, Graph, Node, Subgraph
from lagen.models.errors import ConflictError
from lagen.models.revisions import find_graph, find_revision, make_current, read_content
from lagen.worker.jobs.conversion import to_content, to_graph
from lagen.worker.records import (
    ClusterChange,
    EdgeChange,
    EdgeEnds,
    NewEdge,
    NewNode,
    NodeChange,
    Patch,
    Revision,
)
from lagen.worker.service.checks import check_shape
from lagen.worker.service.clusters import cluster_paths
from lagen.worker.service.graphs import revision_record
from lagen.worker.store import Store


def patch_graph(store: Store, name: str, patch: Patch) -> Revision:
    """Apply a patch to the current revision, wholly or not at all.

    It conflicts if its base is not the current revision, if it removes or changes what is not
    there, or if it adds a node that is there or an edge to one that is not.
    """
    check_shape(patch, Patch, "patch")
    with store.database.transaction() as connection:
        head = find_graph(connection, name, lock=True).head
        if (base := patch.get("base")) not in (None, head):
            raise ConflictError(f"the patch is for revision {base}, but {name!r} is at {head}")
        graph = to_graph(read_content(connection, find_revision(connection, name).id))
        _remove_edges(graph, patch.get("remove_edges", []))
        _remove_nodes(graph, patch.get("remove_nodes", []))
        _change_clusters(graph, patch.get("change_clusters", []))
        _add_nodes(graph, patch.get("add_nodes", []))
        _add_edges(graph, patch.get("add_edges", []))
        _change_nodes(graph, patch.get("change_nodes", []))
        _change_edges(graph, patch.get("change_edges", []))
        _update(graph.attrs, patch.get("attrs", {}))
        content = to_content(graph)
        return revision_record(make_current(connection, name, content, content.digest()))


def edge_key(graph: Graph, source: str, target: str) -> tuple[str, str]:
    """Return what two edges share if they join the same nodes in the same way."""
    return (source, target) if graph.directed or source <= target else (target, source)


def _remove_edges(graph: Graph, removed: Sequence[EdgeEnds]) -> None:
    """Remove one edge an entry, and of parallel edges the last."""
    wanted = Counter(edge_key(graph, edge["source"], edge["target"]) for edge in removed)
    kept = []
    for edge in reversed(graph.edges):
        key = edge_key(graph, edge.source, edge.target)
        if wanted[key]:
            wanted[key] -= 1
        else:
            kept.append(edge)
    for source, target in +wanted:
        raise ConflictError(f"there is no edge from {source!r} to {target!r} to remove")
    graph.edges = kept[::-1]


def _remove_nodes(graph: Graph, removed: Sequence[str]) -> None:
    gone = set(removed)
    if absent := gone - {node.id for node in graph.nodes}:
        raise ConflictError(f"there is no node {min(absent)!r} to remove")
    graph.nodes = [node for node in graph.nodes if node.id not in gone]
    graph.edges = [e for e in graph.edges if e.source not in gone and e.target not in gone]
    for subgraph in graph.subgraphs:
        subgraph.nodes = [node for node in subgraph.nodes if node not in gone]


def _add_nodes(graph: Graph, added: Sequence[NewNode]) -> None:
    present = {node.id for node in graph.nodes}
    for node in added:
        if node["id"] in present:
            raise ConflictError(f"the node {node['id']!r} exists already")
        present.add(node["id"])
        graph.nodes.append(Node(node["id"], dict(node.get("attrs", {}))))
    _move_nodes(graph, {node["id"]: node["cluster"] for node in added if "cluster" in node})


def _add_edges(graph: Graph, added: Sequence[NewEdge]) -> None:
    present = {node.id for node in graph.nodes}
    joined = {edge_key(graph, edge.source, edge.target) for edge in graph.edges}
    for edge in added:
        source, target = edge["source"], edge["target"]
        if absent := {source, target} - present:
            raise ConflictError(f"a new edge ends at {min(absent)!r}, which is not a node")
        key = edge_key(graph, source, target)
        if graph.strict and key in joined:
            raise ConflictError(f"the strict graph has an edge from {source!r} to {target!r}")
        joined.add(key)
        graph.edges.append(Edge(source, target, dict(edge.get("attrs", {}))))


def _change_nodes(graph: Graph, changes: Sequence[NodeChange]) -> None:
    nodes = {node.id: node for node in graph.nodes}
    for change in changes:
        if change["id"] not in nodes:
            raise ConflictError(f"there is no node {change['id']!r} to change")
        _update(nodes[change["id"]].attrs, change.get("attrs", {}))
    _move_nodes(graph, {node["id"]: node["cluster"] for node in changes if "cluster" in node})


def _change_edges(graph: Graph, changes: Sequence[EdgeChange]) -> None:
    """Of parallel edges, the last is changed."""
    edges = {edge_key(graph, edge.source, edge.target): edge for edge in graph.edges}
    for change in changes:
        source, target = change["source"], change["target"]
        if (edge := edges.get(edge_key(graph, source, target))) is None:
            raise ConflictError(f"there is no edge from {source!r} to {target!r} to change")
        _update(edge.attrs, change["attrs"])


def _change_clusters(graph: Graph, changes: Sequence[ClusterChange]) -> None:
    known = _clusters(graph)
    for change in changes:
        name, outer = change["name"], change.get("parent")
        if outer is not None and outer not in known:
            raise ConflictError(f"there is no cluster {outer!r} to hold {name!r}")
        parent = None if outer is None else known[outer]
        if name not in known:
            known[name] = len(graph.subgraphs)
            graph.subgraphs.append(cluster := Subgraph(name, parent=parent))
            if not cluster.is_cluster:
                cluster.attrs["cluster"] = "true"
        elif "parent" in change and graph.subgraphs[known[name]].parent != parent:
            raise ConflictError(f"the cluster {name!r} exists already, and cannot be moved")
        _update(graph.subgraphs[known[name]].attrs, change.get("attrs", {}))


def _move_nodes(graph: Graph, clusters: Mapping[str, str | None]) -> None:
    """Take these nodes out of all clusters, and put each into the one named for it."""
    known = _clusters(graph)
    for subgraph, path in zip(graph.subgraphs, cluster_paths(graph), strict=True):
        if path:
            subgraph.nodes = [node for node in subgraph.nodes if node not in clusters]
    for node, name in clusters.items():
        if name is not None and name not in known:
            raise ConflictError(f"there is no cluster {name!r}; change_clusters creates one")
        if name is not None:
            graph.subgraphs[known[name]].nodes.append(node)


def _clusters(graph: Graph) -> dict[str, int]:
    return {s.name: index for index, s in enumerate(graph.subgraphs) if s.is_cluster}


def _update(attrs: Attributes, changes: Mapping[str, str | None]) -> None:
    for name, value in changes.items():
        if value is None:
            attrs.pop(name, None)
        else:
            attrs[name] = value
