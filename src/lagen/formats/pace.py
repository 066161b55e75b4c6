"""The two-layer graphs of the PACE Challenge 2024 (``.gr``).

A header ``p ocr FIXED FREE EDGES`` is followed by one edge a line. Nodes count from 1, the fixed
layer first. They get the attribute ``bipartite`` as in networkx: 0 if fixed, 1 if free.
"""

from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from lagen.errors import InputError
from lagen.formats.common.source import Source
from lagen.model.graph import Edge, Graph, Node
from lagen.model.limits import enforce

_Lines: TypeAlias = Iterator[tuple[int, list[str]]]
_HEADER = "p ocr FIXED FREE EDGES"
_MOST_DIGITS = 18


def parse_pace(text: str, source: str) -> Graph:
    """Read a graph. A cutwidth in the header announces a list of all nodes, which is skipped."""
    lines = _content(text)
    line, words = next(lines, (1, []))
    if [word.lower() for word in words[:2]] != ["p", "ocr"] or len(words) not in (5, 6):
        raise InputError(f"expected the header '{_HEADER}'", source, line)
    fixed, free, edge_count, *cutwidth = _numbers(words[2:], source, line)
    enforce("nodes", fixed + free, source, line)
    enforce("edges", edge_count, source, line)
    if cutwidth:
        _skip_arrangement(lines, fixed + free, source)
    edges = [_edge(words, fixed, free, source, line) for line, words in lines]
    if len(edges) != edge_count:
        cause = f"the header announces {edge_count} edges, but the file has {len(edges)}"
        raise InputError(cause, source, line)
    nodes = [
        Node(str(n + 1), {"bipartite": "0" if n < fixed else "1"}) for n in range(fixed + free)
    ]
    return Graph(nodes, edges, directed=False)


def _content(text: str) -> _Lines:
    for line, content in enumerate(text.splitlines(), 1):
        words = content.split()
        if words and words[0][0] not in "cC":
            yield line, words


def _numbers(words: list[str], source: str, line: int) -> list[int]:
    for word in words:
        if not word.isdecimal() or len(word) > _MOST_DIGITS:
            raise InputError(f"expected a whole number, not {word[:40]!r}", source, line)
    return [int(word) for word in words]


def _skip_arrangement(lines: _Lines, node_count: int, source: str) -> None:
    for line, words in islice(lines, node_count):
        if len(_numbers(words, source, line)) != 1:
            cause = f"a header with a cutwidth must be followed by {node_count} lines of one node"
            raise InputError(cause, source, line)


def _edge(words: list[str], fixed: int, free: int, source: str, line: int) -> Edge:
    if len(words) != 2:
        raise InputError(f"expected an edge as two nodes, not {len(words)} values", source, line)
    ends = _numbers(words, source, line)
    if not 1 <= min(ends) <= fixed < max(ends) <= fixed + free:
        cause = (
            f"the edge {ends[0]} {ends[1]} must join a fixed node (1 to {fixed}) "
            f"and a free node ({fixed + 1} to {fixed + free})"
        )
        raise InputError(cause, source, line)
    return Edge(str(ends[0]), str(ends[1]))


def read(source: Source) -> list[Graph]:
    return [parse_pace(source.text, source.name)]
