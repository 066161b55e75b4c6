"""Reads edge lists separated by commas, semicolons, tabs, bars or spaces.

The csv module will not do: it cannot tell a comment from a quoted name, takes no padding around
quotes unless it also takes an unclosed one, and has one field limit for the whole process.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from lagen.errors import InputError, quoted
from lagen.formats.common.headcount import Sign, refuse_excess
from lagen.formats.common.source import Source
from lagen.formats.table.columns import HEADER_WITHIN, SAMPLE_ROWS, Columns, Row, names_ends
from lagen.formats.table.rows import read_table
from lagen.model.graph import Graph
from lagen.model.limits import enforce, limit

# Where several fit, the one that is least likely to occur inside a name wins.
_DELIMITERS = "\t;|, "
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'(?i)"?sep=(.)"?[,;\t]*$', re.MULTILINE)
_COMMENT_MARKS = ("#", "%", "//")
_QUOTED = re.compile(r'"((?:[^"]+|"")*+)"')
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"[^\s,]+ +[^\s,]+ +-?\d+,\d+")
_RULE = re.compile(r"(?m)^(?=[^\n]*(?:--|\|:?-))[-|+:= \t]++$")
_ROW_COUNT = re.compile(r"\(\d+ rows?\)\s*\Z")
# Lines that are surely no comments and hold neither quotes nor a dictionary are merely split.
_PLAIN_LINES = re.compile(r'(?:[^\s"{#%/][^"{\n]*+\n)++')
_PLAIN_LENGTH = 2**14
_FIRST_COLUMNS = 20
_SAMPLE_LENGTH = 2**18


def read(source: Source) -> list[Graph]:
    """Return the graph of an edge list."""
    source, text = _without_rules(source)
    options = source.options
    start, line = 0, 1
    while line <= options.skip_rows and start < len(text):
        start, line = _line_end(text, start) + 1, line + 1
    delimiter = _given_delimiter(options.delimiter)
    if hint := _EXCEL_HINT.match(text, start):
        delimiter, start, line = delimiter or hint[1], hint.end() + 1, line + 1
    sample = text[start : start + _SAMPLE_LENGTH]
    delimiter = delimiter or _detect_delimiter(sample)
    enforce("values", text.count("\n") + (0 if delimiter == " " else text.count(delimiter)))
    header = _header(_sample_rows(sample, delimiter))
    splitter = _Splitter(text, delimiter, options.comments, line + (header.line if header else 0))
    count = partial(_count_ahead, source, text, delimiter)
    return [read_table(splitter.rows(start, line), source, delimiter, count_ahead=count)]


def _without_rules(source: Source) -> tuple[Source, str]:
    """Blank out the rules of a table in Markdown or from a database's shell."""
    text = source.text
    rules = list(islice(_RULE.finditer(text, 0, _SAMPLE_LENGTH), 2))
    if not rules or text.count("\n", 0, rules[0].start()) > HEADER_WITHIN:
        return source, text
    above = text[: rules[-1].start() if not text[: rules[0].start()].strip() else rules[0].start()]
    if "|" in above.rstrip().rpartition("\n")[2] and source.options.header is None:
        source = replace(source, options=replace(source.options, header=True))
    return source, _ROW_COUNT.sub("", _RULE.sub("", text))


def _count_ahead(source: Source, text: str, delimiter: str, columns: Columns, line: int) -> None:
    """From this line on, a row without an empty cell is an edge, a comment or the header again."""
    rows, separator = text.count("\n") + 1, re.escape(delimiter)
    if rows <= min(limit("edges"), limit("nodes") // 2):
        return
    *above, _ = text[:_SAMPLE_LENGTH].split("\n", line - 1)
    if len(above) < line - 1:
        return
    start, first = sum(map(len, above)) + len(above), (columns.header or [""])[0]
    unusual = r"[#%/]" + (rf'|"?{re.escape(first)}"?{separator}' if first else "")
    cell = rf'(?:"[^"\s][^"]*+"|[^"\s{separator}][^"\n{separator}]*+)'
    any_row = r'(?:[^"\n]++|"[^"]*+")*+'
    if rows > limit("edges"):
        row = rf"(?!{unusual}){cell}(?:{separator} *+{cell})++(?:\n|\Z)"
        refuse_excess(source, text, Sign("edges", row, any_row + r"\n"), start)
    if max(columns[1:3]) < _FIRST_COLUMNS:
        name = rf'"?+([^"\s{separator}]++)"?+(?=[{separator}\n]|\Z)'
        cells = (name if at in columns[1:3] else cell for at in range(max(columns[1:3]) + 1))
        row = rf"(?!{unusual}){f'{separator} *+'.join(cells)}{any_row}\n?"
        refuse_excess(source, text, Sign("nodes", row, rf"(?={unusual}|\n)[^\n]*+\n", True), start)


def _given_delimiter(option: str | None) -> str | None:
    if option is None:
        return None
    delimiter = _NAMED_DELIMITERS.get(option.lower(), option)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter takes one character, tab or space, not {quoted(option)}")
    return delimiter


def _detect_delimiter(sample: str) -> str:
    """Take the delimiter that reveals a header, or else the one that splits the most rows."""
    tables = {delimiter: _sample_rows(sample, delimiter) for delimiter in _DELIMITERS}
    for delimiter, rows in tables.items():
        header = _header(rows)
        if header and (delimiter != " " or _usual_width(rows) == len(header.cells)):
            return delimiter
    split = {key: sum(len(row.cells) > 1 for row in rows) for key, rows in tables.items()}
    lines = max(map(len, tables.values()))
    best = max(_DELIMITERS[:-1], key=split.__getitem__)
    if not lines:  # Every row could be a comment, and reading them will say so.
        return next((delimiter for delimiter in _DELIMITERS if delimiter in sample), " ")
    if split[best] == 0 or (split[" "] > split[best] and split[best] < lines / 2):
        return " "
    with_commas = [",".join(row.cells) for row in tables[best] if len(row.cells) > 1]
    if best == "," and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, with_commas)):
        raise InputError("both spaces and commas could separate the cells; --delimiter says which")
    return best


def _header(rows: list[Row]) -> Row | None:
    return next((row for row in rows[:HEADER_WITHIN] if names_ends(row.cells)), None)


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _sample_rows(sample: str, delimiter: str) -> list[Row]:
    """Return the first rows that are no comments, as far as this delimiter can split them."""
    rows: list[Row] = []
    with suppress(InputError):
        found = _Splitter(sample, delimiter, None, sys.maxsize).rows(0, 1)
        for row in islice(filter(lambda row: not row.is_comment, found), SAMPLE_ROWS):
            rows.append(row)
    return rows


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


class _Splitter:
    """Splits as RFC 4180 says, but allows padding. A space as delimiter means any run of blanks."""

    def __init__(self, text: str, delimiter: str, comments: bool | None, first_edge: int) -> None:
        #: Above this line, what may be a comment is one.
        self._first_edge = first_edge
        self._text, self._delimiter, self._comments = text, delimiter, comments
        separator = " \t" if delimiter == " " else re.escape(delimiter)
        self._bare = re.compile(f"[^{separator}\n]*")
        self._padding = re.compile("[ \xa0]*" if delimiter == "\t" else "[ \t\xa0]*")

    def rows(self, start: int, line: int) -> Iterator[Row]:
        """Yield the rows that are not blank."""
        text = self._text
        while start < len(text):
            if plain := _PLAIN_LINES.match(text, start, start + _PLAIN_LENGTH):
                for cells in map(self._split, plain[0][:-1].split("\n")):
                    if any(cells):
                        yield Row(line, cells)
                    line += 1
                start = plain.end()
                continue
            end = _line_end(text, start)
            content = text[start:end]
            if self._is_comment(content.lstrip(), line):
                yield Row(line, self._split(content.lstrip("#%/ ")), is_comment=True)
            else:
                cells, end = self._cells(content, start, line)
                if any(cells):
                    yield Row(line, cells)
            line += text.count("\n", start, end + 1)
            start = end + 1

    def _is_comment(self, content: str, line: int) -> bool:
        if not content.startswith(_COMMENT_MARKS) or self._comments is False:
            return False
        if self._comments or not content.lstrip("#%/")[:1].strip():
            return True
        cells = self._split(content.lstrip("#%/"))
        if sum(map(bool, cells)) < 2 or names_ends(cells):
            return True
        if cells[1].startswith(content[0]):  # Both ends are names like #12 or //lib:core.
            return False
        if line < self._first_edge or (self._delimiter == " " and len(cells) > 3):
            return True
        cause = f"{quoted(content)} could be a comment or an edge; give --comments or --no-comments"
        raise InputError(cause, line=line)

    def _split(self, content: str) -> list[str]:
        if self._delimiter != " ":
            return [*map(str.strip, content.split(self._delimiter))]
        if len(content) > _SAMPLE_LENGTH:
            enforce("values", len(content) // 2)
        return content.split()

    def _cells(self, content: str, start: int, line: int) -> tuple[list[str], int]:
        """Return a row's cells, and where it ends: quotes can take it beyond its first line."""
        end = start + len(content)
        if self._delimiter == " " and content.rstrip().endswith("}") and " {" in content:
            ends, _, data = content.partition(" {")  # networkx writes edge data as a dictionary.
            return [*self._split(ends), "{" + data.rstrip()], end
        if '"' not in content:
            return self._split(content), end
        cells, text, position = [], self._text, start
        while True:
            cell, position = self._cell(self._skip_padding(position), line)
            cells.append(cell)
            after = self._skip_padding(position)
            if after >= len(text) or text[after] == "\n":
                return cells, after
            if text[after] != self._delimiter and (self._delimiter != " " or after == position):
                cause = 'text follows a closing quote; a quote inside quotes is written ""'
                raise InputError(cause, line=line)
            position = after + (self._delimiter != " ")

    def _cell(self, position: int, line: int) -> tuple[str, int]:
        is_quoted = self._text.startswith('"', position)
        match = (_QUOTED if is_quoted else self._bare).match(self._text, position)
        if match is None:
            raise InputError("a quote is opened and never closed", line=line)
        return (match[1].replace('""', '"') if is_quoted else match[0]).strip(), match.end()

    def _skip_padding(self, position: int) -> int:
        padding = self._padding.match(self._text, position)
        return padding.end() if padding else position
