"""What every graph must satisfy before it is stored or laid out, wherever it came from."""

import math
import re
from typing import TypeAlias

from lagen.errors import InputError, quoted
from lagen.model.graph import Attributes, Edge, Graph, Node, Subgraph
from lagen.model.limits import Tally, enforce, limit
from lagen.model.options import LARGEST_SIZE

LABELS = frozenset({"label", "xlabel", "headlabel", "taillabel"})
#: Attributes that hold sizes, and the points in their unit.
SIZES = {
    **dict.fromkeys(("width", "height", "nodesep", "ranksep", "pad"), 72.0),
    **dict.fromkeys(("fontsize", "labelfontsize", "penwidth", "margin", "size", "dpi"), 1.0),
    "arrowsize": 10.0,
}
NUMBERS = frozenset({*SIZES, "weight", "minlen"})

_Owner: TypeAlias = Graph | Subgraph | Node | Edge
_NUMBER = re.compile(r"(?i)\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:inf(?:inity)?|nan)\b))")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def check_graph(graph: Graph) -> Graph:
    """Return the graph if it is consistent, within the limits, and holds only storable text."""
    enforce("nodes", len(graph.nodes))
    enforce("edges", len(graph.edges))
    owners: list[_Owner] = [graph] if graph.attrs else []
    owners += [subgraph for subgraph in graph.subgraphs if subgraph.attrs]
    owners += [node for node in graph.nodes if node.attrs or node.size is not None]
    owners += [edge for edge in graph.edges if edge.attrs]
    ids = [node.id for node in graph.nodes]
    ends = [edge.source for edge in graph.edges] + [edge.target for edge in graph.edges]
    longest = limit("label")
    try:
        _check_text(graph, owners, ids, ends, longest)
    except TypeError:
        raise InputError("a graph's ids, names and attributes must all be text (str)") from None
    known = set(ids)
    if len(known) < len(ids) or not known.issuperset(ends):
        _name_wrong_id(graph)
    if graph.subgraphs:
        _check_subgraphs(graph, known)
    for owner in owners:
        try:
            if owner.attrs:
                _check_attributes(owner.attrs, longest)
            if isinstance(owner, Node) and owner.size is not None:
                check_size("width", owner.size[0])
                check_size("height", owner.size[1])
        except InputError as error:
            raise type(error)(f"{describe(owner)}: {error.cause}") from None
    return graph


def check_number(name: str, value: str) -> None:
    """Refuse an impossible value of one of ``NUMBERS``, which is read as far as it is a number."""
    for part in value.split(",", 2)[:2]:
        if match := _NUMBER.match(part):
            number = float(match[1])
            if name in SIZES:
                check_size(name, number, SIZES[name])
            elif not 0 <= number < math.inf:
                raise InputError(f"{name} must be finite and not negative, not {quoted(value)}")


def check_size(name: str, size: float, unit: float = 1.0) -> None:
    """Refuse a size that is negative, not finite or beyond any picture."""
    if not 0 <= size < math.inf:
        raise InputError(f"{name} must be finite and not negative, not {size:g}")
    if size * unit > LARGEST_SIZE:
        raise InputError(f"{name} must be at most {int(LARGEST_SIZE / unit):,}, not {size:g}")


def describe(owner: _Owner) -> str:
    """Name a part of a graph for a message."""
    if isinstance(owner, Node):
        return f"node {quoted(owner.id)}"
    if isinstance(owner, Edge):
        return f"edge {quoted(owner.source)} -> {quoted(owner.target)}"
    return f"subgraph {quoted(owner.name)}" if isinstance(owner, Subgraph) else "the graph"


def _check_attributes(attrs: Attributes, longest: int) -> None:
    for name, value in attrs.items():
        if name in NUMBERS:
            check_number(name, value)
        elif name in LABELS and len(value) > longest:
            enforce("label", len(value))


def _check_text(
    graph: Graph, owners: list[_Owner], ids: list[str], ends: list[str], longest: int
) -> None:
    """Measure the text as it will be stored: a default that all nodes share counts each time."""
    if (longest_id := max(map(len, ids), default=0)) > longest:
        enforce("label", longest_id)
    texts = [graph.name, *ids, *[subgraph.name for subgraph in graph.subgraphs]]
    if owners:
        values = Tally("values")
        for attrs in [owner.attrs for owner in owners if owner.attrs]:
            values.add(len(attrs))
            texts += attrs
            texts += attrs.values()
    members = sum([sum(map(len, subgraph.nodes)) for subgraph in graph.subgraphs])
    enforce("bytes", sum(map(len, texts)) + sum(map(len, ends)) + members)
    if _UNSTORABLE.search("".join(texts)):
        text = next(filter(_UNSTORABLE.search, texts))
        what = "a NUL character" if "\0" in text else "half of a surrogate pair"
        raise InputError(f"the text {quoted(text)} holds {what}, which cannot be stored")


def _name_wrong_id(graph: Graph) -> None:
    ids: set[str] = set()
    for node in graph.nodes:
        if node.id in ids:
            raise InputError(f"two nodes have the id {quoted(node.id)}")
        ids.add(node.id)
    for edge in graph.edges:
        if edge.source not in ids or edge.target not in ids:
            missing = edge.target if edge.source in ids else edge.source
            raise InputError(f"an edge ends at {quoted(missing)}, which is not a node")


def _check_subgraphs(graph: Graph, ids: set[str]) -> None:
    depths: list[int] = []
    for subgraph in graph.subgraphs:
        if subgraph.parent is not None and not 0 <= subgraph.parent < len(depths):
            raise InputError(f"{describe(subgraph)}: its parent must be an earlier subgraph")
        if not ids.issuperset(subgraph.nodes):
            missing = next(member for member in subgraph.nodes if member not in ids)
            raise InputError(f"{describe(subgraph)} holds {quoted(missing)}, which is not a node")
        depths.append(1 if subgraph.parent is None else depths[subgraph.parent] + 1)
    enforce("nesting", max(depths))
