"""Questions about a stored graph's nodes and edges. Each reads only the rows that it needs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any, get_args

from lagen.errors import InputError
from lagen.formats.json.graph_json import attrs_to_json
from lagen.model.graph import Graph, Node
from lagen.models.revisions import find_revision
from lagen.views.options import ViewOptions
from lagen.worker.records import FoundNode, NodeDetail, Part, RelatedNode, Relation
from lagen.worker.service.clusters import clusters_of_nodes
from lagen.worker.store import Store

if TYPE_CHECKING:
    from lagen.views.walks import Way
    from lagen.worker.jobs.stored_source import StoredSource

SELECTING = ("around", "depth", "ancestors_of", "descendants_of", "between", "where", "exclude")
_WAYS: "dict[Relation, Way]" = {
    "neighbours": "both",
    "predecessors": "in",
    "ancestors": "in",
    "successors": "out",
    "descendants": "out",
}


def select_part(
    store: Store, name: str, selection: Mapping[str, Any], revision: int | None = None
) -> Part:
    """Return the selected nodes, and the edges between them."""
    from lagen.views.selection import select

    options = ViewOptions.from_dict(selection)
    with _opened(store, name, revision, *options.focus) as source:
        part = select(source, options)
    return {
        "nodes": [
            {"id": node.id, "attrs": attrs_to_json(node.attrs), "hidden": {"in": into, "out": out}}
            for node, (into, out) in zip(part.nodes, part.hidden.tolist(), strict=True)
        ],
        "edges": [
            {"source": edge.source, "target": edge.target, "attrs": attrs_to_json(edge.attrs)}
            for edge in part.edges
        ],
    }


def related_nodes(
    store: Store,
    name: str,
    node: str,
    relation: Relation = "neighbours",
    revision: int | None = None,
    depth: int | None = None,
) -> list[RelatedNode]:
    """List the nodes within ``depth`` edges of a node, the nearest first.

    The depth is 1 by default, but unbounded for ancestors and descendants. Edges point as written.
    """
    import numpy as np

    from lagen.views import walks

    if relation not in _WAYS:
        raise InputError(f"the relation must be one of {', '.join(get_args(Relation))}")
    if depth is not None and depth < 1:
        raise InputError(f"depth must be at least 1, not {depth}")
    with _opened(store, name, revision, node) as source:
        size = source.size()[0]
        reach = min(size, depth or (size if relation in ("ancestors", "descendants") else 1))
        walk = walks.frontiers(walks.stepping(source, _WAYS[relation]), source.find(node) or 0)
        levels = [frontier for frontier, _ in islice(walk, reach)]
        names = source.ids(np.concatenate(levels))
    distances = (distance for distance, level in enumerate(levels, 1) for _ in level)
    return [{"id": other, "distance": d} for other, d in zip(names, distances, strict=True)]


def shortest_path(
    store: Store,
    name: str,
    start: str,
    end: str,
    revision: int | None = None,
    *,
    directed: bool = True,
) -> list[str]:
    """Return the ids along a path with the fewest edges, or none if there is no path."""
    from lagen.views import queries, walks

    with _opened(store, name, revision, start, end) as source:
        if directed:
            return queries.shortest_path(source, start, end)
        import numpy as np

        ends = (source.find(node) or 0 for node in (start, end))
        return source.ids(np.array(walks.shortest_path(walks.stepping(source, "both"), *ends), int))


def find_cycles(
    store: Store, name: str, selection: Mapping[str, Any], revision: int | None = None
) -> list[list[str]]:
    """Return the groups of selected nodes that all lead to each other, the largest first."""
    from lagen.views import queries

    options = ViewOptions.from_dict(selection)
    with _opened(store, name, revision, *options.focus) as source:
        return queries.cycles(source, options)


def search_nodes(
    store: Store, name: str, text: str, revision: int | None = None, limit: int | None = None
) -> list[FoundNode]:
    """List the nodes whose id or label holds the text in any case, the best match first."""
    from lagen.views import queries
    from lagen.views.source import MemorySource

    with _opened(store, name, revision) as source:
        candidates = replace(source.header(), nodes=source.nodes(source.best_matches(text, limit)))
    found = queries.search(MemorySource(candidates), text, limit)
    return [_found(candidates, node) for node in found]


def describe_node(
    store: Store, name: str, node: str, revision: int | None = None, limit: int | None = None
) -> NodeDetail:
    """Return a node's attributes and clusters, and up to ``limit`` of its neighbours each way."""
    from lagen.views.source import distinct

    with _opened(store, name, revision, node) as source:
        header, batch = source.header(), source.find_all([node])
        (found,) = source.nodes(batch)
        before, after = source.arcs_to(batch).tails, source.arcs_from(batch).heads
        return {
            **_found(header, found),
            "attrs": attrs_to_json(found.attrs),
            "clusters": clusters_of_nodes(header).get(node, []),
            "in_degree": len(before),
            "out_degree": len(after),
            "predecessors": source.ids(distinct(before)[:limit]),
            "successors": source.ids(distinct(after)[:limit]),
        }


@contextmanager
def _opened(store: Store, name: str, revision: int | None, *nodes: str) -> "Iterator[StoredSource]":
    """Lend a revision that has these nodes."""
    from lagen.worker.jobs.stored_source import StoredSource

    with store.database.connect() as connection:
        source = StoredSource(connection, find_revision(connection, name, revision).id)
        source.require(*nodes)
        yield source


def _found(header: Graph, node: Node) -> FoundNode:
    from lagen.formats.common.label_text import node_text

    return {"id": node.id, "label": node_text(header, node) if "label" in node.attrs else node.id}
