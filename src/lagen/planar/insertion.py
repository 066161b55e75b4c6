"""Inserting one edge into a planar graph, under embedding constraints or none."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from lagen.planar.constraints import Constraint
from lagen.planar.dual import cheapest_route
from lagen.planar.embedding import Embedding, from_cycles
from lagen.planar.expansion import expand
from lagen.planar.optimal import embedding_for, optimal_crossings
from lagen.planar.planarization import Planarization
from lagen.planar.skeletons import embed_oriented, with_empty_wheels
from lagen.planar.weighted import UNCROSSABLE, WeightedGraph


class Insertion:
    """The task of inserting a graph's last edge into the rest.

    Embeddings are those of the ec-expansion of the rest. The new edge ends at a hub if it may lie
    between any two of the wheel's other edges.
    """

    def __init__(self, graph: WeightedGraph, constraints: Mapping[int, Constraint]) -> None:
        self.expansion = expand(graph, constraints)
        expanded, self._new = self.expansion.graph, len(graph.tails) - 1
        self._others = np.delete(np.arange(len(expanded.tails)), self._new)
        self._rest = expanded.with_only(self._others)
        self._ends = int(expanded.tails[self._new]), int(expanded.heads[self._new])

    def any_embedding(self) -> Embedding | None:
        """Return the embedding that the ec-planarity test finds, or None if the test fails."""
        embedding = embed_oriented(self._rest)
        return embedding and with_empty_wheels(embedding, self._rest.hubs)

    def best_embedding(self, checkpoint: Callable[[], None] = lambda: None) -> Embedding:
        """Return an embedding, given that there is one, in which the edge has fewest crossings."""
        weights = self.expansion.graph.weights.copy()
        for end in self._ends:
            weights[self.expansion.rims.get(end, range(0))] = 0
        rest = replace(self._rest, weights=weights[self._others])
        crossed = optimal_crossings(rest, *self._ends, checkpoint)
        checkpoint()
        return embedding_for(rest, *self._ends, crossed)

    def without_edge(self, embedding: Embedding) -> Planarization:
        """Return an embedding as a drawing of the graph without its last edge."""
        return self.expansion.contract(Planarization.from_embedding(embedding), self._others)

    def with_edge(self, embedding: Embedding) -> Planarization:
        """Draw the edge along a shortest path in the dual of an embedding, which is kept."""
        around = embedding.rotations()
        starts, goals = (self._corners(embedding, around, end) for end in self._ends)
        costs = self._rest.weights.tolist()
        route = cheapest_route(embedding.clockwise.tolist(), costs, starts, goals)
        if route is None:  # The ends lie in different components.
            corners, crossed = [next(iter(starts), None), next(iter(goals), None)], []
        else:
            corners, crossed = [route.start, route.goal], route.crossed
            assert route.cost < UNCROSSABLE
        ends = [
            end if corner is None else int(embedding.origin[corner])
            for end, corner in zip(self._ends, corners, strict=True)
        ]
        drawing = _with_path(embedding, around, list(zip(ends, corners, strict=True)), crossed)
        return self.expansion.contract(drawing, np.append(self._others, self._new))

    def _corners(self, embedding: Embedding, around: list[list[int]], end: int) -> list[int]:
        """Return the darts just left of which the edge may end: never in a wheel or a loop."""
        origin, hubs = embedding.origin, self._rest.hubs
        nodes = [end]
        if end in hubs:
            rim = (int(origin[dart ^ 1]) for dart in around[end])
            nodes = [node for node in rim if len(around[node]) == 3]
        return [
            dart
            for node in nodes
            for at, dart in enumerate(around[node])
            if origin[dart ^ 1] not in hubs
            and origin[around[node][at - 1] ^ 1] not in hubs
            and embedding.clockwise[dart ^ 1] != dart
        ]


def _with_path(
    embedding: Embedding,
    around: list[list[int]],
    ends: list[tuple[int, int | None]],
    crossed: list[int],
) -> Planarization:
    """Add a last edge between two nodes' corners, which crosses darts from left to right."""
    node_count, origin, _ = embedding
    first = len(origin) + 2 * len(crossed)  # The crossed edges' second halves come before it.
    last = first + 2 * len(crossed) + 1
    for (node, corner), dart in zip(ends, (first, last), strict=True):
        around[node].insert(0 if corner is None else around[node].index(corner), dart)
    end_darts = [*range(len(origin)), first, last]
    rings = []
    for index, dart in enumerate(crossed):
        half, back = len(origin) + 2 * index, first + 2 * index + 1
        left, right = (back + 1, back) if dart & 1 else (back, back + 1)
        rings.append([half, right, dart | 1, left])
        end_darts[dart | 1] = half + 1
    rings += ([end_darts[d] if d < len(origin) else d for d in darts] for darts in around)
    tails, heads = np.append(origin[::2], ends[0][0]), np.append(origin[1::2], ends[1][0])
    clockwise = from_cycles(last + 1, rings)
    return Planarization.traced(node_count, tails, heads, np.array(end_darts), clockwise)
