"""Reads Mermaid flowcharts, alone or in the fenced blocks of a Markdown file."""

import re
from functools import cache

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.vocabulary import literal
from lagen.formats.mermaid import styles
from lagen.formats.mermaid.chart import Chart
from lagen.formats.mermaid.wrapping import wrapping_width
from lagen.model.graph import Graph
from lagen.model.limits import Tallies

_DIRECTIONS = {"TD": "TB", "v": "TB", "^": "BT", ">": "LR", "<": "RL"}
_DIRECTION = r"(T[BD]\b|BT\b|LR\b|RL\b|[v^><](?=[\s;]|$))"
_FENCE = re.compile(r"(?m)^[ \t]*+(?:```|~~~)[`~]*+[ \t]*+(\w*).*")

_GAP = r"(?:[\s;]+|%%\{(?s:.*?)(?:\}%%|\Z)|%%[^\n]*)*+"
_FRONT_MATTER = r"\s*+---[ \t]*\n((?s:.*?))\n[ \t]*+---[ \t]*\n"
_HEADER = rf"(?:flowchart(?:-elk)?|graph)\b[ \t]*{_DIRECTION}?"
_STATEMENT_END = r"[ \t]*+(?:[;\n]|\Z|(?=%%))"
_KEYWORD = r"(subgraph|direction|classDef|class|style|linkStyle|click)(?:[ \t]+|(?=\n))(?![-=&~.])"
_REST = r'(?:"[^"]*+"|[^;\n"]+)*+'
# In a title, a semicolon within brackets or at the end of an entity ends no statement.
_TITLE = r'(?:"[^"]*+"|\[[^\[\]\n"]*+\]|[&#]#?\w++;|[^;\n"])*+'
_DESCRIPTION = r"acc(?:Title|Descr)[ \t]*(?::([^\n]*)|\{([^}]*)\})"
_ID = r"""(?:[^\s\[\](){}<>|;:"=~@&%-]++|-(?![->.])|[:&%](?=\w))++"""
_OPENING = r"[ \t]*+(" + "|".join(map(re.escape, styles.BRACKETS)) + ")"
_PROPERTIES = r'@\{((?:"[^"]*+"|[^}"]+)*+)\}'
_PROPERTY = r"""\b(\w++)\s*:\s*("[^"]*"|'[^'\n]*'|[^,\n]*)"""
_QUOTED = r'\s*+"[^"]*+"'
# A link may begin a line, and the node after it may be on the next.
_BEFORE_LINK = rf"\s*+(?:({_ID})@(?!\{{))?"
_WHOLE_LINK = r"([<xo]?(?:-{2,}[-xo>]|={2,}[=xo>]|-?\.++-[xo>]?)|~{3,})"
_LINK_START = r"([<xo]?(?:--|==|-\.))"
_LINK_ENDS = {"--": r"-{2,}[-xo>]", "==": r"={2,}[=xo>]", "-.": r"(?<!\.)-?\.++-[xo>]?"}
_LINK_TEXT = r'[ \t]*+\|((?:"[^"]*+"|[^|"]+)*+)\|'

_compiled = cache(re.compile)


def read(source: Source) -> list[Graph]:
    """Return the flowchart, or every flowchart of a Markdown file."""
    tallies = Tallies()
    parsers = [_Parser(source, *span) for span in _blocks(source.text)]
    flowcharts = [parser for parser in parsers if parser.read_header()]
    if not flowcharts:
        raise parsers[0].unexpected("'flowchart' or 'graph' (no other Mermaid diagram is read)")
    return [parser.flowchart(Chart(tallies)) for parser in flowcharts]


def _blocks(text: str) -> list[tuple[int, int]]:
    spans, start = [], None
    for fence in _FENCE.finditer(text):
        if start is not None:
            spans.append((start, fence.start()))
        start = fence.end() if fence[1] == "mermaid" else None
    if start is not None:
        spans.append((start, len(text)))
    return spans or [(0, len(text))]


class _Parser:
    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source, self._position, self._end = source, start, end
        self._attrs: dict[str, str] = {}
        self._configuration = ""

    def read_header(self) -> bool:
        """Read up to the first statement, and return whether this is a flowchart."""
        start, front = self._position, self._take(_FRONT_MATTER)
        if front and (title := re.search(r"(?m)^title:(.*)", front[1])):
            self._attrs |= {"label": literal(title[1].strip().strip("\"'")), "labelloc": "t"}
        self._take(_GAP)
        self._configuration = self._source.text[start : self._position]
        header = self._take(_HEADER)
        if header and header[1]:
            self._attrs["rankdir"] = _DIRECTIONS.get(header[1], header[1])
        return header is not None

    def flowchart(self, chart: Chart) -> Graph:
        chart.attrs.update(self._attrs)
        start = self._position
        try:
            self._expect(
                _STATEMENT_END, "a direction (TB, TD, BT, LR or RL) or the end of the line"
            )
            while self._take(_GAP) and self._position < self._end:
                start = self._position
                self._statement(chart)
            if chart.open:
                raise InputError(f"the subgraph {quoted(next(reversed(chart.open)))} has no 'end'")
            return chart.finish(wrapping_width(self._configuration))
        except InputError as error:
            raise at_line(error, error.line or self._source.place(start)[0]) from None

    def unexpected(self, expected: str) -> InputError:
        self._take(r"[ \t]*")
        rest = self._source.text[self._position : min(self._position + 50, self._end)]
        found = quoted(line) if (line := rest.partition("\n")[0]) else "the end of the line"
        cause = f"expected {expected}, found {found}"
        return InputError(cause, None, *self._source.place(self._position))

    def _statement(self, chart: Chart) -> None:
        if self._take(r"end(?=[\s;]|\Z)"):
            chart.close_subgraph()
        elif description := self._take(_DESCRIPTION):
            chart.attrs["tooltip"] = literal((description[1] or description[2] or "").strip())
        elif keyword := self._take(_KEYWORD):
            rest = _TITLE if keyword[1] == "subgraph" else _REST
            _command(chart, keyword[1], self._expect(rest, "arguments")[0].strip())
            self._expect(_STATEMENT_END, "the end of the line")
        else:
            tails = self._nodes(chart)
            while link := self._link():
                heads = self._nodes(chart)
                chart.connect(tails, heads, *link)
                tails = heads
            self._expect(_STATEMENT_END, "a link such as --> or the end of the line")

    def _nodes(self, chart: Chart) -> list[str]:
        nodes = [self._node(chart)]
        while self._take(r"[ \t]*+&[ \t]*"):
            nodes.append(self._node(chart))
        return nodes

    def _node(self, chart: Chart) -> str:
        node_id = self._expect(_ID, "a node's id")[0]
        if opening := self._take(_OPENING):
            closings = styles.BRACKETS[opening[1]]
            either = "|".join(map(re.escape, closings))
            text, closing = self._text_until(either, " or ".join(map(repr, closings)))
            chart.mention(node_id, closings[closing], text)
        elif written := self._take(_PROPERTIES):
            given = {key: value.strip(" '") for key, value in re.findall(_PROPERTY, written[1])}
            if node_id not in chart.named_edges:
                shape = given["shape"].strip('"') if "shape" in given else None
                chart.mention(node_id, shape, given.get("label"))
        else:
            chart.mention(node_id)
        if named := self._take(r":::(\w+(?:-\w+)*+)"):
            chart.assign_class(node_id, named[1])
        return node_id

    def _link(self) -> tuple[dict[str, str], str] | None:
        """Return the next link's data and its id, if a link comes next."""
        if whole := self._take(_BEFORE_LINK + _WHOLE_LINK):
            name, data = whole[1], styles.link(whole[2], whole[2])
            text = piped[1] if (piped := self._take(_LINK_TEXT)) else ""
        elif start := self._take(_BEFORE_LINK + _LINK_START):
            text, end = self._text_until(_LINK_ENDS[start[2][-2:]], "the end of the link")
            name, data = start[1], styles.link(start[2], end)
        else:
            return None
        self._take(r"\s*")
        label = styles.plain_text(text)
        return data | {"label": label} if label else data, name or ""

    def _text_until(self, closing: str, expected: str) -> tuple[str, str]:
        """Read a label up to its closing mark. Bare text stops at a later line's syntax."""
        start = self._position
        if self._take(_QUOTED):
            match = self._expect(rf"\s*+({closing})", expected)
        else:
            first_line, more = rf"(?:(?!{closing}).)*+", rf"(?:(?!{closing}|--|==)[^\[({{])*+"
            match = self._expect(rf"{first_line}{more}({closing})", f"text and then {expected}")
        return self._source.text[start : match.start(1)], match[1]

    def _take(self, pattern: str) -> re.Match[str] | None:
        match: re.Match[str] | None
        match = _compiled(pattern).match(self._source.text, self._position, self._end)
        if match:
            self._position = match.end()
        return match

    def _expect(self, pattern: str, expected: str) -> re.Match[str]:
        match = self._take(pattern)
        if match is None:
            raise self.unexpected(expected)
        return match


def _command(chart: Chart, keyword: str, arguments: str) -> None:
    if keyword == "subgraph":
        _open_subgraph(chart, arguments)
        return
    if keyword == "direction":
        if not re.fullmatch(_DIRECTION, arguments):
            raise InputError(f"a direction is TB, TD, BT, LR or RL, not {quoted(arguments)}")
        chart.set_direction(_DIRECTIONS.get(arguments, arguments))
        return
    parts = re.fullmatch(r"(?s)((?:[^\s,]++\s*+,\s*+)*+\S++)\s++(.+)", arguments)
    if parts is None:
        raise InputError(f"{keyword} needs a name and what to give it")
    names, rest = [name.strip() for name in parts[1].split(",")], parts[2]
    if keyword == "classDef":
        chart.define_classes(names, styles.css(rest))
    elif keyword == "style":
        chart.style_nodes(names, styles.css(rest))
    elif keyword == "linkStyle":
        chart.style_links(names, styles.css(rest))
    elif keyword == "click":
        chart.link_nodes(names, _click(rest))
    else:
        for name in names:
            chart.assign_class(name, rest)


def _open_subgraph(chart: Chart, arguments: str) -> None:
    arguments, _, class_name = arguments.partition(":::")
    name, bracket, title = arguments.partition("[")
    if bracket and title.endswith("]") and not name.startswith('"'):
        subgraph_id, title = name.strip(), title[:-1]
    else:
        title = arguments
        subgraph_id = title if re.fullmatch(r'[^\s"]+', title) else ""
    chart.open_subgraph(subgraph_id or None, title)
    if class_name:
        chart.assign_class(next(reversed(chart.open)), class_name)


def _click(arguments: str) -> dict[str, str]:
    """A link and a tooltip are kept; a callback has no meaning outside its web page."""
    is_link = arguments.startswith(('"', "href"))
    texts = re.findall('"([^"]*)"', arguments if is_link else arguments.rpartition(")")[2])
    return dict(zip(("URL", "tooltip") if is_link else ("tooltip",), texts, strict=False))
