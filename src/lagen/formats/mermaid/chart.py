"""What a Mermaid flowchart's statements mean."""

import warnings
from collections.abc import Iterable
from itertools import product

from lagen.appearance.fonts import Font, font_of
from lagen.errors import InputError, LagenWarning, quoted
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.vocabulary import literal
from lagen.formats.mermaid import styles
from lagen.formats.mermaid.wrapping import wrapped
from lagen.model.graph import Edge, Graph
from lagen.model.limits import Tallies, enforce


class Chart:
    """A flowchart as it is built. Styles wait until the end, since they may come in any order."""

    def __init__(self, tallies: Tallies) -> None:
        self._builder, self._values = GraphBuilder(tallies), tallies.values
        self.attrs = self._builder.graph.attrs
        self.named_edges: dict[str, Edge] = {}
        #: The open subgraphs, innermost last, and the ids named in each.
        self.open: dict[str, dict[str, None]] = {}
        self._subgraphs: set[str] = set()
        #: The labels as plain text, by a node's id or an edge's number.
        self._texts: dict[str | int, str] = {}
        self._classes: dict[str, dict[str, str]] = {}
        self._classes_of: dict[str, list[str]] = {}
        self._styles: dict[str, dict[str, str]] = {}
        self._link_styles: dict[str, dict[str, str]] = {}

    def mention(self, node_id: str, shape: str | None = None, text: str | None = None) -> None:
        attrs = self._builder.ensure_node(node_id).attrs
        if shape is not None:
            for name in ("style", "peripheries", "sides", "skew", "mermaid_shape"):
                attrs.pop(name, None)
            attrs |= styles.shape(shape)
        if text is not None:
            self._texts[node_id] = styles.plain_text(text)
            attrs["label"] = literal(self._texts[node_id])
        if self.open and node_id not in self.open:
            self._values.add()
            self.open[next(reversed(self.open))][node_id] = None

    def connect(self, tails: list[str], heads: list[str], data: dict[str, str], name: str) -> None:
        self._builder.expect(edges=len(tails) * len(heads))
        for tail, head in product(tails, heads):
            edge = self._builder.add_edge(tail, head, data)
            if "label" in data:
                self._texts[len(self._builder.graph.edges) - 1] = data["label"]
            if name:
                self.named_edges.setdefault(name, edge)

    def open_subgraph(self, subgraph_id: str | None, title: str) -> None:
        if subgraph_id is None:
            subgraph_id = f"subGraph{len(self._subgraphs)}"
        if subgraph_id in self.open:
            raise InputError(f"the subgraph {quoted(subgraph_id)} lies inside itself")
        enforce("nesting", len(self.open) + 1)
        self.mention(subgraph_id, text=title)
        self._subgraphs.add(subgraph_id)
        self.open[subgraph_id] = {}

    def close_subgraph(self) -> None:
        """A node belongs to the first subgraph that ends with it inside."""
        if not self.open:
            raise InputError("this 'end' closes no subgraph; as a name it needs a capital letter")
        subgraph_id, members = self.open.popitem()
        for member in members:
            self._builder.set_parent(member, subgraph_id)

    def set_direction(self, direction: str) -> None:
        """As in Mermaid, only the first line gives the direction of the whole chart."""
        if self.open:
            self._builder.nodes[next(reversed(self.open))].attrs["direction"] = direction
        elif direction != self.attrs.get("rankdir", "TB"):
            message = (
                f"'direction {direction}' outside a subgraph is ignored, as in Mermaid; "
                f"begin with 'flowchart {direction}' to turn the chart"
            )
            warnings.warn(message, LagenWarning, stacklevel=2)

    def define_classes(self, names: Iterable[str], style: dict[str, str]) -> None:
        self._merge(self._classes, names, style)

    def assign_class(self, node_id: str, name: str) -> None:
        self._values.add()
        self._classes_of.setdefault(node_id, []).append(name)

    def style_nodes(self, node_ids: list[str], style: dict[str, str]) -> None:
        for node_id in node_ids:
            self._builder.ensure_node(node_id)
        self._merge(self._styles, node_ids, style)

    def link_nodes(self, node_ids: list[str], link: dict[str, str]) -> None:
        """Unlike a style, a link does not bring its node into being."""
        self._merge(self._styles, node_ids, link)

    def style_links(self, numbers: list[str], style: dict[str, str]) -> None:
        count = len(self._builder.graph.edges)
        for number in numbers:
            if number != "default" and not (number.isdecimal() and float(number) < count):
                raise InputError(f"there is no link {quoted(number)}: {count} so far, from 0 on")
        style.pop("fillcolor", None)
        self._merge(self._link_styles, numbers, style)

    def finish(self, wrapping_width: float) -> Graph:
        for node_id, node in self._builder.nodes.items():
            classes = self._classes_of.get(node_id, [])
            if node_id not in self._subgraphs:
                node.attrs.setdefault("shape", "box")
                classes = ["default", *classes]
            self._apply(node.attrs, [*map(self._classes.get, classes), self._styles.get(node_id)])
        for number, edge in enumerate(self._builder.graph.edges):
            self._apply(edge.attrs, map(self._link_styles.get, ("default", str(number))))
        self._wrap_labels(wrapping_width)
        graph = self._builder.finish()
        for node in graph.nodes:  # An empty subgraph is left as a node.
            node.attrs.setdefault("shape", "box")
        for cluster in graph.subgraphs:
            cluster.attrs.pop("shape", None)
        return graph

    def _wrap_labels(self, width: float) -> None:
        nodes, edges = self._builder.nodes, self._builder.graph.edges
        labels: dict[tuple[str, Font], str] = {}
        for owner, text in self._texts.items():
            if len(text) > width and owner not in self._subgraphs:
                attrs = (nodes[owner] if isinstance(owner, str) else edges[owner]).attrs
                font = font_of(attrs)
                if (text, font) not in labels:
                    labels[text, font] = literal(wrapped(text, font, width))
                attrs["label"] = labels[text, font]

    def _merge(
        self, styles: dict[str, dict[str, str]], names: Iterable[str], style: dict[str, str]
    ) -> None:
        for name in names:
            styles.setdefault(name, {}).update(self._builder.attributes(style))

    def _apply(self, attrs: dict[str, str], layers: Iterable[dict[str, str] | None]) -> None:
        for style in filter(None, layers):
            self._values.add(len(style))
            styles.restyle(attrs, style)
