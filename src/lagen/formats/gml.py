"""Reads GML, as networkx, igraph, OGDF and yEd write it."""

import html
import re
from typing import Any, NamedTuple

from lagen.errors import InputError, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source, at_line
from lagen.formats.graphml import yed
from lagen.model.graph import Graph
from lagen.model.limits import Tallies, enforce, limit

_SKIP = r"(?:\s+|#[^\n]*)*+"
_ENTRY = re.compile(
    rf"""{_SKIP}(?:(?P<close>\])|(?P<end>\Z)|(?P<key>[^\W\d][\w.]*+){_SKIP}"""
    r"""(?:(?P<open>\[)|"(?P<string>[^"]*+)"|(?P<number>[-+]?(?:[\d.][\w.+-]*+|(?i:inf|nan)\b))"""
    r"""|(?P<word>[^\s\[\]"]++))?"""
    r"""|(?P<other>.))"""
)
_ENTITY = re.compile(r"&#?\w{1,31};")
# networkx writes this before a list of one value, to tell it from the value alone.
_LIST_START = "_networkx_list_start"
# Many programs leave the quotes off these.
_NAMING_KEYS = ("id", "source", "target", "gid", "label", "name")
_VALUES_A_LIST = 3


class _List(NamedTuple):
    """A bracketed list. A key may occur many times."""

    offset: int
    entries: "list[tuple[str, str | _List]]"

    def lists(self, key: str) -> "list[_List]":
        return [value for name, value in self.entries if name == key and isinstance(value, _List)]

    def data(self) -> dict[str, Any]:
        """Return the entries as JSON would hold them. The depth is bounded by the parser."""
        grouped: dict[str, list[Any]] = {}
        for key, value in self.entries:
            grouped.setdefault(key, []).append(value.data() if isinstance(value, _List) else value)
        return {
            key: values[0] if len(values) == 1 else [v for v in values if v != _LIST_START]
            for key, values in grouped.items()
        }


def read(source: Source) -> list[Graph]:
    """Return every graph of the file."""
    tallies = Tallies()
    graphs = [_graph(part, source, GraphBuilder(tallies)) for part in _parse(source).lists("graph")]
    if not graphs:
        raise InputError("there is no 'graph [' in the file", line=1)
    return graphs


def _parse(source: Source) -> _List:
    stack, tallies, deepest = [_List(0, [])], Tallies(), limit("nesting")
    counts = {"node": tallies.nodes, "edge": tallies.edges}
    offset = 0
    try:
        for match in _ENTRY.finditer(source.text):
            kind, key = match.lastgroup or "", match["key"]
            offset = match.start("key" if key else kind)
            tallies.values.add(_VALUES_A_LIST if kind == "open" else 1)
            if kind in ("string", "number") or (kind == "word" and key in _NAMING_KEYS):
                text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), match[kind])
                stack[-1].entries.append((key, text))
            elif kind == "open":
                if len(stack) == 2 and key in counts:
                    counts[key].add()
                if len(stack) > deepest:
                    enforce("nesting", len(stack))
                stack[-1].entries.append((key, inner := _List(offset, [])))
                stack.append(inner)
            elif kind == "close" and len(stack) > 1:
                stack.pop()
            elif kind in ("key", "word"):
                raise InputError(f"expected a number, a closed string or '[' after {quoted(key)}")
            elif kind != "end":
                raise InputError(f"expected a key, found {match[kind]!r}")
            elif len(stack) > 1:
                offset = stack[-1].offset
                raise InputError("this list has no closing ']'")
    except InputError as error:
        raise at_line(error, *source.place(offset)) from None
    return stack[0]


def _graph(part: _List, source: Source, builder: GraphBuilder) -> Graph:
    own = _List(0, [entry for entry in part.entries if entry[0] not in ("node", "edge")]).data()
    nodes, edges, offset = part.lists("node"), part.lists("edge"), part.offset
    graph = builder.graph
    try:
        graph.directed, graph.name = own.pop("directed", "0") != "0", str(own.pop("name", ""))
        for name in ("multigraph", "hierarchic", "id"):
            own.pop(name, None)
        graph.attrs = builder.attributes(own)
        records = [_with_graphics(node.data()) for node in nodes]
        names = _names(records)
        for node, data in zip(nodes, records, strict=True):
            offset = node.offset
            node_id = _take(data, "id", "a node", names)
            if data.get("label") == node_id and "isGroup" not in data:
                del data["label"]
            data.pop("isGroup", None)
            builder.add_node(
                node_id, data, _take(data, "gid", "", names) if "gid" in data else None
            )
        for edge in edges:
            offset, data = edge.offset, _with_graphics(edge.data())
            data.pop("key", None)
            tail, head = (_take(data, end, "an edge", names) for end in ("source", "target"))
            builder.add_edge(tail, head, data)
        offset = part.offset
        return builder.finish()
    except InputError as error:
        raise at_line(error, source.place(offset)[0]) from None


def _names(nodes: list[dict[str, Any]]) -> dict[str, str]:
    """Map ids, which are mere numbers, to the nodes' labels if those tell all nodes apart."""
    for key in ("name", "label"):
        texts = [node.get(key) for node in nodes]
        ids = [str(node.get("id")) for node in nodes]
        is_named = all(text and isinstance(text, str) for text in texts)
        if key == "name" and any("label" in node for node in nodes):
            continue
        if is_named and len(set(texts)) == len(set(ids)) == len(nodes):
            return dict(zip(ids, map(str, texts), strict=True))
    return {str(node.get("id")): str(node.get("id")) for node in nodes}


def _take(data: dict[str, Any], key: str, owner: str, names: dict[str, str]) -> str:
    value = data.pop(key, None)
    if not isinstance(value, str):
        raise InputError(f"{owner or 'a node'} needs exactly one {key}")
    if value not in names:
        raise InputError(f"the {key} {quoted(value)} is not the id of a node")
    return names[value]


def _with_graphics(data: dict[str, Any]) -> dict[str, Any]:
    """Replace yEd's and OGDF's ``graphics`` and ``LabelGraphics`` by Graphviz's names."""
    label = data.pop("LabelGraphics", None)
    if isinstance(label, dict) and "text" in label:
        data["label"] = label["text"]
    if not isinstance(data.get("graphics"), dict):
        return data
    graphics = {key: value for key, value in data.pop("graphics").items() if isinstance(value, str)}
    fill, shape = graphics.get("fill", ""), graphics.get("type", "")
    if "source" in data:
        found = {"color": fill, "style": yed.style(False, "", graphics.get("style", ""))}
    else:
        found = {
            "width": graphics.get("w", ""),
            "height": graphics.get("h", ""),
            "shape": "" if "isGroup" in data else yed.SHAPES.get(shape, ""),
            "fillcolor": fill,
            "color": graphics.get("outline", ""),
            "style": yed.style(bool(fill), shape, graphics.get("outlineStyle", "")),
        }
    return data | {name: value for name, value in found.items() if value}
