"""Adjacency matrices: the entry in row i and column j is the edge from i to j."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lagen.errors import InputError, listed, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.parents import is_missing
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.vocabulary import to_number
from lagen.formats.table.columns import HEADER_WITHIN, SAMPLE_ROWS, Row, is_total, names_ends
from lagen.formats.table.decimals import Decimals, is_number
from lagen.model.graph import Graph

#: A row's node, a column's node and the entry.
Entry = tuple[str, str, float]

_SETTLE = "--format matrix or --format edgelist says which"
# No more of each row is looked at to decide.
_SAMPLE_COLUMNS = 50
_TRUTH = {"true": "1", "false": "0"}


class MatrixShape(NamedTuple):
    """The entries start in the sample's row ``first`` and in the column ``left``."""

    first: int
    left: int
    names: list[str]
    #: Whether a row starts with its node's name.
    has_row_names: bool


def find_matrix(sample: list[Row], source: Source) -> MatrixShape | None:
    """Return the shape of a table that is a matrix, None for an edge list, or refuse to guess."""
    options = source.options
    is_named = (options.format or "").lower() == "matrix"
    chosen = (options.source_column, options.target_column) != (None, None)
    if not is_named and (chosen or (options.format or "").lower() == "edgelist"):
        return None
    starts = (
        i for i, row in enumerate(sample) if not row.is_comment and sum(map(bool, row.cells)) > 1
    )
    start = next(starts, 0)
    rows = [row.cells for row in sample[start:] if not row.is_comment]
    is_whole = len(sample) < SAMPLE_ROWS
    for shape in _shapes(rows, start, options.header) if rows and start < HEADER_WITHIN else ():
        body = rows[shape.first - start :]
        entries = [[_spelt(cell) for cell in row[shape.left :][: len(shape.names)]] for row in body]
        if shape.has_row_names and _repeats_names(
            shape.names, [row[shape.left - 1] for row in body if len(row) >= shape.left], entries
        ):
            return shape
        if not body or not all(
            is_number(cell) for row in entries for cell in row[:_SAMPLE_COLUMNS]
        ):
            continue
        is_square = len(body) == len(shape.names) if is_whole else len(body) <= len(shape.names)
        has_corner = shape.has_row_names and not rows[0][shape.left - 1]
        if is_named:
            is_top_data = shape.first > start and all(is_number(_spelt(c)) for c in rows[0])
            fits = is_square if not shape.has_row_names else has_corner or not is_top_data
        elif shape.has_row_names:
            fits = _is_named_matrix(shape, body, entries, has_corner, is_square)
        else:
            has_names = shape.first > start
            fits = is_square and _is_bare_matrix(entries, has_names, sample[start], options.header)
        if fits:
            return shape
    _refuse_displaced_names(rows, sample[start].line if sample else 1)
    if is_named:
        raise InputError(
            "expected a square table of numbers, with or without the nodes' names", line=1
        )
    return None


def read_matrix(shape: MatrixShape, rows: Iterable[Row], source: Source) -> Graph:
    """Read the rows of entries. A node without a name is its row's number, from 0."""
    builder, decimals, names = GraphBuilder(), Decimals(source, (), False), shape.names
    by_case = {name.casefold(): name for name in names}
    columns = [(at, name) for at, name in enumerate(names, shape.left) if not is_total(name)]
    for _, name in columns:
        builder.add_node(name, {})
    tails: list[str] = []

    def row_entries(cells: list[str]) -> Iterator[Entry]:
        is_surplus = not shape.has_row_names and len(tails) == len(names)
        if is_surplus or any(cells[shape.left + len(names) :]):
            raise InputError(f"the matrix has more than {len(names)} rows or columns")
        name = cells[shape.left - 1] if shape.has_row_names else names[len(tails)]
        if not name:
            raise InputError("this row of the matrix has no name")
        if is_total(name):
            return
        tails.append(name if name in builder.nodes else by_case.get(name.casefold(), name))
        builder.ensure_node(tails[-1])
        for at, head in columns:
            if at < len(cells) and cells[at] != "0":
                value = to_number(decimals.read("entry", _spelt(cells[at])))
                if value is None:
                    raise InputError(f"the matrix holds {quoted(cells[at])}, which is no number")
                yield from [(tails[-1], head, value)] * bool(value)

    def entries() -> Iterator[Entry]:
        for row in rows:
            try:
                yield from () if row.is_comment else row_entries(row.cells)
            except InputError as error:
                raise at_line(error, row.line) from None

    graph = _graph(builder, entries())
    unpaired = sorted(set(tails) ^ {name for _, name in columns})
    if unpaired and len(unpaired) < len(graph.nodes):
        source.warn(f"the matrix has only a row or only a column for {listed(unpaired)}")
    return graph


def _graph(builder: GraphBuilder, entries: Iterable[Entry]) -> Graph:
    """Add the edges. A symmetric matrix is an undirected graph, with one edge for each pair."""
    values: dict[tuple[str, str], float] = {}
    for tail, head, value in entries:
        values[tail, head] = value
        builder.expect(edges=len(values) // 2)
    is_symmetric = all(values.get(pair[::-1]) == value for pair, value in values.items())
    builder.graph.directed = not (values and is_symmetric)
    is_weighted = any(value != 1 for value in values.values())
    mirrored = set()
    for (tail, head), value in values.items():
        if (tail, head) not in mirrored:
            builder.add_edge(tail, head, {"weight": f"{value:.15g}"} if is_weighted else {})
            if is_symmetric:
                mirrored.add((head, tail))
    return builder.finish()


def _spelt(cell: str) -> str:
    return "0" if is_missing(cell) else _TRUTH.get(cell.lower(), cell)


def _shapes(rows: list[list[str]], start: int, header: bool | None) -> Iterator[MatrixShape]:
    """Yield the ways in which a matrix could lie in the rows, those with most names first."""
    used = [column for row in rows for column in _span(row)]
    if not used:
        return
    left, right, top = min(used), max(used) + 1, rows[0]
    names = [cell for cell in top[left:right] if cell]
    if header is not False and len(rows) > 1:
        # R leaves the corner out.
        for columns in (top[left + 1 : right], names):
            if len(set(columns)) == len(columns) == right - left - 1 > 1 and all(columns):
                yield MatrixShape(start + 1, left + 1, columns, True)
        if len(set(names)) == right - left:
            yield MatrixShape(start + 1, left, names, False)
    if not header:
        yield MatrixShape(start, left, [str(number) for number in range(right - left)], False)


def _span(cells: Sequence[str]) -> list[int]:
    filled = [column for column, cell in enumerate(cells) if cell]
    return filled[:1] + filled[-1:]


def _repeats_names(names: list[str], labels: list[str], entries: list[list[str]]) -> bool:
    """Rows that bear the columns' names are a matrix, even if some of its cells are damaged."""
    shared = {name.casefold() for name in names} & {label.casefold() for label in labels}
    cells = [cell for row in entries for cell in row[:_SAMPLE_COLUMNS]]
    is_numeric = 2 * sum(map(is_number, cells)) > len(cells)
    return is_numeric and sum(not is_number(name) for name in shared) > max(len(labels) / 2, 1)


def _refuse_displaced_names(rows: list[list[str]], line: int) -> None:
    names = {cell for cell in rows[0] if cell and not is_number(cell)} if rows else set()
    for column in range(len(rows[0])) if len(names) == len(rows) - 1 > 2 else ():
        if {row[column] for row in rows[1:] if column < len(row)} == names:
            cause = "this looks like an adjacency matrix whose rows' names are not its first column"
            raise InputError(f"{cause}; move them there, or give --format edgelist", line=line)


def _is_named_matrix(
    shape: MatrixShape,
    body: list[list[str]],
    entries: list[list[str]],
    has_corner: bool,
    is_square: bool,
) -> bool:
    """The rows bear the columns' numbers, or else join one set of names to another by 0 and 1."""
    labels = [row[shape.left - 1] for row in body]
    if is_square and len(set(labels)) == len(labels) and set(labels) <= set(shape.names):
        # pandas numbers the rows and columns of an edge list in the same way.
        return has_corner and (len(labels) > 3 or _is_typical(entries))
    is_plain = has_corner and not names_ends(shape.names) and not any(map(is_number, labels))
    return is_plain and all(labels) and _is_binary(entries)


def _is_bare_matrix(
    entries: list[list[str]], has_names: bool, top: Row, header: bool | None
) -> bool:
    """Two or three columns may as well be the ends and weights of as many edges."""
    size = len(entries[0])
    if names_ends(top.cells) or (header is False and not has_names and size < 4):
        return False
    if has_names and any(map(is_number, top.cells)):
        counted = [cell for cell in top.cells if cell] == [str(number) for number in range(size)]
        return counted and size > 2 and _is_binary(entries)
    if size > 2 and _is_typical(entries):
        return True
    zeros = sum(to_number(cell) == 0 for row in entries for cell in row)
    if size > 3 or zeros > size:
        raise InputError(
            f"this could be an adjacency matrix or an edge list; {_SETTLE}", line=top.line
        )
    return False


def _is_typical(entries: list[list[str]]) -> bool:
    diagonal = (row[at] for at, row in enumerate(entries) if at < len(row))
    return _is_binary(entries) or all(to_number(cell.replace(",", ".")) == 0 for cell in diagonal)


def _is_binary(entries: list[list[str]]) -> bool:
    cells = {cell for row in entries for cell in row[:_SAMPLE_COLUMNS]}
    return all(to_number(cell.replace(",", ".")) in (0, 1) for cell in cells)
