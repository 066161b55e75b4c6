"""What DOT's statements mean: default attributes, subgraphs and the identity of edges."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeAlias

from lagen.formats.common.source import Defaults
from lagen.model.graph import Attributes, Edge, Graph, Node, Subgraph
from lagen.model.limits import VALUES_A_GRAPH, Tallies, enforce

#: A node's id and its port, which may be empty.
Terminal: TypeAlias = tuple[str, str]

# Attributes that make a subgraph mean something even where it only inherits them.
_GROUPING = frozenset({"rank", "cluster", "ordering"})


@dataclass(slots=True, eq=False)
class Scope:
    """The graph or a subgraph. A named subgraph can be opened again, and goes on where it was."""

    attrs: Attributes
    parent: "Scope | None" = None
    index: int | None = None
    depth: int = 0
    #: What the scope counts for against the limit on values, without its members.
    cost: int = 0
    #: By "node" and "edge": the defaults set here, and those in force while the scope is open.
    own_defaults: dict[str, Attributes] = field(default_factory=dict)
    defaults: dict[str, Attributes] = field(default_factory=dict)
    #: Every node inside, and whether it is named here and not only in a nested scope.
    members: dict[str, bool] = field(default_factory=dict)


#: One side of an edge operator.
Side: TypeAlias = list[Terminal] | Scope


class DotGraph:
    """A graph as it is built from statements, by the rules of Graphviz's cgraph library."""

    def __init__(self, graph: Graph, outside: Defaults, tallies: Tallies) -> None:
        tallies.values.add(VALUES_A_GRAPH)
        self.graph, self._tallies = graph, tallies
        self._fixed = {"graph": outside.graph, "node": outside.node, "edge": outside.edge}
        graph.attrs = dict(outside.graph)
        defaults = {"node": dict(outside.node), "edge": dict(outside.edge)}
        self.scope = Scope(graph.attrs, defaults=defaults)
        self._indices: dict[str, int] = {}
        self._named_scopes: dict[tuple[int | None, str], Scope] = {}
        self._identified_edges: dict[tuple[str, str, str], Edge] = {}

    def open_subgraph(self, name: str) -> None:
        outer = self.scope
        scope = self._named_scopes.get((outer.index, name))
        if scope is None:
            enforce("nesting", outer.depth + 1)
            scope = Scope(dict(outer.attrs), outer, len(self.graph.subgraphs), outer.depth + 1)
            self.graph.subgraphs.append(Subgraph(name, [], scope.attrs, outer.index))
            scope.cost = VALUES_A_GRAPH + len(outer.attrs)
            self._tallies.values.add(scope.cost)
            if name:
                self._named_scopes[outer.index, name] = scope
        for kind, inherited in outer.defaults.items():
            scope.defaults[kind] = inherited | scope.own_defaults.get(kind, {})
            self._tallies.values.add(len(scope.defaults[kind]))
        self.scope = scope

    def close_subgraph(self) -> Scope:
        """Leave a subgraph. Mere braces, as in ``a -> {b c}``, are not kept in the graph."""
        closed, subgraphs = self.scope, self.graph.subgraphs
        self.scope = outer = closed.parent or closed
        is_bare = closed.index == len(subgraphs) - 1 and not subgraphs[-1].name
        if is_bare and closed.attrs == outer.attrs and _GROUPING.isdisjoint(closed.attrs):
            self._tallies.values.add(-closed.cost - len(closed.members))
            for node_id in subgraphs.pop().nodes:
                self.mention(node_id)
        return closed

    def set_defaults(self, kind: str, attrs: Attributes) -> None:
        """Apply ``graph``, ``node`` or ``edge [...]``. At the top, outside defaults prevail."""
        scope = self.scope
        if scope.parent is None:
            attrs = {name: value for name, value in attrs.items() if name not in self._fixed[kind]}
        if kind == "graph":
            scope.attrs.update(attrs)
        else:
            scope.own_defaults.setdefault(kind, {}).update(attrs)
            scope.defaults[kind].update(attrs)

    def mention(self, node_id: str) -> None:
        """Name a node. It takes the defaults in force at its first mention only."""
        scope = self.scope
        if node_id not in self._indices:
            self._tallies.nodes.add()
            self._tallies.values.add(len(scope.defaults["node"]))
            self._indices[node_id] = len(self.graph.nodes)
            self.graph.nodes.append(Node(node_id, dict(scope.defaults["node"])))
        if scope.index is None or scope.members.get(node_id):
            return
        self.graph.subgraphs[scope.index].nodes.append(node_id)
        while scope.parent is not None and node_id not in scope.members:
            self._tallies.values.add()
            scope.members[node_id] = False
            scope = scope.parent
        self.scope.members[node_id] = True

    def set_node_attributes(self, terminals: list[Terminal], attrs: Attributes) -> None:
        self._tallies.values.add(len(terminals) * len(attrs))
        for node_id, _ in terminals:
            self.graph.nodes[self._indices[node_id]].attrs.update(attrs)

    def connect(self, sides: list[Side], attrs: Attributes) -> None:
        """Join all nodes of each side to all of the next, having counted the edges first."""
        values = len(attrs) + len(self.scope.defaults["edge"])
        match sides:
            case [[tail], [head]]:  # Nearly every statement of a large file.
                self._tallies.edges.add()
                self._tallies.values.add(values)
                self._add_edge(tail, head, attrs)
                return
        sizes = [len(side.members if isinstance(side, Scope) else side) for side in sides]
        counts = [before * after for before, after in pairwise(sizes)]
        self._tallies.edges.add(sum(counts))
        self._tallies.values.add(sum(counts) * values)
        for index, count in enumerate(counts):
            if count:
                heads = self._terminals(sides[index + 1])
                for tail in self._terminals(sides[index]):
                    for head in heads:
                        self._add_edge(tail, head, attrs)

    def finish(self) -> Graph:
        """Return the graph. An empty value means the default, except as a node's label."""
        graph = self.graph
        _drop_empty(graph.attrs)
        for subgraph in graph.subgraphs:
            _drop_empty(subgraph.attrs)
        for node in graph.nodes:
            _drop_empty(node.attrs, but="label")
        for edge in graph.edges:
            _drop_empty(edge.attrs)
        return graph

    def _terminals(self, side: Side) -> list[Terminal]:
        if isinstance(side, list):
            return side
        return [(node_id, "") for node_id in sorted(side.members, key=self._indices.__getitem__)]

    def _add_edge(self, tail: Terminal, head: Terminal, attrs: Attributes) -> None:
        (source, tail_port), (target, head_port) = tail, head
        # In a strict graph the ends identify an edge; elsewhere the ends and a key do.
        key = "" if self.graph.strict else attrs.get("key")
        edge = None if key is None else self._identified_edge(source, target, key)
        if edge is None:
            edge = Edge(source, target, dict(self.scope.defaults["edge"]))
            self.graph.edges.append(edge)
            if key is not None:
                self._identified_edges[source, target, key] = edge
        elif edge.source != source:
            tail_port, head_port = head_port, tail_port
        if tail_port:
            edge.attrs["tailport"] = tail_port
        if head_port:
            edge.attrs["headport"] = head_port
        edge.attrs.update(attrs)

    def _identified_edge(self, source: str, target: str, key: str) -> Edge | None:
        edge = self._identified_edges.get((source, target, key))
        if edge is None and not self.graph.directed:
            return self._identified_edges.get((target, source, key))
        return edge


def _drop_empty(attrs: Attributes, but: str | None = None) -> None:
    if "" in attrs.values():
        for name in [name for name, value in attrs.items() if not value and name != but]:
            del attrs[name]
