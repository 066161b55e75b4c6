"""Reads GEXF, as Gephi and networkx write it. Nested nodes and ``pid`` become clusters.

networkx's reader will not do: it expands entities, holds no limits and names no lines.
"""

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.vocabulary import to_number
from lagen.formats.common.xml_events import Element, events
from lagen.model.graph import Graph

_STREAMED = frozenset({"graph", "attribute", "node", "edge"})
_SHAPES = {"disc": "ellipse", "square": "box", "triangle": "triangle", "diamond": "diamond"}
_DIRECTIONS = {"directed": "forward", "undirected": "none", "mutual": "both"}


def read(source: Source) -> list[Graph]:
    reader = _Reader()
    for opens, element in events(source.text, _STREAMED):
        try:
            if opens and element.parent is None and element.tag != "gexf":
                raise InputError(f"this is XML but not GEXF: it starts with {quoted(element.tag)}")
            if opens and element.tag == "graph":
                reader.builder.graph.name = element.attrs.get("name", "")
                reader.builder.graph.directed = (
                    element.attrs.get("defaultedgetype", "undirected") != "undirected"
                )
            elif not opens:
                reader.close(element)
        except InputError as error:
            raise at_line(error, element.line) from None
    return [reader.builder.finish(reader.edge_lines.__getitem__)]


class _Reader:
    def __init__(self) -> None:
        self.builder = GraphBuilder()
        self.edge_lines: list[int] = []
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def close(self, element: Element) -> None:
        if element.tag == "attribute" and element.parent:
            kind, key = element.parent.attrs.get("class", "node"), element.require("id")
            title = self._titles[kind, key] = element.attrs.get("title", key)
            for child in element.children:
                if child.tag == "default" and kind in self._defaults:
                    self._defaults[kind][title] = child.text
        elif element.tag == "node":
            node_id, outer = element.require("id"), element.parent and element.parent.parent
            parent = (
                outer.require("id") if outer and outer.tag == "node" else element.attrs.get("pid")
            )
            data = {k: v for k, v in self._data(element).items() if (k, v) != ("label", node_id)}
            self.builder.add_node(node_id, data, parent)
        elif element.tag == "edge":
            data, usual = self._data(element), "forward" if self.builder.graph.directed else "none"
            if (direction := _DIRECTIONS.get(element.attrs.get("type", ""), usual)) != usual:
                data["dir"] = direction
            self.builder.add_edge(element.require("source"), element.require("target"), data)
            self.edge_lines.append(element.line)

    def _data(self, element: Element) -> dict[str, str]:
        data = dict(self._defaults[element.tag])
        for child in element.children:
            for value in child.children if child.tag == "attvalues" else ():
                key = value.attrs.get("for") or value.require("id")
                data[self._titles.get((element.tag, key), key)] = value.attrs.get("value", "")
            if child.tag == "color":
                colour = _colour(child.attrs)
                is_node = element.tag == "node"
                data |= {"style": "filled", "fillcolor": colour} if is_node else {"color": colour}
            elif child.tag == "shape" and child.attrs.get("value") in _SHAPES:
                data["shape"] = _SHAPES[child.attrs["value"]]
        data.pop("networkx_key", None)
        return data | {k: element.attrs[k] for k in ("label", "weight") if element.attrs.get(k)}


def _colour(attrs: dict[str, str]) -> str:
    channels = (to_number(attrs.get(name, "")) or 0.0 for name in "rgb")
    return attrs.get("hex") or "#" + bytes(int(c) if 0 <= c < 256 else 0 for c in channels).hex()
