"""The node and edge rows that a graph's revisions share.

Rows belong to a row set and never change. A revision names its rows, in its own order, so a small
change adds only the rows that are new. A node's key is the number of the set's first row with its
name: edges refer to keys, and so outlive a change of their nodes' attributes.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import orjson
from sqlalchemy import Connection, bindparam, delete, exists, insert, select

from lagen.algorithms.arrays import Ints
from lagen.models.database import insert_rows
from lagen.models.names import name_hash
from lagen.models.packing import pack, unpack
from lagen.models.tables import edges, nodes, revisions, row_sets

#: A revision starts a new set rather than be less than this share of one. That bounds both what
#: a query reads in vain and what a deleted revision leaves behind.
_LEAST_SHARE = 0.5
_MANY_PREDECESSORS = 200
_ROWS_WORTH_ANALYSING = 10_000
_EDGES_AT_ONCE = 2**16

_NODES = (
    select(nodes.c.name, nodes.c.attrs, nodes.c.width, nodes.c.height)
    .where(nodes.c.row_set_id == bindparam("id"))
    .order_by(nodes.c.number)
)
_EDGES = (
    select(edges.c.source, edges.c.target, edges.c.attrs)
    .where(edges.c.row_set_id == bindparam("id"))
    .order_by(edges.c.number)
)
# SQLite takes edges from one JSON list in half the time that it needs for a statement each.
# OR FAIL spares it a journal for the statement, since a failure ends the transaction anyway.
_BARE_EDGES = (
    "INSERT OR FAIL INTO edges (row_set_id, number, source, target) "
    "SELECT ?, ? + key, value >> 32, value & 0xFFFFFFFF FROM json_each(?)"
)

Rows = Sequence[Sequence[Any]]


class Members(NamedTuple):
    """A revision's rows: for each node its row and its key, and for each edge its row."""

    node_rows: Ints
    node_keys: Ints
    edge_rows: Ints

    @classmethod
    def first(cls, node_count: int, edge_count: int) -> Self:
        return cls(np.arange(node_count), np.arange(node_count), np.arange(edge_count))


def pack_members(members: Members, its_edges: Rows) -> bytes:
    """Pack a revision's members, and how many predecessors those nodes have that have many.

    Nearly every selection holds such a node, and would otherwise read all of its edges.
    """
    pairs = np.sort(np.array([t << 32 | s for s, t, _ in its_edges if s != t], np.int64))
    counts = np.bincount(pairs[np.diff(pairs, prepend=-1) != 0] >> 32)
    hubs = [(node, counts[node]) for node in np.flatnonzero(counts >= _MANY_PREDECESSORS)]
    return pack({"hubs": hubs} | {field: _runs(rows) for field, rows in members._asdict().items()})


def unpack_members(blob: bytes) -> tuple[Members, dict[int, int]]:
    data = unpack(blob)
    return Members(*(_expanded(data[field]) for field in Members._fields)), dict(
        data.get("hubs", ())
    )


class Positions:
    """Finds numbers in a list of distinct ones."""

    def __init__(self, numbers: Ints) -> None:
        # The last entry stands for all larger numbers.
        self._table = np.full(numbers.max(initial=0) + 2, -1)
        self._table[numbers] = np.arange(len(numbers))

    def of(self, wanted: Ints) -> Ints:
        """Return where each number is, or -1."""
        return self._table.take(wanted, mode="clip")


def write_rows(
    connection: Connection, graph_id: int, row_set: int | None, its_nodes: Rows, its_edges: Rows
) -> tuple[int, Members]:
    """Store what ``row_set`` lacks, or else all in a new set. The graph must be locked."""
    if row_set is not None:
        old_nodes, old_edges = _read_set(connection, row_set)
        members, new_nodes, new_edges = _matched(old_nodes, old_edges, its_nodes, its_edges)
        size = len(old_nodes) + len(old_edges) + len(new_nodes) + len(new_edges)
        if len(its_nodes) + len(its_edges) >= _LEAST_SHARE * size:
            _append(connection, row_set, new_nodes, new_edges, len(old_nodes), len(old_edges))
            return row_set, members
    created = connection.execute(insert(row_sets).returning(row_sets.c.id), {"graph_id": graph_id})
    new_set: int = created.scalar_one()
    _append(connection, new_set, its_nodes, its_edges, 0, 0)
    return new_set, Members.first(len(its_nodes), len(its_edges))


def read_rows(connection: Connection, row_set: int, members: Members) -> tuple[Rows, Rows]:
    """Return a revision's nodes, and its edges with their ends as positions among those.

    ``IndexError`` means that the set was deleted meanwhile.
    """
    all_nodes, all_edges = _read_set(connection, row_set)
    position = {key: index for index, key in enumerate(members.node_keys.tolist())}
    chosen = (all_edges[number] for number in members.edge_rows.tolist())
    return (
        [all_nodes[number] for number in members.node_rows.tolist()],
        [(position[source], position[target], attrs) for source, target, attrs in chosen],
    )


def delete_unused_sets(connection: Connection, graph_id: int) -> None:
    """The graph must be locked."""
    is_used = exists().where(revisions.c.row_set_id == row_sets.c.id)
    connection.execute(delete(row_sets).where(row_sets.c.graph_id == graph_id, ~is_used))


def _read_set(connection: Connection, row_set: int) -> tuple[Rows, Rows]:
    key = {"id": row_set}
    return connection.execute(_NODES, key).all(), connection.execute(_EDGES, key).all()


def _matched(
    old_nodes: Rows, old_edges: Rows, its_nodes: Rows, its_edges: Rows
) -> tuple[Members, Rows, Rows]:
    """Return a revision's members in a set with these rows, and the rows to add to it."""
    node_rows, new_nodes = _numbered(old_nodes, its_nodes)
    keys: dict[str, int] = {}
    for number, (name, *_) in enumerate([*old_nodes, *new_nodes]):
        keys.setdefault(name, number)
    node_keys = [keys[name] for name, *_ in its_nodes]
    keyed = [(node_keys[source], node_keys[target], attrs) for source, target, attrs in its_edges]
    edge_rows, new_edges = _numbered(old_edges, keyed)
    arrays = (np.array(numbers, np.int64) for numbers in (node_rows, node_keys, edge_rows))
    return Members(*arrays), new_nodes, new_edges


def _numbered(old: Rows, wanted: Rows) -> tuple[list[int], Rows]:
    """Give each wanted row an equal old row that no other has, or else a new one after those."""
    free: dict[tuple[Any, ...], list[int]] = {}
    for number in reversed(range(len(old))):
        free.setdefault(tuple(old[number]), []).append(number)
    numbers: list[int] = []
    new: list[Sequence[Any]] = []
    for row in wanted:
        if equal := free.get(tuple(row)):
            numbers.append(equal.pop())
        else:
            numbers.append(len(old) + len(new))
            new.append(row)
    return numbers, new


def _append(
    connection: Connection,
    row_set: int,
    new_nodes: Rows,
    new_edges: Rows,
    first_node: int,
    first_edge: int,
) -> None:
    node_rows: Iterator[Sequence[Any]] = (
        (row_set, number, name, name_hash(name), *rest)
        for number, (name, *rest) in enumerate(new_nodes, first_node)
    )
    insert_rows(connection, nodes, node_rows)
    _insert_edges(connection, row_set, new_edges, first_edge)
    is_large = len(new_nodes) + len(new_edges) >= _ROWS_WORTH_ANALYSING
    if is_large and connection.dialect.name == "postgresql":
        # Until autovacuum comes by, the planner would take the set for empty and scan it.
        connection.exec_driver_sql(
            "ANALYZE (SKIP_LOCKED) nodes (row_set_id, number, name_hash), "
            "edges (row_set_id, number, source, target)"
        )


def _insert_edges(connection: Connection, row_set: int, new_edges: Rows, first: int) -> None:
    for start in range(0, len(new_edges), _EDGES_AT_ONCE):
        batch = new_edges[start : start + _EDGES_AT_ONCE]
        if connection.dialect.name == "sqlite" and all(attrs is None for _, _, attrs in batch):
            pairs = orjson.dumps([source << 32 | target for source, target, _ in batch]).decode()
            connection.exec_driver_sql(_BARE_EDGES, (row_set, first + start, pairs))
        else:
            rows = ((row_set, n, *edge) for n, edge in enumerate(batch, first + start))
            insert_rows(connection, edges, rows)


def _runs(numbers: Ints) -> Ints:
    """Return the first number and the length of each run of consecutive numbers."""
    starts = np.flatnonzero(np.diff(numbers, prepend=-2) != 1)
    return np.stack([numbers[starts], np.diff(starts, append=len(numbers))])


def _expanded(runs: Ints) -> Ints:
    firsts, lengths = runs
    numbers: Ints = np.arange(lengths.sum()) + (firsts - lengths.cumsum() + lengths).repeat(lengths)
    return numbers
