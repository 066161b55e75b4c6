"""The labels of edges, clusters and graphs, and the names that their escapes stand for."""

from collections.abc import Mapping

from lagen.appearance.fonts import Font, font_of
from lagen.appearance.frames import numbers
from lagen.appearance.marks import Label
from lagen.appearance.markup import Context, parse_markup, without_tags
from lagen.appearance.tables import content_of
from lagen.appearance.text import (
    MalformedLabelError,
    limit_expansion,
    plain_label,
    split_lines,
    substitute,
)
from lagen.model.graph import Edge, Graph, Html, Node, Subgraph
from lagen.model.options import Size

# Room around a label that stands outside a node, to either side and above and below.
PADDING = (2.0, 1.0)


def node_names(graph: Graph, node: Node) -> dict[str, str]:
    return {"G": graph.name, "N": node.id, "L": node.attrs.get("label", node.id)}


def edge_names(graph: Graph, edge: Edge) -> dict[str, str]:
    whole = f"{edge.source}{'->' if graph.directed else '--'}{edge.target}"
    label = edge.attrs.get("label", "")
    return {"G": graph.name, "E": whole, "T": edge.source, "H": edge.target, "L": label}


def make_label(
    text: str,
    font: Font,
    names: Mapping[str, str],
    attrs: Mapping[str, str],
    embedded: Mapping[str, str],
) -> Label:
    """Set plain or HTML-like text. Of markup that cannot be read, the words are shown."""
    if not isinstance(text, Html):
        return plain_label(text, font, names)
    limit_expansion(text, names)
    colour = attrs.get("pencolor") or attrs.get("color", "")
    try:
        context = Context(font, names, colour, attrs.get("colorscheme", ""), embedded)
        return content_of(parse_markup(text), context)
    except MalformedLabelError:
        return plain_label(without_tags(text), font, names)


def label_text(text: str, names: Mapping[str, str]) -> str:
    """Return the lines of a plain or HTML-like label without escapes or markup."""
    if isinstance(text, Html):
        return substitute(without_tags(text), names)
    return "\n".join(line for line, _ in split_lines(substitute(text, names)))


def names_of(graph: Graph, owner: Graph | Subgraph | Node | Edge) -> dict[str, str]:
    if isinstance(owner, Node):
        return node_names(graph, owner)
    return edge_names(graph, owner) if isinstance(owner, Edge) else {"G": owner.name}


def owner_of(graph: Graph, role: str, index: int) -> Graph | Subgraph | Node | Edge:
    """Return what a ``Box``, or a group of the picture, belongs to."""
    if role in ("background", "title"):
        return graph
    if role in ("cluster", "cluster_label"):
        return graph.subgraphs[index]
    return graph.nodes[index] if role in ("node", "node_xlabel") else graph.edges[index]


def outer_label(graph: Graph, role: str, index: int) -> Label:
    """Return the label that a ``Box`` of this role and owner holds."""
    owner = owner_of(graph, role, index)
    attrs, names = owner.attrs, names_of(graph, owner)
    key = "label" if role == "title" else role.rpartition("_")[2]
    font = font_of(attrs, "label" if role in ("headlabel", "taillabel") else "")
    return make_label(attrs.get(key, ""), font, names, attrs, graph.attrs)


def given_size(graph: Graph, role: str, index: int) -> Size | None:
    """Return the size that the input gives a label, whatever its text."""
    size = numbers(owner_of(graph, role, index).attrs, f"_{role.rpartition('_')[2]}size", 2)
    return (size[0], size[1]) if size and min(size) > 0 else None


def outer_size(graph: Graph, role: str, index: int) -> Size:
    """Return the size of the ``Box`` that a label needs."""
    if size := given_size(graph, role, index):
        return size
    label = outer_label(graph, role, index)
    return label.width + 2 * PADDING[0], label.height + 2 * PADDING[1]
