"""Named graphs and their revisions."""

from typing import Any, get_args

from sqlalchemy import Connection, Row, delete, func, select, update

from lagen.errors import InputError
from lagen.model.graph import Graph
from lagen.models import revisions as stored
from lagen.models.errors import NotFoundError
from lagen.models.history import apply_retention
from lagen.models.paging import DEFAULT_LIMIT, fetch_page
from lagen.models.tables import graphs, jobs, layouts, revisions, schedules
from lagen.worker.jobs.conversion import to_content, to_graph
from lagen.worker.records import GraphInfo, Page, RelatedNode, Relation, Revision
from lagen.worker.service.checks import check_name, iso
from lagen.worker.store import Store

_MOST_DAYS = 100 * 365
_GRAPHS = select(
    graphs,
    revisions.c.node_count,
    revisions.c.edge_count,
    select(func.count()).where(layouts.c.graph_id == graphs.c.id).scalar_subquery().label("total"),
).join(revisions, (revisions.c.graph_id == graphs.c.id) & (revisions.c.number == graphs.c.head))


def add_revision(store: Store, name: str, graph: Graph) -> Revision:
    """Make ``graph`` the current revision. Content that was there before keeps its number."""
    check_name(name, "graph")
    content = to_content(graph)
    digest = content.digest()
    with store.database.transaction() as connection:
        stored.create_graph(connection, name)
        return revision_record(stored.make_current(connection, name, content, digest))


def read_graph(store: Store, name: str, revision: int | None = None) -> Graph:
    with store.database.connect() as connection:
        found = stored.find_revision(connection, name, revision)
        content = stored.read_content(connection, found.id)
    return to_graph(content)


def get_graph(store: Store, name: str) -> GraphInfo:
    with store.database.connect() as connection:
        return _described(connection, name)


def list_graphs(
    store: Store, *, limit: int = DEFAULT_LIMIT, cursor: str | None = None
) -> Page[GraphInfo]:
    """List graphs, the newest first."""
    with store.database.connect() as connection:
        rows, following = fetch_page(connection, _GRAPHS, [graphs.c.id], limit, cursor)
    return {"items": [_graph_record(row) for row in rows], "next": following}


def list_revisions(
    store: Store, name: str, *, limit: int = DEFAULT_LIMIT, cursor: str | None = None
) -> Page[Revision]:
    with store.database.connect() as connection:
        query = stored.REVISIONS.where(graphs.c.id == stored.find_graph(connection, name).id)
        rows, following = fetch_page(connection, query, [revisions.c.number], limit, cursor)
    return {"items": [revision_record(row) for row in rows], "next": following}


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
    if relation not in get_args(Relation):
        raise InputError(f"the relation must be one of {', '.join(get_args(Relation))}")
    if depth is not None and depth < 1:
        raise InputError(f"depth must be at least 1, not {depth}")
    with store.database.connect() as connection:
        found = stored.find_revision(connection, name, revision)
        names = stored.node_names(connection, found.id)
        ends = stored.edge_ends(connection, found.id)
    if node not in names:
        raise NotFoundError(f"revision {found.number} of {name!r} has no node {node!r}")
    adjacent: list[list[int]] = [[] for _ in names]
    for source, target in ends:
        if relation not in ("predecessors", "ancestors"):
            adjacent[source].append(target)
        if relation not in ("successors", "descendants"):
            adjacent[target].append(source)
    reach = depth or (len(names) if relation in ("ancestors", "descendants") else 1)
    distances = _distances(adjacent, names.index(node), reach)
    return [{"id": names[other], "distance": d} for other, d in distances.items() if d]


def set_retention(
    store: Store, name: str, *, keep_last: int | None = None, keep_days: float | None = None
) -> GraphInfo:
    """Replace a graph's rules and apply them. A layout stays if either rule keeps it."""
    rules = checked_retention(keep_last, keep_days)
    with store.database.transaction() as connection:
        graph = stored.find_graph(connection, name, lock=True)
        connection.execute(update(graphs).where(graphs.c.id == graph.id).values(rules))
        apply_retention(connection, name)
        return _described(connection, name)


def delete_graph(store: Store, name: str) -> None:
    """Delete a graph with its revisions, layouts, schedules and jobs. Running jobs stop."""
    with store.database.transaction() as connection:
        graph = stored.find_graph(connection, name)
        # In the order in which schedulers and workers lock these rows, to avoid a deadlock.
        connection.execute(delete(schedules).where(schedules.c.graph_id == graph.id))
        connection.execute(delete(jobs).where(jobs.c.graph_id == graph.id))
        connection.execute(delete(graphs).where(graphs.c.id == graph.id))


def checked_retention(keep_last: int | None, keep_days: float | None) -> dict[str, Any]:
    if keep_last is not None and not 1 <= keep_last <= stored.LARGEST_NUMBER:
        raise InputError(f"keep_last must be from 1 to {stored.LARGEST_NUMBER}, not {keep_last}")
    if keep_days is not None and not 0 < keep_days <= _MOST_DAYS:
        raise InputError(f"keep_days must be above 0 and at most {_MOST_DAYS}, not {keep_days}")
    return {"keep_last": keep_last, "keep_days": keep_days}


def revision_record(row: Row[Any]) -> Revision:
    return {
        "graph": row.graph,
        "revision": row.number,
        "digest": row.digest,
        "nodes": row.node_count,
        "edges": row.edge_count,
        "created_at": iso(row.created_at),
    }


def _described(connection: Connection, name: str) -> GraphInfo:
    query = _GRAPHS.where(graphs.c.id == stored.find_graph(connection, name).id)
    if (row := connection.execute(query).first()) is None:
        raise NotFoundError(f"the graph {name!r} has just been deleted")
    return _graph_record(row)


def _graph_record(row: Row[Any]) -> GraphInfo:
    return {
        "name": row.name,
        "revision": row.head,
        "nodes": row.node_count,
        "edges": row.edge_count,
        "layouts": row.total,
        "retention": {"keep_last": row.keep_last, "keep_days": row.keep_days},
        "created_at": iso(row.created_at),
    }


def _distances(adjacent: list[list[int]], start: int, reach: int) -> dict[int, int]:
    """Search breadth-first. The result is in the order of distance."""
    distances, queue = {start: 0}, [start]
    for node in queue:
        if distances[node] == reach:
            break
        for other in adjacent[node]:
            if other not in distances:
                distances[other] = distances[node] + 1
                queue.append(other)
    return distances
