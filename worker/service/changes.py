"""Which attributes and cluster memberships differ between two graphs."""

from collections import defaultdict

from lagen.formats.json.graph_json import attrs_to_json
from lagen.model.graph import Attributes, Edge, Graph
from lagen.worker.records import Change, ChangedCluster, ChangedEdge, ChangedNode
from lagen.worker.service.clusters import clusters_of_nodes
from lagen.worker.service.patches import edge_key


def changed_attrs(before: Attributes, after: Attributes) -> dict[str, Change]:
    old, new = attrs_to_json(before), attrs_to_json(after)
    return {
        name: {"before": old.get(name), "after": new.get(name)}
        for name in old | new
        if old.get(name) != new.get(name)
    }


def changed_nodes(before: Graph, after: Graph) -> list[ChangedNode]:
    old = {node.id: node.attrs for node in before.nodes}
    were_in, are_in = clusters_of_nodes(before), clusters_of_nodes(after)
    found = []
    for node in (node for node in after.nodes if node.id in old):
        entry = ChangedNode(id=node.id, attrs=changed_attrs(old[node.id], node.attrs))
        if (was := were_in.get(node.id, [])) != (now := are_in.get(node.id, [])):
            entry["clusters"] = {"before": was, "after": now}
        if entry["attrs"] or "clusters" in entry:
            found.append(entry)
    return found


def changed_edges(before: Graph, after: Graph) -> list[ChangedEdge]:
    """Of parallel edges, equal ones are partners, and the others are paired in their order."""
    old: dict[tuple[str, str], list[Attributes]] = defaultdict(list)
    for edge in before.edges:
        old[edge_key(after, edge.source, edge.target)].append(edge.attrs)
    unequal: list[tuple[Edge, list[Attributes]]] = []
    for edge in after.edges:
        partners = old[edge_key(after, edge.source, edge.target)]
        if edge.attrs in partners:
            partners.remove(edge.attrs)
        else:
            unequal.append((edge, partners))
    return [
        {"source": e.source, "target": e.target, "attrs": changed_attrs(partners.pop(0), e.attrs)}
        for e, partners in unequal
        if partners
    ]


def changed_clusters(before: Graph, after: Graph) -> list[ChangedCluster]:
    old, new = ({s.name: s.attrs for s in g.subgraphs if s.is_cluster} for g in (before, after))
    return [
        {"name": name, "attrs": changes}
        for name, attrs in new.items()
        if name in old and (changes := changed_attrs(old[name], attrs))
    ]
