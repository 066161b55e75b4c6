"""Finds a table's header, and which columns hold the ends of its edges."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lagen.errors import InputError, listed, quoted
from lagen.formats.common.parents import parent_column, plain_name
from lagen.formats.common.source import Source, choose
from lagen.formats.table.decimals import is_number

#: How many rows are looked at to decide.
SAMPLE_ROWS = 500
#: How far down a header may stand.
HEADER_WITHIN = 25

_PLAIN_PAIRS = "source/target from/to src/dst src/dest src/tgt src/trg source/destination"
_OTHER_PAIRS = (
    "parent/child source/dest source/sink origin/destination origin/dest origin/target tail/head "
    "start/end u/v node1/node2 nodea/nodeb caller/callee predecessor/successor "
    "upstream/downstream sender/receiver sender/recipient manager/employee before/after "
    "package/dependency package/dependson module/dependency subject/object "
    "von/nach von/zu quelle/ziel start/ziel origen/destino source/cible de/vers"
)
_PAIRS = [tuple(pair.split("/")) for pair in f"{_PLAIN_PAIRS} {_OTHER_PAIRS}".split()]
_FILLER = re.compile(r"^(?:node|vertex|id)(?=..)|(?<=.)(?:node|vertex)?(?:id|name)?$")
_TITLE = re.compile(r"[^\W\d][^\d.-]+\d?")
_TOTALS = frozenset({"total", "totals", "grand total", "sum", "summe", "gesamt"})
_SETTLE = "--header or --no-header says which"


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class Columns(NamedTuple):
    """How to read the rows from index ``first`` on."""

    first: int
    source: int
    target: int
    #: The header's cells, if there is one.
    header: list[str] | None = None


def names_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return the source's and the target's column if the cells are a header with usual names."""
    return None if len(cells) > 1000 else names_pair(cells) or parent_column(cells)


def names_pair(cells: Sequence[str]) -> tuple[int, int] | None:
    words = [plain_name(cell) for cell in cells]
    for names in (words, [_FILLER.sub("", word) for word in words]):
        for source, target in _PAIRS:
            if source in names and target in names:
                return names.index(source), names.index(target)
    return None


def is_total(cell: str) -> bool:
    return cell.casefold().rstrip(":") in _TOTALS


def find_columns(rows: list[Row], source: Source) -> Columns:
    """Work out the columns from the first rows of a table, or refuse to guess."""
    options = source.options
    wanted = (options.source_column, options.target_column)
    by_name = [name.casefold() for name in wanted if name is not None and not name.isdecimal()]
    first = next((i for i, row in enumerate(rows) if _could_be_edge(row)), None)
    index = None if options.header is False else _find_header(rows, by_name, options.header)
    if index is not None:
        first = index
    elif first is None:
        row = next((row for row in rows if not row.is_comment), None)
        if row is None:
            raise InputError("the file holds no edges")
        cause = f"expected a source and a target, found only {quoted(max(row.cells, key=len))}"
        raise InputError(f"{cause}; --format or --delimiter says how to read it", line=row.line)
    is_header = index is not None or options.header or (by_name and options.header is None)
    if options.header is None and not is_header:
        is_header = _is_unusual_header(rows[first:], source)
    _report_title(rows[:first], index is not None, source)
    ends = _ends(rows[first:], bool(is_header), wanted, source)
    return Columns(first + 1, *ends, rows[first].cells) if is_header else Columns(first, *ends)


def _filled(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if cell]


def _could_be_edge(row: Row) -> bool:
    return not row.is_comment and len(_filled(row)) > 1


def _find_header(rows: list[Row], by_name: list[str], declared: bool | None) -> int | None:
    candidates = [i for i, row in enumerate(rows) if not row.is_comment][:HEADER_WITHIN]
    # A header in a comment is the last line before the data, and only counts if it fits them.
    start = candidates[0] if candidates else 0
    if start and len(rows[start - 1].cells) == len(rows[start].cells):
        candidates.insert(1, start - 1)
    for index in candidates:
        cells = rows[index].cells
        if by_name:
            if {cell.casefold() for cell in cells}.issuperset(by_name):
                return index
        elif ends := names_ends(cells):
            if not declared and not rows[index].is_comment:
                _refuse_if_edge(rows, index, ends)
            return index
    return None


def _refuse_if_edge(rows: list[Row], index: int, ends: tuple[int, int]) -> None:
    """A row such as "start,end" is in doubt if edges precede it or use its names as nodes."""
    header = rows[index]
    names = [header.cells[end] for end in ends]
    is_first = not any(map(_could_be_edge, rows[:index]))
    is_plain = "/".join(names).casefold() in _PLAIN_PAIRS.split()
    others = [row.cells for row in rows if not row.is_comment and row.cells != header.cells]
    recurs = any(cells[end] in names for cells in others for end in ends if end < len(cells))
    if recurs + (not is_first) + (not is_plain) > 1:
        cause = f"{listed(names)} could be the header or an edge; {_SETTLE}"
        raise InputError(cause, line=header.line)


def _is_unusual_header(rows: list[Row], source: Source) -> bool:
    """Decide about a first row that has none of the usual names."""
    first, body = rows[0], [row for row in rows[1:] if _could_be_edge(row)]
    if body and _is_exported_header(first, body):
        return True
    ends = _filled(first)[:2]
    names = [first.cells[end] for end in ends]
    edges = [[row.cells[end] for end in ends] for row in body if len(row.cells) > ends[1]]
    nodes = [end for edge in edges for end in edge]
    if not edges or set(names) & set(nodes) or any(map(is_number, names)):
        return False
    if any(_names_numbers(first, column, body) for column in _filled(first)[:50]):
        return True
    # An edge that touches no other is suspect if it is the only such edge, or if it reads like
    # two titles. With both signs it is too likely a header to go on.
    uses = Counter(nodes)
    stands_out = len(edges) > 1 and not any(uses[tail] == 1 == uses[head] for tail, head in edges)
    are_words = all(map(_TITLE.fullmatch, names))
    doubt = f"{listed(names)} could be a header or an edge"
    if stands_out and are_words:
        raise InputError(f"{doubt}; {_SETTLE}", line=first.line)
    if stands_out or are_words:
        source.warn(f"line {first.line}: {doubt}, and was read as an edge; {_SETTLE}")
    return False


def _is_exported_header(first: Row, body: list[Row]) -> bool:
    """Whether a data frame wrote it: with nothing above the row names, or with 0, 1 above text."""
    if (
        len(first.cells) > 2
        and not first.cells[0]
        and 2 * sum(bool(row.cells[0]) for row in body) > len(body)
    ):
        return True
    return _is_counting(first) and not any(
        is_number(cell) for row in body for cell in row.cells[:2]
    )


def _is_counting(row: Row) -> bool:
    names = [cell for cell in row.cells if cell]
    return names == [str(number) for number in range(len(names))]


def _names_numbers(first: Row, column: int, body: list[Row]) -> bool:
    """Whether the first row has a word above a column of numbers."""
    cells = [row.cells[column] for row in body if column < len(row.cells) and row.cells[column]]
    return len(cells) > 1 and not is_number(first.cells[column]) and all(map(is_number, cells))


def _report_title(above: list[Row], below_is_header: bool, source: Source) -> None:
    rows = [row for row in above if not row.is_comment]
    if rows and (not below_is_header or any(map(_could_be_edge, rows))):
        lines = f"line {rows[0].line}" + (f" to line {rows[-1].line}" if len(rows) > 1 else "")
        source.warn(f"skipped {lines} as a title; --skip-rows or --no-header says where to start")


def _ends(
    rows: list[Row], is_header: bool, wanted: tuple[str | None, str | None], source: Source
) -> tuple[int, int]:
    first, filled = rows[0], _filled(rows[0])
    names = first.cells if is_header else [""] * len(first.cells)
    usual = names_ends(names)
    chosen = [None if name is None else choose(name, names, "column") for name in wanted]
    if usual is None and chosen == [None, None] and len(filled) > 2:
        _check_first_two(rows[is_header:], first, is_header)
    ends: list[int] = []
    for position, column in enumerate(chosen):
        taken = [*chosen, *ends]
        free = [c for c in (*(usual or ())[position:][:1], *filled) if c not in taken]
        if column is None and not free:
            raise InputError("an edge list needs two columns", line=first.line)
        ends.append(free[0] if column is None else column)
    if ends[0] == ends[1]:
        raise InputError("--source-column and --target-column name the same column")
    is_assumed = is_header and not source.options.header and not _is_counting(first)
    if usual is None and chosen == [None, None] and is_assumed:
        tail, head = (quoted(names[end]) for end in ends)
        source.warn(f"edges go from the column {tail} to {head}; --source-column changes that")
    return ends[0], ends[1]


def _check_first_two(body: list[Row], first: Row, is_header: bool) -> None:
    """The first two of more columns are the ends, unless another shares nodes with one of them."""
    filled = _filled(first)[:50]
    rows = [row.cells for row in body if not row.is_comment]
    values = [{cells[c] for cells in rows if c < len(cells)} - {""} for c in filled]
    linked = values[0] & values[1]
    rivals = any(other & (values[0] | values[1]) for other in values[2:])
    if not linked and (rivals or is_header or len(filled) > 3):
        names = f" among {listed(first.cells)}" if is_header else ""
        cause = f"cannot tell which columns hold the edges' ends{names}"
        raise InputError(f"{cause}; give --source-column and --target-column", line=first.line)
