"""Reads Pajek's ``.net``: numbered vertices, then arcs and edges as pairs, lists or a matrix.

networkx's reader will not do: it skips the lists, merges vertices of one label, and does not keep
which way an undirected edge is written.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.vocabulary import to_number
from lagen.model.graph import Graph
from lagen.model.limits import Tallies

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_SHAPES = ("ellipse", "box", "diamond", "triangle")
_PARAMETERS = {"l": "label", "c": "color", "bc": "color", "ic": "fillcolor", "lc": "fontcolor"}


@dataclass
class _Network:
    tallies: Tallies
    name: str = ""
    count: int = 0
    #: In a network of two modes, how many vertices the first has.
    first_mode: int = 0
    vertices: dict[int, dict[str, Any]] = field(default_factory=dict)
    #: Each line's ends and data, and whether it is an arc.
    lines: list[tuple[int, int, dict[str, Any], bool]] = field(default_factory=list)
    matrix_rows: int = 0

    def vertex(self, word: str) -> int:
        if not (word.isdecimal() and len(word) < 12 and 1 <= int(word) <= self.count):
            raise InputError(f"expected a vertex from 1 to {self.count}, not {quoted(word)}")
        return int(word)

    def add(self, section: str, words: list[str]) -> None:
        if section == "*vertices":
            label = {"label": words[1]} if words[1:] else {}
            shape = {"shape": next((word for word in words[2:6] if word in _SHAPES), None)}
            self.vertices[self.vertex(words[0])] = label | shape | _parameters(words[2:])
            return
        for tail, head, data in self._pairs(section, words):
            self.tallies.edges.add()
            self.lines.append((tail, head, data, not section.startswith("*edges")))

    def _pairs(self, section: str, words: list[str]) -> Iterator[tuple[int, int, dict[str, Any]]]:
        if section == "*matrix":
            self.matrix_rows += 1
            for column, word in enumerate(words, self.first_mode + 1):
                if to_number(word) is None:
                    raise InputError(f"the matrix holds {quoted(word)}, which is no number")
                if to_number(word):
                    yield (
                        self.vertex(str(self.matrix_rows)),
                        self.vertex(str(column)),
                        {"weight": word},
                    )
        elif section.endswith("list"):
            yield from ((self.vertex(words[0]), self.vertex(word), {}) for word in words[1:])
        elif len(words) < 2:
            raise InputError(f"expected a source and a target, found only {quoted(words[0])}")
        else:
            weight = {"weight": words[2]} if words[2:] and to_number(words[2]) is not None else {}
            yield self.vertex(words[0]), self.vertex(words[1]), weight | _parameters(words[2:])


def read(source: Source) -> list[Graph]:
    """Return each network. Labels serve as ids if they tell all vertices apart."""
    tallies, section, name = Tallies(), "", ""
    networks: list[_Network] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("%"):
            continue
        try:
            words = [quote or bare for quote, bare in _WORD.findall(line)]
            tallies.values.add(len(words))
            if not line.lstrip().startswith("*"):
                if not section:
                    raise InputError("expected '*Vertices' and their number")
                if section in _SECTIONS and networks:
                    networks[-1].add(section, words)
            elif (heading := words[0].lower()) == "*vertices" and section in (
                "*partition",
                "*vector",
            ):
                continue
            elif (section := heading) == "*network":
                name = " ".join(words[1:])
            elif section == "*vertices":
                networks.append(_begin(tallies, name, words[1:]))
            elif section not in _SECTIONS:
                source.warn(f"line {number}: skipped the section {quoted(words[0])}")
            elif not networks:
                raise InputError("expected '*Vertices' and their number")
            else:
                networks[-1].matrix_rows = 0
        except InputError as error:
            raise at_line(error, number) from None
    if not networks:
        raise InputError("there is no '*Vertices' in the file", line=1)
    return [_graph(network) for network in networks]


def _begin(tallies: Tallies, name: str, counts: list[str]) -> _Network:
    if not counts or not all(word.isdecimal() and len(word) < 12 for word in counts[:2]):
        raise InputError("expected the number of vertices after '*Vertices'")
    tallies.nodes.add(int(counts[0]))
    return _Network(tallies, name, int(counts[0]), int(counts[1]) if counts[1:] else 0)


def _parameters(words: list[str]) -> dict[str, str]:
    data = {_PARAMETERS[key]: value for key, value in pairwise(words) if key in _PARAMETERS}
    return data | {"style": "filled"} if "fillcolor" in data else data


def _graph(network: _Network) -> Graph:
    builder, numbers = GraphBuilder(), range(1, network.count + 1)
    labels = [network.vertices.get(number, {}).get("label") for number in numbers]
    is_named = all(labels) and len(set(labels)) == len(labels)
    ids = [str(name) for name in (labels if is_named else numbers)]
    for number, node_id in enumerate(ids, 1):
        data = network.vertices.get(number, {})
        builder.add_node(node_id, {k: v for k, v in data.items() if (k, v) != ("label", node_id)})
    graph = builder.graph
    graph.name, graph.directed = network.name, any(line[3] for line in network.lines)
    for tail, head, data, is_arc in network.lines:
        plain = {"dir": "none"} if graph.directed and not is_arc else {}
        builder.add_edge(ids[tail - 1], ids[head - 1], data | plain)
    return builder.finish()
