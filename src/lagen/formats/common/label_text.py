"""A label as plain text, for the formats that know nothing of Graphviz's escapes."""

import re

from lagen.appearance.labels import edge_names, label_text, names_of, node_names, owner_of
from lagen.model.drawing import Box
from lagen.model.graph import Edge, Graph, Html, Node

_RECORD_SYNTAX = re.compile(r"(\\.)|<[^<>]*>|[{}]")


def node_text(graph: Graph, node: Node) -> str:
    label = node.attrs.get("label", r"\N")
    if node.attrs.get("shape", "").lower() in ("record", "mrecord") and not isinstance(label, Html):
        fields = _RECORD_SYNTAX.sub(lambda match: match[1] or "", label).split("|")
        label = "|".join(field.strip() for field in fields)
    return label_text(label, node_names(graph, node))


def edge_text(graph: Graph, edge: Edge) -> str:
    return label_text(edge.attrs.get("label", ""), edge_names(graph, edge))


def box_text(graph: Graph, box: Box) -> str:
    owner = owner_of(graph, box.role, box.owner)
    key = "label" if box.role in ("title", "cluster") else box.role.rpartition("_")[2]
    return label_text(owner.attrs.get(key, ""), names_of(graph, owner))
