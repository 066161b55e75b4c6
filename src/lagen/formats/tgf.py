"""Reads the Trivial Graph Format: a node and its label a line, then ``#``, then the edges."""

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.model.graph import Graph
from lagen.model.limits import enforce


def read(source: Source) -> list[Graph]:
    enforce("values", source.text.count("\n"))
    builder, lines = GraphBuilder(), [line.strip() for line in source.text.split("\n")]
    divide = lines.index("#") if "#" in lines else len(lines)
    builder.expect(sum(map(bool, lines[:divide])), sum(map(bool, lines[divide + 1 :])))
    for index, line in enumerate(lines):
        try:
            if line and index < divide:
                name, *label = line.split(None, 1)
                builder.add_node(name, {"label": label[0]} if label else {})
            elif line and index > divide:
                _add_edge(builder, line.split(None, 2))
        except InputError as error:
            raise at_line(error, index + 1) from None
    return [builder.finish()]


def _add_edge(builder: GraphBuilder, words: list[str]) -> None:
    if len(words) < 2:
        raise InputError(f"expected a source and a target, found only {quoted(words[0])}")
    for end in words[:2]:
        if end not in builder.nodes:
            raise InputError(f"an edge ends at {quoted(end)}, which is not a node")
    builder.add_edge(words[0], words[1], {"label": words[2]} if words[2:] else {})
