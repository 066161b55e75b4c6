"""From the rows of an edge list, in a text file or in a workbook, to a graph."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.parents import (
    OWN_NAMES,
    PARENT_NAMES,
    Ids,
    plain_name,
    without_point,
)
from lagen.formats.common.source import Source, at_line
from lagen.formats.table.columns import SAMPLE_ROWS, Columns, Row, find_columns, is_total
from lagen.formats.table.decimals import Decimals, is_number
from lagen.formats.table.matrix import find_matrix, read_matrix
from lagen.model.checks import NUMBERS
from lagen.model.graph import Graph

_OF_AN_EDGE = ("weight", "minlen")
_LONGEST_DICTIONARY = 10_000


class FailedFormula(str):
    """A workbook's cell that shows an error such as #REF!, which must not become a node."""

    __slots__ = ()


def read_table(
    rows: Iterator[Row],
    source: Source,
    delimiter: str = "",
    lone_targets: bool = False,
    count_ahead: Callable[[Columns, int], None] | None = None,
) -> Graph:
    """Return the graph of an edge list or a matrix. A workbook's rows have no delimiter.

    With ``lone_targets``, a row without a source gives a node and is no mistake. ``count_ahead``
    is told the columns and the first line of edges, to refuse a file that holds too many.
    """
    sample: list[Row] = []
    for row in rows:
        if row.is_comment and sample and sample[-1].is_comment:
            sample.pop()  # Only the last comment before a row can be its header.
        sample.append(row)
        if len(sample) == SAMPLE_ROWS:
            break
    if shape := find_matrix(sample, source):
        return read_matrix(shape, chain(sample[shape.first :], rows), source)
    columns = find_columns(sample, source)
    table = _Table(columns, sample[columns.first :], source, delimiter, lone_targets)
    if count_ahead and sample[columns.first :] and table.has_an_edge_a_row:
        count_ahead(columns, sample[columns.first].line)
    for row in chain(islice(sample, columns.first, None), rows):
        if not row.is_comment and row.cells != columns.header:
            try:
                table.add(row)
            except InputError as error:
                raise at_line(error, row.line) from None
    return table.finish()


class _Table:
    def __init__(
        self,
        columns: Columns,
        sample: list[Row],
        source: Source,
        delimiter: str,
        lone_targets: bool,
    ) -> None:
        self._builder, self._columns, self._source = GraphBuilder(), columns, source
        self._spaced = delimiter == " "
        body = [row.cells for row in sample if not row.is_comment]
        self._names = _data_names(columns, body, self._spaced)
        self._width = len(columns.header or (body[0] if body else ()))
        self._width = max(self._width, max(self._names, default=0) + 1)
        tail, head = (
            plain_name(columns.header[end]) if columns.header else "" for end in columns[1:3]
        )
        self._has_roots = "parent" in tail or tail in PARENT_NAMES
        #: Whether the other columns describe the thing in the target's column, and not the edge.
        self._lists_nodes = self._has_roots and head in OWN_NAMES
        self._lone_targets = lone_targets
        self._is_widened = _is_widened(body, columns)
        #: Each parent as written, with its child and the edge's data, until all ids are known.
        self._parents: list[tuple[str, str, dict[Any, Any]]] = []
        numeric = [column for column, name in self._names.items() if name in NUMBERS]
        numbers = (cells[c] for cells in body for c in numeric if c < len(cells))
        self._decimals = Decimals(source, numbers, comma_is_likely=delimiter == ";")
        if columns.header is None and self._names == {2: "label"}:
            source.warn("there is no header, so the third column was read as the edges' labels")
        self._lone_lines: list[int] = []
        #: Whether a row with both ends is just that edge. Only workbooks have formulas.
        self._is_plain = self.has_an_edge_a_row and bool(delimiter)
        self._plain_width = self._width if self._width > max(columns[1:3]) else None

    @property
    def has_an_edge_a_row(self) -> bool:
        return not self._has_roots and not self._is_widened

    def add(self, row: Row) -> None:
        cells, columns = row.cells, self._columns
        if len(cells) != self._plain_width:
            self._check_width(cells)
        tail, head = cells[columns.source], cells[columns.target]
        if tail and head and self._is_plain:
            self._builder.join(tail, head, self._data(cells) if self._names else None)
            return
        if not tail and not (head and (self._has_roots or self._lone_targets)):
            raise InputError("the edge has no source")
        if isinstance(tail, FailedFormula) or isinstance(head, FailedFormula):
            raise InputError(f"a formula has failed in the edge {quoted(tail)} -> {quoted(head)}")
        if not head and is_total(tail):
            self._source.warn(f"skipped line {row.line} as a row of totals")
            return
        if self._has_roots and head:
            self._add_child(tail, head, self._data(cells))
            return
        head = (self._is_widened and without_point(head)) or head
        if tail and head:
            self._builder.join(tail, head, self._data(cells))
        else:
            self._builder.ensure_node(tail or head)
            self._lone_lines.append(row.line)

    def _add_child(self, parent: str, child: str, data: dict[Any, Any]) -> None:
        if self._lists_nodes and child not in self._builder.nodes:
            own = {name: data.pop(name) for name in list(data) if name not in _OF_AN_EDGE}
            self._builder.add_node(child, {"label": own.get("name")} | own)
        self._parents.append((parent, self._builder.ensure_node(child).id, data))
        self._builder.expect(edges=len(self._parents) - len(self._builder.nodes))

    def _join_parents(self) -> None:
        builder, children = self._builder, Ids(self._builder.nodes)
        written, last, _ = self._parents[-1]
        if (
            is_total(last)
            and written not in builder.nodes
            and last not in {p for p, *_ in self._parents}
        ):
            self._source.warn(f"skipped {quoted(last)} as a row of totals")
            del self._parents[-1]
            if all(child != last for _, child, _ in self._parents):
                del builder.nodes[last]
        # Nodes are listed as the rows name them, each parent before its child.
        order: dict[str, None] = {}
        for written, child, data in self._parents:
            if (parent := children.parent_meant(written)) is not None:
                builder.add_edge(builder.ensure_node(parent).id, child, data)
                order[parent] = None
            order[child] = None
        builder.nodes = {name: builder.nodes[name] for name in order} | builder.nodes

    def finish(self) -> Graph:
        if self._parents:
            self._join_parents()
        if lines := self._lone_lines:
            more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
            end = "target or source" if self._lone_targets else "target"
            self._source.warn(f"line {lines[0]}{more}: no {end}, so the row gives only a node")
        return self._builder.finish()

    def _check_width(self, cells: list[str]) -> None:
        if len(cells) <= max(self._columns.source, self._columns.target):
            raise InputError(
                f"expected a source and a target, found only {quoted(max(cells, key=len))}; "
                "--delimiter names the separator, and a line that starts with '# ' is a comment"
            )
        if len(cells) > self._width and any(cells[self._width :]):
            raise InputError(
                f"the row has {len(cells)} cells, but the table has {self._width} columns; "
                "put quotes around a cell that holds the separator, or give --delimiter"
            )

    def _data(self, cells: list[str]) -> dict[Any, Any]:
        data: dict[Any, Any] = {}
        for column, name in self._names.items():
            cell = cells[column] if column < len(cells) else ""
            if self._spaced and cell.startswith("{"):
                data |= _dictionary(cell)
            elif self._spaced and cell and not self._columns.header and not is_number(cell):
                raise InputError(
                    f"{quoted(cell)} is no weight: names with spaces need quotes or a --delimiter, "
                    "and --format names another format"
                )
            elif cell:
                data[name] = self._decimals.read(name, cell) if name in NUMBERS else cell
        return data


def _is_widened(body: list[list[str]], columns: Columns) -> bool:
    """Whether a gap among the targets made pandas write whole numbers as 1.0, 2.0 and so on."""
    pairs = [(c[columns.source], c[columns.target]) for c in body if len(c) > max(columns[1:3])]
    is_whole = all(tail.isdecimal() and (not head or without_point(head)) for tail, head in pairs)
    return is_whole and not all(head for _, head in pairs)


def _data_names(columns: Columns, body: list[list[str]], spaced: bool) -> dict[int, str]:
    """Name the other columns. Without a header, a third one holds weights or labels."""
    ends = (columns.source, columns.target)
    if columns.header is not None:
        names: dict[int, str] = {}
        seen = set()
        for column, cell in enumerate(columns.header):
            name = "URL" if cell.lower() == "url" else cell.lower()
            if column not in ends and (name or column > max(ends)):
                names[column] = name if name and name not in seen else f"column{column + 1}"
                seen.add(name)
        while names and not columns.header[max(names)]:
            names.popitem()
        return names
    used = {column for cells in body for column, cell in enumerate(cells) if cell}
    others = sorted(used.difference(ends))
    if len(others) != 1:
        return {column: f"column{column + 1}" for column in others}
    cells = [row[others[0]] for row in body if others[0] < len(row) and row[others[0]]]
    if spaced or all(map(is_number, cells)):
        return {others[0]: "weight"}
    name = "label" if others == [2] else f"column{others[0] + 1}"
    return {others[0]: name} if others[0] < len(body[0]) else {}


def _dictionary(cell: str) -> dict[Any, Any]:
    import ast

    try:
        data = ast.literal_eval(cell) if len(cell) <= _LONGEST_DICTIONARY else None
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"{quoted(cell)} is not a dictionary of plain values")
    return data
