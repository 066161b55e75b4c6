"""Writes DOT with positions as dot does, so that ``neato -n2`` draws the same picture."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lagen.formats.dot.placement import Placement, geometry
from lagen.formats.dot.tokens import KEYWORDS
from lagen.model.drawing import DrawingData
from lagen.model.graph import Attributes, Graph, Html

_BARE = re.compile(r"[A-Za-z_][A-Za-z_0-9]*|-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
# DOT cannot hold an odd number of backslashes before a quote, a line end or the string's end.
_UNQUOTABLE = re.compile(r'(?<!\\)(?:\\\\)*+\\(?=["\n]|\Z)')


def to_dot(drawing: DrawingData) -> str:
    """Return the graph with ``pos``, ``width``, ``height``, ``bb`` and the labels' positions."""
    # Graphviz measures labels in its own way, and would grow nodes over the ends of their edges.
    return write_dot(drawing.graph, geometry(drawing, fixed=True), "fixedsize=true")


def write_dot(graph: Graph, placed: Placement, node_default: str = r'label="\N"') -> str:
    """Return a graph in the DOT language, with further attributes."""
    kind, operator = ("digraph", "->") if graph.directed else ("graph", "--")
    head = ["strict"] * graph.strict + [kind] + [quote_id(graph.name)] * bool(graph.name)
    attrs = placed.attributes("graph", 0, graph.attrs)
    lines = [" ".join([*head, "{"]), *[f"\tgraph{_list(attrs)};"] * bool(attrs)]
    lines.append(f"\tnode [{node_default}];")
    for index, node in enumerate(graph.nodes):
        lines.append(f"\t{quote_id(node.id)}{_list(placed.attributes('node', index, node.attrs))};")
    lines += _subgraph_lines(graph, attrs, placed)
    for index, edge in enumerate(graph.edges):
        ends = f"{quote_id(edge.source)} {operator} {quote_id(edge.target)}"
        lines.append(f"\t{ends}{_list(placed.attributes('edge', index, edge.attrs))};")
    return "\n".join([*lines, "}\n"])


def quote(text: str) -> str:
    """Return text as a DOT value."""
    if isinstance(text, Html) and _is_balanced(text):
        return f"<{text}>"
    if _BARE.fullmatch(text) and text.lower() not in KEYWORDS:
        return text
    if "\\" in text:
        text = _UNQUOTABLE.sub(lambda match: match[0] + "\\", text)
    return '"' + text.replace('"', '\\"') + '"'


def quote_id(text: str) -> str:
    r"""Return text as a DOT name. Angle brackets keep exact what quotes cannot, such as ``C:\``."""
    return quote(Html(text) if "\\" in text and _UNQUOTABLE.search(text) else text)


def _is_balanced(markup: str) -> bool:
    depth = 0
    for angle in re.findall("[<>]", markup):
        depth += 1 if angle == "<" else -1
        if depth < 0:
            return False
    return depth == 0


def _list(attrs: Attributes) -> str:
    pairs = ", ".join(f"{quote_id(name)}={quote(value)}" for name, value in attrs.items())
    return pairs and f" [{pairs}]"


def _subgraph_lines(graph: Graph, top: Attributes, placed: Placement) -> Iterator[str]:
    children = defaultdict(list)
    for index, subgraph in enumerate(graph.subgraphs):
        children[subgraph.parent].append(index)
    # Each open level has the subgraphs still to write, and the attributes that they inherit.
    levels = [(iter(children[None]), top)]
    while levels:
        (remaining, inherited), indent = levels[-1], "\t" * len(levels)
        current = next(remaining, None)
        if current is None:
            levels.pop()
            yield from [indent[1:] + "}"] * bool(levels)
            continue
        subgraph = graph.subgraphs[current]
        attrs = placed.attributes("subgraph", current, subgraph.attrs)
        changes = {name: "" for name in inherited if name not in attrs}
        changes |= {n: v for n, v in attrs.items() if quote(v) != quote(inherited.get(n, ""))}
        yield f"{indent}subgraph {quote_id(subgraph.name)} {{" if subgraph.name else indent + "{"
        if changes:
            yield f"{indent}\tgraph{_list(changes)};"
        yield from (f"{indent}\t{quote_id(node_id)};" for node_id in subgraph.nodes)
        levels.append((iter(children[current]), attrs))
