"""Reads Graphviz's DOT language, in one pass and without recursion.

graph     : [strict] (graph | digraph) [ID] '{' (statement [';'])* '}'
statement : (graph | node | edge) attrs | ID '=' ID | side (('->' | '--') side)* [attrs]
side      : terminal (',' terminal)* | [subgraph [ID]] '{' (statement [';'])* '}'
terminal  : ID [':' ID [':' ID]]
attrs     : ('[' (ID '=' ID [';' | ','])* ']')+
"""

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source, at_line
from lagen.formats.dot.scopes import DotGraph, Side, Terminal
from lagen.formats.dot.tokens import END, ID, KEYWORDS, STRING, tokens
from lagen.model.checks import LABELS, NUMBERS, check_number
from lagen.model.graph import Attributes, Graph
from lagen.model.limits import Tallies, enforce, limit


def read(source: Source) -> list[Graph]:
    """Return every graph of the file."""
    parser = _Parser(source)
    try:
        graphs = [parser.graph()]
        while parser.kind != END:
            graphs.append(parser.graph())
    except InputError as error:
        raise at_line(error, *source.place(parser.last_offset)) from None
    return graphs


class _Parser:
    """``kind``, ``value`` and ``offset`` describe the next token."""

    def __init__(self, source: Source) -> None:
        self._source, self._tokens = source, tokens(source)
        self._tallies, self._longest_label = Tallies(), limit("label")
        self.kind, self.value, self.offset = next(self._tokens)
        self.last_offset = 0

    def graph(self) -> Graph:
        strict = self._accept("strict")
        directed = self._accept("digraph")
        if not directed:
            self._expect("graph", "'graph' or 'digraph'")
        name = str(self._optional_id())
        self._expect("{", "'{'")
        graph = Graph(directed=directed, name=name, strict=strict)
        builder = DotGraph(graph, self._source.defaults, self._tallies)
        self._body(builder)
        self._accept(";")
        return builder.finish()

    def _body(self, builder: DotGraph) -> None:
        # The sides read so far of the current statement, and of those that a subgraph interrupted.
        sides: list[Side] = []
        interrupted: list[list[Side]] = []
        while True:
            if self.kind in (ID, STRING):
                name = self._id()
                if not sides and self.kind == "=":
                    builder.set_defaults("graph", {str(name): self._value_of(name)})
                    self._accept(";")
                    continue
                sides.append(self._terminals(builder, name))
            elif self.kind in ("{", "subgraph"):
                name = str(self._optional_id()) if self._accept("subgraph") else ""
                self._expect("{", "'{'")
                builder.open_subgraph(name)
                interrupted.append(sides)
                sides = []
                continue
            elif sides:
                raise self._unexpected("a node or a subgraph after the edge operator")
            elif self.kind in ("graph", "node", "edge"):
                self._default_statement(builder)
                continue
            else:
                self._expect("}", "a statement or '}'")
                if not interrupted:
                    return
                sides = interrupted.pop()
                sides.append(builder.close_subgraph())
            if self.kind in ("->", "--"):
                self._edge_operator(builder.graph, len(sides))
            else:
                self._end_statement(builder, sides)
                sides = []

    def _default_statement(self, builder: DotGraph) -> None:
        kind = self.kind
        self._advance()
        if self.kind != "[":
            raise self._unexpected(f"'[' after the keyword {kind} (as a name it needs quotes)")
        builder.set_defaults(kind, self._attributes())
        self._accept(";")

    def _end_statement(self, builder: DotGraph, sides: list[Side]) -> None:
        attrs = self._attributes() if self.kind == "[" else {}
        if len(sides) > 1:
            builder.connect(sides, attrs)
        elif attrs and isinstance(sides[0], list):
            builder.set_node_attributes(sides[0], attrs)
        self._accept(";")

    def _edge_operator(self, graph: Graph, chain_length: int) -> None:
        self._tallies.edges.expect(chain_length)
        if graph.directed != (self.kind == "->"):
            raise self._unexpected("'->' in a digraph" if graph.directed else "'--' in a graph")
        self._advance()

    def _terminals(self, builder: DotGraph, name: str) -> list[Terminal]:
        terminals = []
        while True:
            node_id, port = str(name), ""
            builder.mention(node_id)
            if self.kind == ":":
                self._advance()
                port = str(self._id("a port"))
                if self._accept(":"):
                    port += ":" + self._id("a compass point")
            terminals.append((node_id, port))
            if self.kind != ",":
                return terminals
            self._advance()
            self._tallies.values.add()
            name = self._id("a node after ','")

    def _attributes(self) -> Attributes:
        attrs: Attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                name = str(self._id("an attribute or ']'"))
                attrs[name] = self._value_of(name)
                if self.kind in (",", ";"):
                    self._advance()
        return attrs

    def _value_of(self, name: str) -> str:
        if not self._accept("="):
            raise self._unexpected(f"'=' after the attribute {quoted(name)}")
        value = self._id("a value")
        if name in NUMBERS:
            check_number(name, value)
        elif name in LABELS and len(value) > self._longest_label:
            enforce("label", len(value))
        return value

    def _optional_id(self) -> str:
        return self._id() if self.kind in (ID, STRING) else ""

    def _id(self, expected: str = "a name") -> str:
        kind, value = self.kind, self.value
        if kind not in (ID, STRING):
            raise self._unexpected(expected)
        self._advance()
        if kind == ID or self.kind != "+":
            return value
        parts = [value]
        while self._accept("+"):
            parts.append(self.value)
            self._expect(STRING, "a quoted string after '+'")
        return "".join(parts)

    def _advance(self) -> None:
        self.last_offset = self.offset
        self.kind, self.value, self.offset = next(self._tokens)

    def _accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self._advance()
        return True

    def _expect(self, kind: str, expected: str) -> None:
        if not self._accept(kind):
            raise self._unexpected(expected)

    def _unexpected(self, expected: str) -> InputError:
        found = END if self.kind == END else quoted(self.value)
        if self.kind in KEYWORDS:
            found = f"the keyword {found}"
        cause = f"expected {expected}, found {found}"
        return InputError(cause, None, *self._source.place(self.offset))
