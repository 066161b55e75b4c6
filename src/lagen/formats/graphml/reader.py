"""Reads GraphML, with or without its namespace. Nested graphs become clusters."""

import re
from array import array

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.xml_events import Element, events
from lagen.formats.graphml import yed
from lagen.model.graph import Graph

# igraph and Neo4j number the nodes, and keep what they are called as data.
_GENERATED_ID = re.compile(r"n?\d+")
_STREAMED = frozenset({"key", "graph", "node", "edge", "hyperedge"})


def read(source: Source) -> list[Graph]:
    """Return every top-level graph of the file."""
    reader = _Reader()
    for opens, element in events(source.text, _STREAMED):
        try:
            if opens:
                reader.open(element)
            else:
                reader.close(element)
        except InputError as error:
            raise at_line(error, element.line) from None
    if not reader.graphs:
        raise InputError("there is no <graph> in the file", line=1)
    return reader.graphs


class _Reader:
    def __init__(self) -> None:
        self.graphs: list[Graph] = []
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        self._builder = GraphBuilder()
        self._edge_lines = array("q")
        #: For each open graph, the id of the node that it lies in.
        self._groups: list[str | None] = []

    def open(self, element: Element) -> None:
        parent = element.parent
        if parent is None:
            if element.tag != "graphml":
                raise InputError(
                    f"this is XML but not GraphML: it starts with {quoted(element.tag)}"
                )
        elif element.tag == "hyperedge":
            raise InputError("hyperedges are not supported")
        elif element.tag == "graph" and self._groups:
            self._groups.append(parent.require("id") if parent.tag == "node" else self._groups[-1])
        elif element.tag == "graph":
            self._groups.append(None)
            self._builder.graph.name = element.attrs.get("id", "")
            self._builder.graph.directed = element.attrs.get("edgedefault") != "undirected"
        elif element.tag in ("node", "edge") and not self._groups:
            raise InputError(f"<{element.tag}> lies outside any <graph>")

    def close(self, element: Element) -> None:
        if element.tag == "key":
            self._declare(element)
        elif element.tag == "node":
            node_id, data = element.require("id"), self._data(element)
            if _GENERATED_ID.fullmatch(node_id) and data.get("name", node_id) not in (node_id, ""):
                data.setdefault("label", data["name"])
            self._builder.add_node(node_id, data, self._groups[-1])
        elif element.tag == "edge":
            self._add_edge(element)
        elif element.tag == "graph":
            self._groups.pop()
            if not self._groups:
                self._finish_graph(element)

    def _declare(self, key: Element) -> None:
        key_id = key.require("id")
        name = self._names[key_id] = key.attrs.get("attr.name", key_id)
        for child in key.children:
            if child.tag == "default" and not child.children and child.text.strip():
                for domain, defaults in self._defaults.items():
                    if key.attrs.get("for", "all") in (domain, "all"):
                        defaults[name] = child.text

    def _data(self, element: Element) -> dict[str, str]:
        data = dict(self._defaults[element.tag])
        graphics: dict[str, str] = {}
        for child in element.children:
            if child.tag != "data":
                continue
            if child.children:
                graphics |= yed.graphics(child)
            else:
                key = child.require("key")
                data[self._names.get(key, key)] = child.text
        return data | graphics

    def _add_edge(self, element: Element) -> None:
        data = self._data(element)
        directed = element.attrs.get("directed")
        if directed is not None and (directed in ("true", "1")) != self._builder.graph.directed:
            data.setdefault("dir", "none" if self._builder.graph.directed else "forward")
        for theirs, ours in (("sourceport", "tailport"), ("targetport", "headport")):
            if theirs in element.attrs:
                data.setdefault(ours, element.attrs[theirs])
        self._builder.add_edge(element.require("source"), element.require("target"), data)
        self._edge_lines.append(element.line)

    def _finish_graph(self, element: Element) -> None:
        self._builder.graph.attrs = self._builder.attributes(self._data(element))
        self.graphs.append(self._builder.finish(self._edge_lines.__getitem__))
        self._builder, self._edge_lines = self._builder.successor(), array("q")
