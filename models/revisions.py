"""Queries on graphs, their revisions, and the revisions' nodes and edges."""

import hashlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlalchemy import Connection, Integer, Row, bindparam, func, insert, select, update

from lagen.models.columns import now
from lagen.models.database import upsert
from lagen.models.errors import NotFoundError
from lagen.models.names import is_storable
from lagen.models.tables import graphs, revisions

if TYPE_CHECKING:
    from lagen.models.rows import Members

LARGEST_NUMBER = 2**31 - 1
DELETED = "the revision has been deleted"


class Content(NamedTuple):
    """A graph as it is stored. Attributes are JSON text, or None where there are none."""

    header: dict[str, Any]
    #: Name, attributes, width and height.
    nodes: Sequence[Sequence[Any]]
    #: The positions of source and target, and attributes.
    edges: Sequence[Sequence[Any]]

    def digest(self) -> str:
        """Identify the content, whatever the order in which its attributes were written."""
        nodes = [(name, attrs and json.loads(attrs), *size) for name, attrs, *size in self.nodes]
        edges = [e if e[2] is None else (e[0], e[1], json.loads(e[2])) for e in self.edges]
        text = json.dumps([self.header, nodes, edges], sort_keys=True, check_circular=False)
        return hashlib.sha256(text.encode()).hexdigest()


REVISIONS = select(
    graphs.c.name.label("graph"), *(c for c in revisions.c if c.name not in ("header", "members"))
).select_from(revisions.join(graphs))
_NUMBERED = REVISIONS.where(
    graphs.c.name == bindparam("name"),
    revisions.c.number == func.coalesce(bindparam("number", type_=Integer), graphs.c.head),
)
_STORED = select(revisions).where(revisions.c.id == bindparam("id"))


class StoredRevision(NamedTuple):
    """Where a revision's nodes and edges are."""

    header: dict[str, Any]
    row_set: int
    members: "Members"
    #: How many predecessors some of the nodes have, by their positions.
    predecessor_counts: dict[int, int]


def find_graph(connection: Connection, name: str, *, lock: bool = False) -> Row[Any]:
    """Return a graph's row. ``lock`` keeps other writers of the graph waiting until the commit."""
    query = select(graphs).where(graphs.c.name == name)
    if lock:
        query = query.with_for_update(key_share=True)
    if not is_storable(name) or (row := connection.execute(query).first()) is None:
        raise NotFoundError(f"there is no graph {name!r}")
    return row


def create_graph(connection: Connection, name: str) -> bool:
    """Add a graph that has no revision yet, and tell whether the name was free."""
    statement = upsert(connection.dialect, graphs).values(
        name=name, head=0, last_number=0, created_at=now()
    )
    created = connection.execute(statement.on_conflict_do_nothing().returning(graphs.c.id))
    return created.first() is not None


def find_revision(connection: Connection, name: str, number: int | None = None) -> Row[Any]:
    """Return a revision, by default the current one."""
    if is_storable(name) and (number is None or 0 < number <= LARGEST_NUMBER):
        row = connection.execute(_NUMBERED, {"name": name, "number": number}).first()
        if row is not None:
            return row
    find_graph(connection, name)
    raise NotFoundError(f"the graph {name!r} has no revision {number}")


def make_current(connection: Connection, name: str, content: Content, digest: str) -> Row[Any]:
    """Make ``content`` the graph's current revision, storing it unless it is there already."""
    graph = find_graph(connection, name, lock=True)
    number = connection.scalar(
        select(revisions.c.number).where(
            revisions.c.graph_id == graph.id, revisions.c.digest == digest
        )
    )
    if number is None:
        number = graph.last_number + 1
        insert_revision(connection, content, graph.id, number=number, digest=digest)
    if number != graph.head:
        numbers = {"head": number, "last_number": max(number, graph.last_number)}
        connection.execute(update(graphs).where(graphs.c.id == graph.id).values(numbers))
    return find_revision(connection, name, number)


def insert_revision(connection: Connection, content: Content, graph_id: int, **columns: Any) -> int:
    """Store a revision, in the row set of the graph's newest if it is similar."""
    from lagen.models.rows import pack_members, write_rows

    newest = select(revisions.c.row_set_id).where(revisions.c.graph_id == graph_id)
    shared = connection.scalar(newest.order_by(revisions.c.number.desc()).limit(1))
    row_set, members = write_rows(connection, graph_id, shared, content.nodes, content.edges)
    values = {
        "graph_id": graph_id,
        "header": content.header,
        "row_set_id": row_set,
        "members": pack_members(members, content.edges),
        "node_count": len(content.nodes),
        "edge_count": len(content.edges),
        "created_at": now(),
        **columns,
    }
    return int(connection.execute(insert(revisions).returning(revisions.c.id), values).scalar_one())


def locate(connection: Connection, revision_id: int) -> StoredRevision:
    from lagen.models.rows import Members, unpack_members

    if (row := connection.execute(_STORED, {"id": revision_id}).first()) is None:
        raise NotFoundError(DELETED)
    if row.members is not None:
        return StoredRevision(row.header, row.row_set_id, *unpack_members(row.members))
    # Schema 0001 gave each revision rows of its own.
    members = Members.first(row.node_count, row.edge_count)
    return StoredRevision(row.header, row.row_set_id, members, {})


def read_content(connection: Connection, revision_id: int) -> Content:
    from lagen.models.rows import read_rows

    header, row_set, members, _ = locate(connection, revision_id)
    try:
        return Content(header, *read_rows(connection, row_set, members))
    except IndexError:
        raise NotFoundError(DELETED) from None
