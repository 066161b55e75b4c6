"""Writes DOT with positions as dot does, so that ``neato -n2`` draws the same picture."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lagen.appearance.edges import Shaft
from lagen.appearance.values import POINTS_PER_INCH
from lagen.formats.dot.coordinates import Coordinates, decimal, shafts
from lagen.formats.dot.tokens import KEYWORDS
from lagen.model.drawing import DrawingData
from lagen.model.graph import Attributes, Graph, Html

# What an earlier layout left behind, and the input's encoding: the output is UTF-8.
_STALE = frozenset(
    {"pos", "bb", "lp", "xlp", "head_lp", "tail_lp", "lwidth", "lheight", "rects", "charset"}
    | {f"_{part}draw_" for part in ("", "l", "h", "t", "hl", "tl")}
)
# For each role of a box: whose attribute its position is, and the attribute's name.
_PLACES = {
    "title": ("graph", "lp"),
    "cluster_label": ("subgraph", "lp"),
    "node_xlabel": ("node", "xlp"),
    "label": ("edge", "lp"),
    "xlabel": ("edge", "xlp"),
    "headlabel": ("edge", "head_lp"),
    "taillabel": ("edge", "tail_lp"),
}
_BARE = re.compile(r"[A-Za-z_][A-Za-z_0-9]*|-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
# DOT cannot hold an odd number of backslashes before a quote, a line end or the string's end.
_UNQUOTABLE = re.compile(r'(?<!\\)(?:\\\\)*+\\(?=["\n]|\Z)')


def to_dot(drawing: DrawingData) -> str:
    """Return the graph with ``pos``, ``width``, ``height``, ``bb`` and the labels' positions."""
    graph, placed = drawing.graph, _Geometry(drawing)
    kind, operator = ("digraph", "->") if graph.directed else ("graph", "--")
    head = ["strict"] * graph.strict + [kind] + [quote_id(graph.name)] * bool(graph.name)
    attrs = placed.attributes("graph", 0, graph.attrs)
    # Graphviz measures labels in its own way, and would grow nodes over the ends of their edges.
    lines = [" ".join([*head, "{"]), f"\tgraph{_list(attrs)};", "\tnode [fixedsize=true];"]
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
    return f" [{pairs}]"


def _subgraph_lines(graph: Graph, top: Attributes, placed: "_Geometry") -> Iterator[str]:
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


class _Geometry:
    """The attributes that say where everything is."""

    def __init__(self, drawing: DrawingData) -> None:
        self._coordinates = coordinates = Coordinates(drawing)
        self._of: dict[tuple[str, int], Attributes] = defaultdict(dict)
        self._of["graph", 0]["bb"] = (
            f"0,0,{decimal(coordinates.width)},{decimal(coordinates.height)}"
        )
        if drawing.direction != drawing.graph.attrs.get("rankdir", "TB"):
            self._of["graph", 0]["rankdir"] = drawing.direction
        self._add_nodes(drawing)
        for index, shaft in enumerate(shafts(drawing)):
            self._of["edge", index]["pos"] = self._spline(shaft)
        for role, owner, x, y, width, height in drawing.boxes:
            if role == "cluster":
                low = self._point(complex(x - width / 2, y + height / 2))
                high = self._point(complex(x + width / 2, y - height / 2))
                self._of["subgraph", owner]["bb"] = f"{low},{high}"
            else:
                kind, name = _PLACES[role]
                self._of[kind, owner][name] = self._point(complex(x, y))

    def attributes(self, kind: str, index: int, own: Attributes) -> Attributes:
        kept = {name: value for name, value in own.items() if name not in _STALE}
        return kept | self._of.get((kind, index), {})

    def _add_nodes(self, drawing: DrawingData) -> None:
        boxes = zip(drawing.centres.tolist(), drawing.sizes.tolist(), strict=True)
        for index, ((x, y), (width, height)) in enumerate(boxes):
            attrs = self._of["node", index]
            attrs["pos"] = self._point(complex(x, y))
            attrs["width"] = decimal(width / POINTS_PER_INCH, 4)
            attrs["height"] = decimal(height / POINTS_PER_INCH, 4)
            own = drawing.graph.nodes[index].attrs
            if own.get("shape") == "plain":  # Graphviz would fix this shape at no size at all.
                attrs["fixedsize"] = "false"
            elif own.get("fixedsize", "shape") != "shape":
                attrs["fixedsize"] = "true"

    def _spline(self, shaft: Shaft) -> str:
        tips = (("s", shaft.tail_tip), ("e", shaft.head_tip))
        marked = [f"{mark},{self._point(tip)}" for mark, tip in tips if tip is not None]
        return " ".join([*marked, *map(self._point, shaft.controls)])

    def _point(self, point: complex) -> str:
        return ",".join(map(decimal, self._coordinates.point(point.real, point.imag)))
