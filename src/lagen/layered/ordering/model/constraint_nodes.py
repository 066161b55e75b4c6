"""The extra nodes, links and precedences that express a diagram's rules."""

from collections import defaultdict

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import Digraph, connected_components, push_forward
from lagen.layered.context import Context
from lagen.layered.cycles.eades_lin_smyth import reversed_arcs
from lagen.layered.model.ports import attach_between_layers, needs_lane, ported_ends
from lagen.layered.model.problem import Problem
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    PINNED,
    SIDEWAYS,
    UNRULED,
    UP,
    OrderingGraph,
)
from lagen.model.limits import enforce


class ConstraintNodes:
    """Collects nodes and unit links that are searched with the graph but never drawn."""

    def __init__(self, problem: Problem, levels: Ints) -> None:
        self._problem, self._levels = problem, levels
        self._spans = problem.clusters.spans(levels) if problem.clusters else None
        self._nodes: list[tuple[int, int, int, int]] = []
        self._links: list[tuple[int, int, int, int]] = []

    def add_walls(self) -> Ints:
        """Fence each cluster in, so that crossing its border costs. Return each first wall."""
        clusters, firsts = self._problem.clusters, []
        if clusters is None or self._spans is None:
            return np.zeros(0, np.int64)
        tops, bottoms = self._spans
        enforce("dummies", 2 * int((bottoms - tops)[1:].sum()))
        for cluster in range(1, len(clusters)):
            top, bottom = int(tops[cluster]), int(bottoms[cluster])
            left = right = self._add_free_node(top - 1, cluster)
            firsts.append(left + 1)
            for level in range(top, bottom + 1):
                self._links.append(
                    (left, left := self._add_node(level, PINNED, cluster, cluster), 1, UNRULED)
                )
                self._links.append(
                    (right, right := self._add_node(level, PINNED, cluster, -cluster), 1, UNRULED)
                )
            floor = self._add_free_node(bottom + 1, cluster)
            self._links += [(left, floor, 1, UNRULED), (right, floor, 1, UNRULED)]
        return np.array(firsts)

    def add_flat_edges(self, edges: Ints) -> None:
        """Hang each flat edge from a node above it, and have flat edges point to the right."""
        problem = self._problem
        for tail, head in zip(
            problem.sources[edges].tolist(), problem.targets[edges].tolist(), strict=True
        ):
            apex = self._add_apex([tail, head])
            self._links += [(apex, tail, 1, UNRULED), (apex, head, 1, UNRULED)]
        edges = edges[problem.constraining[edges] & (problem.weights[edges] > 0)]
        ones = np.ones(len(edges), np.int64)
        zeros = np.zeros(problem.node_count, np.int64)
        flat = Digraph(zeros, problem.sources[edges], problem.targets[edges], ones, ones)
        flat = flat.reversing(reversed_arcs(flat, Context()))
        depths = push_forward(zeros, flat.tails, flat.heads, ones)
        runs = defaultdict(list)
        run_of = connected_components(problem.node_count, flat.tails, flat.heads)
        for node in np.union1d(flat.tails, flat.heads).tolist():
            runs[run_of[node]].append(node)
        for nodes in runs.values():
            apex = self._add_apex(nodes)
            self._links += [(apex, node, 0, int(depths[node])) for node in nodes]

    def joined_to(self, ordering_graph: OrderingGraph) -> tuple[OrderingGraph, Ints]:
        """Return the graph with these nodes added, and the levels of all its nodes."""
        levels, freedom, homes, walls = np.array(self._nodes).T
        uppers, lowers, weights, precedences = np.array(self._links).T
        added = (
            np.array((uppers, lowers)),
            weights,
            np.zeros_like(weights),
            np.ones_like(weights),
            np.array((np.full_like(precedences, UNRULED), precedences)),
            freedom,
            homes,
            walls,
            walls[:0],
        )
        if self._problem.clusters:
            # An edge across a border should cost less than one across another edge.
            ordering_graph = ordering_graph._replace(
                weights=2 * ordering_graph.weights, pulls=4 * ordering_graph.pulls
            )
        joined = (np.concatenate(pair, axis=-1) for pair in zip(ordering_graph, added, strict=True))
        return OrderingGraph(*joined), np.concatenate((self._levels, levels))

    def _add_node(self, level: int, freedom: int, home: int, wall: int) -> int:
        self._nodes.append((level, freedom, home, wall))
        return self._problem.node_count + len(self._nodes) - 1

    def _add_free_node(self, level: int, home: int) -> int:
        """Add a node to the innermost cluster around ``home`` that reaches its level."""
        if self._problem.clusters and self._spans:
            while home and not self._spans[0][home] <= level <= self._spans[1][home]:
                home = int(self._problem.clusters.parents[home])
        return self._add_node(level, SIDEWAYS, home, 0)

    def _add_apex(self, nodes: list[int]) -> int:
        clusters, home = self._problem.clusters, 0
        if clusters:
            home = int(clusters.homes[nodes[0]])
            for node in nodes:
                home = clusters.common(home, int(clusters.homes[node]))
        return self._add_free_node(int(self._levels[nodes[0]]) - 1, home)


def link_precedences(problem: Problem, layers: Ints, edges: Ints) -> Ints:
    """Rank the given edges at both ends by their ports, or as written under ``ordering``."""
    precedences = np.full((2, len(problem.sources)), UNRULED)
    fans: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for edge, node, way, port in ported_ends(problem, layers):
        attachment = attach_between_layers(problem, node, port, way)
        if not needs_lane(attachment, way):
            fans[node, DOWN if way > 0 else UP][edge] = attachment.x
        elif port.side and port.side[0]:
            fans[node, DOWN if way > 0 else UP][edge] = np.sign(port.side[0]) * np.inf
    for (_, side), places in fans.items():
        if len(set(places.values())) > 1:
            precedences[side, list(places)] = np.unique(list(places.values()), return_inverse=True)[
                1
            ]
    orderings = _orderings(problem)
    if orderings is not None:
        forward = layers[problem.sources] < layers[problem.targets]
        for side, kind, nodes in ((DOWN, "out", problem.sources), (UP, "in", problem.targets)):
            ruled = (forward & (orderings[nodes] == kind)).nonzero()[0]
            precedences[side, ruled] = ruled
    return precedences.take(edges, axis=1)


def _orderings(problem: Problem) -> "np.ndarray[tuple[int, ...], np.dtype[np.str_]] | None":
    """Return each node's ``ordering``, its own or that of the graph or a subgraph around it."""
    graph = problem.graph
    named = {
        name: subgraph.attrs["ordering"]
        for subgraph in graph.subgraphs
        if "ordering" in subgraph.attrs
        for name in subgraph.nodes
    }
    named |= {node.id: node.attrs["ordering"] for node in graph.nodes if "ordering" in node.attrs}
    default = graph.attrs.get("ordering", "")
    if not named and not default:
        return None
    return np.array([named.get(node.id, default)[:4] for node in graph.nodes])
