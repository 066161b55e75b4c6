"""The graph that insertion and planarization work on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.blocks import subgraph
from lagen.planar.embedding import dart_origins

#: The weight of an edge that must not be crossed.
UNCROSSABLE = 2**40

#: For the hub of each wheel, three neighbours that must follow each other clockwise, or none if
#: the wheel may be mirrored.
Hubs: TypeAlias = Mapping[int, tuple[int, ...]]


@dataclass(frozen=True, eq=False)
class WeightedGraph:
    """A multigraph in which a crossing costs the product of the two edges' weights."""

    node_count: int
    tails: Ints
    heads: Ints
    weights: Ints
    hubs: Hubs = field(default_factory=dict)

    @cached_property
    def incidence(self) -> tuple[Ints, Ints, Ints]:
        """Each dart's node, where each node's darts begin, and the darts sorted by node."""
        origin = dart_origins(self.tails, self.heads)
        starts = np.concatenate([[0], np.cumsum(np.bincount(origin, minlength=self.node_count))])
        return origin, starts, np.argsort(origin, kind="stable")

    def with_only(self, edges: Ints) -> Self:
        """Return all nodes with some of the edges, which are numbered anew in the given order."""
        tails, heads, weights = self.tails[edges], self.heads[edges], self.weights[edges]
        return replace(self, tails=tails, heads=heads, weights=weights)

    def spanned_by(self, edges: Ints) -> tuple[Self, dict[int, int]]:
        """Return some edges with only their nodes, and the new numbers of those."""
        nodes, tails, heads = subgraph(self.tails, self.heads, edges)
        local = {node: index for index, node in enumerate(nodes.tolist())}
        hubs = {
            index: tuple(local[other] for other in self.hubs[node])
            for node, index in local.items()
            if node in self.hubs and all(other in local for other in self.hubs[node])
        }
        return type(self)(len(nodes), tails, heads, self.weights[edges], hubs), local
