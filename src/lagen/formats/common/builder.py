"""Assembles a graph from the nodes, groups and edges of a format other than DOT."""

from collections.abc import Callable, Mapping
from typing import Any

from lagen.errors import InputError, quoted
from lagen.formats.common.vocabulary import from_data, literal, to_number, to_text
from lagen.model.checks import check_size
from lagen.model.graph import Attributes, Edge, Graph, Node, Subgraph
from lagen.model.limits import VALUES_A_GRAPH, Tallies
from lagen.model.proxies import add_proxy

_SIZES_OF_TEXT_AND_LINES = ("fontsize", "penwidth", "arrowsize", "nodesep", "ranksep")


class GraphBuilder:
    """Counts against the limits as it goes. A node that is another's parent becomes a cluster."""

    def __init__(self, tallies: Tallies | None = None) -> None:
        self._tallies = tallies or Tallies()
        self._tallies.values.add(VALUES_A_GRAPH)
        self.graph = Graph()
        self.nodes: dict[str, Node] = {}
        self._parents: dict[str, str] = {}
        self._joined = 0

    def successor(self) -> "GraphBuilder":
        """Return a builder for the file's next graph."""
        return GraphBuilder(self._tallies)

    def attributes(self, data: Mapping[Any, Any]) -> Attributes:
        """Convert data to attributes."""
        self._tallies.values.add(len(data))
        for name in _SIZES_OF_TEXT_AND_LINES:
            _size(data, name)
        return from_data(data)

    def add_node(self, node_id: str, data: Mapping[Any, Any], parent: str | None = None) -> Node:
        """Add a node. Its data's ``width`` and ``height`` together fix its box, in points."""
        if node_id in self.nodes:
            raise InputError(f"two nodes have the id {quoted(node_id)}")
        self._tallies.nodes.add()
        node = self.nodes[node_id] = Node(node_id)
        if data:
            try:
                self._describe_node(node, data)
            except InputError as error:
                raise type(error)(f"node {quoted(node_id)}: {error.cause}") from None
        if parent is not None:
            self._parents[node_id] = parent
        return node

    def ensure_node(self, node_id: str) -> Node:
        """Return a node, which is added if it is new."""
        return self.nodes.get(node_id) or self.add_node(node_id, {})

    def set_parent(self, node_id: str, parent: str) -> None:
        """Put a node into a group, unless it is in one."""
        self._parents.setdefault(node_id, parent)

    def add_edge(self, source: str, target: str, data: Mapping[Any, Any]) -> Edge:
        """Add an edge, whose ends may be added later."""
        self._tallies.edges.add()
        edge = Edge(source, target, self.attributes(data) if data else {})
        self.graph.edges.append(edge)
        return edge

    def join(self, source: str, target: str, data: Mapping[Any, Any] | None) -> None:
        """Add an edge, and those of its ends that are new."""
        # The nodes' own ids are kept, so that a name is in memory once however often it is used.
        tail = self.nodes.get(source) or self.add_node(source, {})
        head = self.nodes.get(target) or self.add_node(target, {})
        self._tallies.edges.add()
        self._joined += 1
        self.graph.edges.append(Edge(tail.id, head.id, self.attributes(data) if data else {}))

    def expect(self, nodes: int = 0, edges: int = 0) -> None:
        """Refuse now if that many more would pass a limit."""
        self._tallies.nodes.expect(nodes)
        self._tallies.edges.expect(edges)

    def finish(self, line_of_edge: Callable[[int], int | None] = lambda _: None) -> Graph:
        """Return the graph. ``line_of_edge`` tells where an edge is written, given its index."""
        are_ends_known = self._joined == len(self.graph.edges)
        for index, edge in enumerate(() if are_ends_known else self.graph.edges):
            for end in (edge.source, edge.target):
                if end not in self.nodes:
                    cause = f"an edge ends at {quoted(end)}, which is not a node"
                    raise InputError(cause, line=line_of_edge(index))
        groups = self._make_clusters()
        self.graph.nodes = [node for node in self.nodes.values() if node.id not in groups]
        for node in self.graph.nodes:
            if "label" not in node.attrs and (label := literal(node.id)) != node.id:
                node.attrs["label"] = label
        if groups:
            self._add_proxies(groups)
        return self.graph

    def _describe_node(self, node: Node, data: Mapping[Any, Any]) -> None:
        width, height = _size(data, "width"), _size(data, "height")
        if width is not None and height is not None:
            node.size = (width, height) if width and height else None
            data = {name: value for name, value in data.items() if name not in ("width", "height")}
        node.attrs = self.attributes(data)

    def _make_clusters(self) -> dict[str, int]:
        """Add a cluster for each group, outer ones first, and return their indices by id."""
        groups: dict[str, int] = {}
        names: set[str] = set()
        for node_id, parent in self._parents.items():
            if parent not in self.nodes:
                cause = f"node {quoted(node_id)} lies in {quoted(parent)}, which is not a node"
                raise InputError(cause)
            for group in reversed(self._new_ancestors(parent, groups)):
                name = group if group.startswith("cluster") else f"cluster_{group}"
                while name in names:
                    name += "_"
                names.add(name)
                outer = groups[self._parents[group]] if group in self._parents else None
                groups[group] = len(groups)
                self.graph.subgraphs.append(Subgraph(name, [], self.nodes[group].attrs, outer))
        for node_id, parent in self._parents.items():
            if node_id not in groups:
                self.graph.subgraphs[groups[parent]].nodes.append(node_id)
        return groups

    def _new_ancestors(self, group: str | None, known: Mapping[str, int]) -> list[str]:
        found: dict[str, None] = {}
        while group in self.nodes and group not in known:
            if group in found:
                raise InputError(f"the group {quoted(group)} lies inside itself")
            found[group] = None
            group = self._parents.get(group)
        if group is not None and group not in known:
            raise InputError(f"a group lies in {quoted(group)}, which is not a node")
        return list(found)

    def _add_proxies(self, groups: Mapping[str, int]) -> None:
        """Give each group at which an edge ends a node that stands for it."""
        ended: dict[str, int] = {}
        for edge in self.graph.edges:
            for end, name in ((edge.source, "ltail"), (edge.target, "lhead")):
                if end in groups:
                    ended[end] = groups[end]
                    edge.attrs[name] = self.graph.subgraphs[groups[end]].name
        for group, cluster in ended.items():
            add_proxy(self.graph, group, cluster)


def _size(data: Mapping[Any, Any], name: str) -> float | None:
    size = to_number(to_text(data[name])) if name in data else None
    if size is not None:
        check_size(name, size)
    return size
