"""From the rows of an edge list, in a text file or in a workbook, to a graph."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.formats.table.columns import SAMPLE_ROWS, Columns, Row, find_columns
from lagen.formats.table.decimals import Decimals, is_number
from lagen.model.checks import NUMBERS
from lagen.model.graph import Graph

_TOTALS = frozenset({"total", "totals", "grand total", "sum", "summe", "gesamt"})
_LONGEST_DICTIONARY = 10_000


class FailedFormula(str):
    """A workbook's cell that shows an error such as #REF!, which must not become a node."""

    __slots__ = ()


def read_table(rows: Iterator[Row], source: Source, delimiter: str = "") -> Graph:
    """Return the directed graph of the rows. A workbook's have no delimiter."""
    sample: list[Row] = []
    for row in rows:
        if row.is_comment and sample and sample[-1].is_comment:
            sample.pop()  # Only the last comment before a row can be its header.
        sample.append(row)
        if len(sample) == SAMPLE_ROWS:
            break
    columns = find_columns(sample, source)
    table = _Table(columns, sample[columns.first :], source, delimiter)
    for row in chain(islice(sample, columns.first, None), rows):
        if not row.is_comment and row.cells != columns.header:
            try:
                table.add(row)
            except InputError as error:
                raise at_line(error, row.line) from None
    return table.finish()


class _Table:
    def __init__(self, columns: Columns, sample: list[Row], source: Source, delimiter: str) -> None:
        self._builder, self._columns, self._source = GraphBuilder(), columns, source
        self._spaced = delimiter == " "
        body = [row.cells for row in sample if not row.is_comment]
        self._names = _data_names(columns, body, self._spaced)
        self._width = len(columns.header or (body[0] if body else ()))
        self._width = max(self._width, max(self._names, default=0) + 1)
        self._has_roots = "parent" in (columns.header or [""] * self._width)[columns.source].lower()
        numeric = [column for column, name in self._names.items() if name in NUMBERS]
        numbers = (cells[c] for cells in body for c in numeric if c < len(cells))
        self._decimals = Decimals(source, numbers, comma_is_likely=delimiter == ";")
        if columns.header is None and self._names == {2: "label"}:
            source.warn("there is no header, so the third column was read as the edges' labels")
        self._lone_lines: list[int] = []

    def add(self, row: Row) -> None:
        cells, columns = row.cells, self._columns
        self._check_width(cells)
        tail, head = cells[columns.source], cells[columns.target]
        if not tail and not (head and self._has_roots):
            raise InputError("the edge has no source")
        if isinstance(tail, FailedFormula) or isinstance(head, FailedFormula):
            raise InputError(f"a formula has failed in the edge {quoted(tail)} -> {quoted(head)}")
        if not head and tail.casefold().rstrip(":") in _TOTALS:
            self._source.warn(f"skipped line {row.line} as a row of totals")
            return
        # The nodes' own ids are kept, so that a name is in memory once however often it is used.
        ends = [self._builder.ensure_node(end).id for end in (tail, head) if end]
        if len(ends) == 2:
            self._builder.add_edge(ends[0], ends[1], self._data(cells) if self._names else {})
        elif tail:
            self._lone_lines.append(row.line)

    def finish(self) -> Graph:
        if lines := self._lone_lines:
            more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
            self._source.warn(f"line {lines[0]}{more}: no target, so the row gives only a node")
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
