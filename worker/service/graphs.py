"""Named graphs and their revisions."""

from collections.abc import Mapping
from typing import Any, Unpack, cast

from sqlalchemy import Connection, Row, delete, func, select, update

from lagen.errors import InputError
from lagen.model.graph import Graph
from lagen.models import revisions as stored
from lagen.models.errors import NotFoundError
from lagen.models.paging import DEFAULT_LIMIT, fetch_page
from lagen.models.retention import RULES, apply_retention
from lagen.models.tables import graphs, jobs, layouts, revisions, schedules
from lagen.worker.jobs.conversion import to_content, to_graph
from lagen.worker.records import GraphInfo, Page, Retention, RetentionRules, Revision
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


def set_retention(store: Store, name: str, **rules: Unpack[RetentionRules]) -> GraphInfo:
    """Replace a graph's rules and apply them. A layout stays if any rule keeps it."""
    columns = checked_retention(rules)
    with store.database.transaction(slow=True) as connection:
        graph = stored.find_graph(connection, name, lock=True)
        connection.execute(update(graphs).where(graphs.c.id == graph.id).values(columns))
        apply_retention(connection, name)
        return _described(connection, name)


def delete_graph(store: Store, name: str) -> None:
    """Delete a graph with its revisions, layouts, schedules and jobs. Running jobs stop."""
    with store.database.transaction(slow=True) as connection:
        graph = stored.find_graph(connection, name)
        # In the order in which schedulers and workers lock these rows, to avoid a deadlock.
        connection.execute(delete(schedules).where(schedules.c.graph_id == graph.id))
        connection.execute(delete(jobs).where(jobs.c.graph_id == graph.id))
        connection.execute(delete(graphs).where(graphs.c.id == graph.id))


def checked_retention(rules: Mapping[str, Any]) -> dict[str, Any]:
    """Return the graph's columns for these rules."""
    for rule, value in rules.items():
        if rule == "keep_days" and value is not None and not 0 < value <= _MOST_DAYS:
            raise InputError(f"keep_days must be above 0 and at most {_MOST_DAYS}, not {value}")
        is_count = rule not in ("keep_days", "keep_best") and value is not None
        if is_count and not 1 <= value <= stored.LARGEST_NUMBER:
            raise InputError(f"{rule} must be from 1 to {stored.LARGEST_NUMBER}, not {value}")
    return {rule: rules.get(rule) or None for rule in RULES}


def retention_of(graph: Row[Any]) -> Retention:
    given = {rule: value for rule in RULES if (value := getattr(graph, rule)) is not None}
    return cast(Retention, {"keep_last": None, "keep_days": None} | given)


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
        "retention": retention_of(row),
        "created_at": iso(row.created_at),
    }
