"""Writes GraphML with positions. Clusters are nested graphs, marked as yEd marks its groups."""

from collections.abc import Iterator, Mapping, Sequence

from lagen.formats.common.label_text import box_text, edge_text, node_text
from lagen.formats.common.nesting import Nesting
from lagen.formats.common.vocabulary import to_data
from lagen.model.drawing import DrawingData
from lagen.render.xml_text import escape

_BOX = ("x", "y", "width", "height")
_TYPES = {
    "node": {**dict.fromkeys(_BOX, "double"), "layer": "int", "order": "int"},
    "edge": {"reversed": "boolean"},
    "graph": {},
}


def to_graphml(drawing: DrawingData) -> str:
    """Return the graph with each node's centre and size, and each edge's ``points``."""
    writer = _Writer(drawing)
    body = [*writer.graph_start(), *writer.nodes(), *writer.edges(), "</graph>"]
    start = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', start, *writer.keys(), *body, "</graphml>\n"]
    return "\n".join(lines)


class _Writer:
    def __init__(self, drawing: DrawingData) -> None:
        self._drawing, self._graph = drawing, drawing.graph
        self._keys: dict[tuple[str, str], str] = {}
        self._default = f'edgedefault="{"directed" if self._graph.directed else "undirected"}"'

    def keys(self) -> Iterator[str]:
        """Declare the keys that have been used."""
        for (domain, name), key in self._keys.items():
            kind = _TYPES[domain].get(name, "string")
            yield f'<key id="{key}" for="{domain}" attr.name="{escape(name)}" attr.type="{kind}"/>'

    def graph_start(self) -> Iterator[str]:
        name = f' id="{escape(self._graph.name)}"' if self._graph.name else ""
        yield f"<graph{name} {self._default}>{self._data('graph', self._graph.attrs, {})}"

    def nodes(self) -> Iterator[str]:
        nesting = Nesting(self._drawing)
        yield from map(self._node, nesting.nodes[None])
        levels = [iter(nesting.clusters[None])]
        while levels:
            cluster = next(levels[-1], None)
            if cluster is None:
                levels.pop()
                yield from ["</graph></node>"] * bool(levels)
                continue
            box, name = nesting.boxes[cluster], escape(nesting.ids[cluster])
            placed = _place(box[2:]) | {"label": box_text(self._graph, box)}
            data = self._data("node", self._graph.subgraphs[cluster].attrs, placed)
            yield f'<node id="{name}" yfiles.foldertype="group">{data}'
            yield f'<graph id="{name}:" {self._default}>'
            yield from map(self._node, nesting.nodes[cluster])
            levels.append(iter(nesting.clusters[cluster]))

    def edges(self) -> Iterator[str]:
        drawing = self._drawing
        for index, (edge, route) in enumerate(
            zip(self._graph.edges, drawing.routes.to_lists(), strict=True)
        ):
            placed = {"points": " ".join(f"{x},{y}" for x, y in route)}
            if drawing.reversed is not None:
                placed["reversed"] = "true" if drawing.reversed[index] else "false"
            if "label" in edge.attrs:
                placed["label"] = edge_text(self._graph, edge)
            ends = f'source="{escape(edge.source)}" target="{escape(edge.target)}"'
            yield f"<edge {ends}>{self._data('edge', edge.attrs, placed)}</edge>"

    def _node(self, index: int) -> str:
        drawing, node = self._drawing, self._graph.nodes[index]
        placed = _place([*drawing.centres[index], *drawing.sizes[index]])
        for name, values in (("layer", drawing.layers), ("order", drawing.orders)):
            if values is not None:
                placed[name] = str(values[index])
        if "label" in node.attrs:
            placed["label"] = node_text(self._graph, node)
        return f'<node id="{escape(node.id)}">{self._data("node", node.attrs, placed)}</node>'

    def _data(self, domain: str, attrs: dict[str, str], placed: Mapping[str, str]) -> str:
        """Write the attributes, and over any of the same name what the layout says."""
        own = {n: v for n, v in to_data(attrs).items() if n not in _TYPES[domain]}
        parts = []
        for name, value in {**own, **placed}.items():
            if value or name in attrs:
                key = self._keys.setdefault((domain, name), f"d{len(self._keys)}")
                parts.append(f'<data key="{key}">{escape(value)}</data>')
        return "".join(parts)


def _place(box: Sequence[float]) -> dict[str, str]:
    return {name: repr(float(value)) for name, value in zip(_BOX, box, strict=True)}
