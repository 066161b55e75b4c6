"""A stored revision as the source of selections and queries, reading only the rows asked for."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Column, ColumnElement, Connection, Text, case, func, or_, select

from lagen.algorithms.arrays import Ints
from lagen.model.graph import Edge, Graph, Node
from lagen.models.columns import ByteLength
from lagen.models.database import is_among
from lagen.models.errors import NotFoundError
from lagen.models.names import is_storable, name_hash
from lagen.models.revisions import DELETED, Content, locate
from lagen.models.rows import Positions
from lagen.models.tables import edges, nodes
from lagen.views.names import unknown
from lagen.views.source import ArcIndex, Arcs, neighbour_counts
from lagen.worker.jobs.conversion import to_attrs, to_graph, to_node

#: A statement costs about as much as reading this many edges.
_EDGES_A_STATEMENT = 500
_FREE_STATEMENTS = 30
#: With a batch that is more than this share of a table, reading all of it is quicker.
_SCANNED_SHARE = 0.25
_LONGEST_PATTERN = 200
_UNRANKED, _AFTER_PREFIXES = -1, 10**9
_NAME_IS_NOT_ASCII = func.length(nodes.c.name) != ByteLength(nodes.c.name)


class StoredSource:
    """Implements ``lagen.views.source.Source`` for as long as the connection is open."""

    def __init__(self, connection: Connection, revision_id: int) -> None:
        self._connection = connection
        self._header, self._row_set, self._members, self._counts = locate(connection, revision_id)
        self._by_row, self._by_key, self._edge_at = map(Positions, self._members)
        self._names: dict[int, str] = {}
        self._statements_left = _FREE_STATEMENTS + self.size()[1] // _EDGES_A_STATEMENT

    def size(self) -> tuple[int, int]:
        return len(self._members.node_rows), len(self._members.edge_rows)

    def header(self) -> Graph:
        return to_graph(Content(self._header, (), ()))

    def find(self, name: str) -> int | None:
        return next(iter(self.find_all([name]).tolist()), None)

    def find_all(self, names: Sequence[str]) -> Ints:
        """Return the batch of the nodes that have one of these ids."""
        wanted = set(filter(is_storable, names))
        hashes = is_among(self._connection, nodes.c.name_hash, [*map(name_hash, wanted)])
        query = select(nodes.c.number, nodes.c.name).where(nodes.c.row_set_id == self._row_set)
        rows = self._connection.execute(query.where(hashes))
        return self._present(np.array([n for n, name in rows if name in wanted], np.int64))

    def require(self, *names: str) -> None:
        """Refuse an id that no node has, and name the nearest ones."""
        for name in names:
            if self.find(name) is None:
                known = self.ids(np.arange(self.size()[0]))
                raise NotFoundError(unknown("node", name, known).cause)

    def ids(self, batch: Ints) -> list[str]:
        names = self._names
        unread = np.array([node for node in batch.tolist() if node not in names], np.int64)
        rows = self._rows(self._members.node_rows, unread, nodes.c.name)
        names.update(zip(unread.tolist(), (row[0] for row in rows), strict=True))
        return [names[node] for node in batch.tolist()]

    def nodes(self, batch: Ints) -> list[Node]:
        columns = nodes.c["name", "attrs", "width", "height"]
        found = [to_node(*row[:4]) for row in self._rows(self._members.node_rows, batch, *columns)]
        self._names.update(zip(batch.tolist(), (node.id for node in found), strict=True))
        return found

    def edges(self, batch: Ints) -> list[Edge]:
        rows = self._rows(self._members.edge_rows, batch, *edges.c["source", "target", "attrs"])
        sources, targets = (
            self.ids(self._by_key.of(np.array([row[end] for row in rows], np.int64)))
            for end in (0, 1)
        )
        return list(map(Edge, sources, targets, (to_attrs(row[2]) for row in rows)))

    def arcs_from(self, batch: Ints) -> Arcs:
        if len(batch) == self.size()[0]:
            return self._every_arc
        if self._is_scan_quicker(batch):
            return self._outgoing.at(batch)
        return self._arcs(self._has_end(edges.c.source, batch))

    def arcs_to(self, batch: Ints) -> Arcs:
        if self._is_scan_quicker(batch):
            return self._incoming.at(batch)
        return self._arcs(self._has_end(edges.c.target, batch))

    def predecessor_counts(self, batch: Ints) -> Ints:
        counts = np.array([self._counts.get(node, 0) for node in batch.tolist()], np.int64)
        _, tails, heads = self.arcs_to(batch[counts == 0])
        return counts + neighbour_counts(batch, heads, tails)

    def mentioning(self, text: str) -> Ints:
        return self._present(*self._numbers([nodes.c.number], self._may_mention(text)))

    def best_matches(self, text: str, limit: int | None) -> Ints:
        """Return a batch that holds the first so many results of a search for the text.

        Of the nodes that are found by a plain id, only the shortest can be among those.
        """
        folded = text.casefold()
        if limit is None or not _is_plain(folded) or len(folded) > _LONGEST_PATTERN:
            return self.mentioning(text)
        name, attrs = nodes.c.name, nodes.c.attrs
        rank = case(
            (_NAME_IS_NOT_ASCII | attrs.contains('"label"'), _UNRANKED),
            (self._holds(func.substr(name, 1, len(folded), type_=Text), folded), func.length(name)),
            (self._holds(name, folded), func.length(name) + _AFTER_PREFIXES),
            else_=2 * _AFTER_PREFIXES,
        )
        rows, ranks = self._numbers([nodes.c.number, rank], self._may_mention(text))
        ranked = np.sort(ranks[(self._by_row.of(rows) >= 0) & (ranks != _UNRANKED)])
        worst = ranked[:limit].max(initial=_UNRANKED)
        return self._present(rows[ranks <= min(worst, 2 * _AFTER_PREFIXES - 1)])

    def _may_mention(self, text: str) -> ColumnElement[bool]:
        """The databases agree on the case of ASCII alone, so all other text is a candidate."""
        folded = text.casefold()[:_LONGEST_PATTERN]
        candidates = [_NAME_IS_NOT_ASCII, nodes.c.attrs.contains("\\u", autoescape=True)]
        if _is_plain(folded):
            # In JSON and in labels, other characters may be written in several ways.
            word = max(re.split(r"[^\w.+-]", folded), key=len)
            candidates += [self._holds(nodes.c.name, folded), self._holds(nodes.c.attrs, word)]
        else:
            candidates.append(nodes.c.attrs.contains("&"))
        return (nodes.c.row_set_id == self._row_set) & or_(*candidates)

    def _holds(self, column: ColumnElement[str], text: str) -> ColumnElement[bool]:
        if self._connection.dialect.name == "sqlite":
            return column.contains(text, autoescape=True)
        return column.collate("C").icontains(text, autoescape=True)

    def _present(self, rows: Ints) -> Ints:
        positions = self._by_row.of(rows)
        return np.sort(positions[positions >= 0])

    def _rows(self, members: Ints, batch: Ints, *columns: Column[Any]) -> list[Sequence[Any]]:
        """Return the rows at these positions, each with its number after the columns."""
        if not len(batch):
            return []
        table, numbers = columns[0].table, members[batch].tolist()
        query = select(*columns, table.c.number).where(table.c.row_set_id == self._row_set)
        if len(batch) <= _SCANNED_SHARE * len(members):
            query = query.where(is_among(self._connection, table.c.number, numbers))
        found = {row[-1]: row for row in self._connection.execute(query).all()}
        if not found:
            raise NotFoundError(DELETED)
        return [found[number] for number in numbers]

    def _is_scan_quicker(self, batch: Ints) -> bool:
        """A walk along a deep graph would otherwise take a statement for each of its levels."""
        self._statements_left -= 1
        if len(batch) > _SCANNED_SHARE * self.size()[0]:
            self._statements_left = -1
        return self._statements_left < 0

    @cached_property
    def _every_arc(self) -> Arcs:
        return self._arcs()

    @cached_property
    def _outgoing(self) -> ArcIndex:
        return ArcIndex(self._every_arc, self._every_arc.tails)

    @cached_property
    def _incoming(self) -> ArcIndex:
        return ArcIndex(self._every_arc, self._every_arc.heads)

    def _has_end(self, end: Column[int], batch: Ints) -> ColumnElement[bool]:
        return is_among(self._connection, end, self._members.node_keys[batch].tolist())

    def _arcs(self, *conditions: ColumnElement[bool]) -> Arcs:
        columns = list(edges.c["number", "source", "target"])
        rows, *ends = self._numbers(columns, edges.c.row_set_id == self._row_set, *conditions)
        arcs = Arcs(self._edge_at.of(rows), *map(self._by_key.of, ends))
        return arcs.only(arcs.edges >= 0)

    def _numbers(
        self, columns: Sequence[ColumnElement[int]], *conditions: ColumnElement[bool]
    ) -> list[Ints]:
        """Read each column as one value, which is many times quicker than row by row."""
        if self._connection.dialect.name == "sqlite":
            query = select(*map(func.group_concat, columns)).where(*conditions)
            texts = self._connection.execute(query).one()
            return [np.fromstring(text or "", np.int64, sep=",") for text in texts]
        query = select(*(func.string_agg(func.int4send(column), b"") for column in columns))
        blobs = self._connection.execute(query.where(*conditions)).one()
        return [np.frombuffer(blob or b"", ">i4").astype(np.int64) for blob in blobs]


def _is_plain(text: str) -> bool:
    return text.isascii() and is_storable(text)
