"""The graph that ordering methods work on."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints

UP, DOWN = 0, 1
#: What a search may do with a node: nothing, re-route its links, move it sideways, or anything.
PINNED, REROUTED, SIDEWAYS, FREE = range(4)
UNRULED = -1


class OrderingGraph(NamedTuple):
    """Nodes joined by links that point down. Parallel edges are one link; loops are left out.

    Rules are expressed in the same terms. A cluster has a wall node on either side on each of its
    levels, and flat edges and cluster lids hang from an extra node on the next level.
    """

    #: ``ends[UP]`` holds each link's upper node and ``ends[DOWN]`` its lower one.
    ends: Ints
    #: A crossing of two links costs the product of their weights.
    weights: Ints
    #: How much each link wants to be short, and the fewest levels that it may span.
    pulls: Ints
    lengths: Ints
    #: Links should leave their upper node (row ``DOWN``) or their lower node (row ``UP``) from
    #: left to right by rising precedence, for ports, ``ordering`` and flat edges.
    #: Most are ``UNRULED``.
    precedences: Ints
    freedom: Ints
    #: Each node's innermost cluster, where 0 is the whole graph.
    homes: Ints
    #: c for the left wall of cluster c, -c for its right wall, and 0 for other nodes.
    walls: Ints
    #: Each cluster's parent, which has a smaller number.
    cluster_parents: Ints

    @property
    def has_rules(self) -> bool:
        return len(self.cluster_parents) > 1 or self.precedences.max(initial=UNRULED) > UNRULED

    @property
    def is_free(self) -> bool:
        """Whether the levels may be made anew, and mirrored."""
        return bool((self.freedom == FREE).all()) and not self.has_rules

    def spans(self, levels: Ints) -> Ints:
        """Return how many levels each link spans."""
        spans: Ints = levels[self.ends[DOWN]] - levels[self.ends[UP]]
        return spans

    def written_order(self, levels: Ints) -> Floats:
        """Return keys that put the slots in the order in which they were written."""
        return np.zeros(len(levels) + int(self.spans(levels).sum()) - len(self.weights))

    def part(self, nodes: Ints, links: Ints) -> "OrderingGraph":
        """Return the ordering graph of some components, given their nodes in rising order."""
        return OrderingGraph(
            np.ascontiguousarray(np.searchsorted(nodes, self.ends[:, links])),
            self.weights[links],
            self.pulls[links],
            self.lengths[links],
            np.ascontiguousarray(self.precedences[:, links]),
            self.freedom[nodes],
            self.homes[nodes],
            self.walls[nodes],
            self.cluster_parents,
        )


def plain_ordering_graph(node_count: int, uppers: Ints, lowers: Ints) -> OrderingGraph:
    """Return an ordering graph of free nodes and unit links without rules."""
    ones, zeros = np.ones(len(uppers), np.int64), np.zeros(node_count, np.int64)
    precedences = np.full((2, len(uppers)), UNRULED)
    ends = np.array((uppers, lowers))
    return OrderingGraph(
        ends, ones, ones, ones, precedences, zeros + FREE, zeros, zeros, np.zeros(1, np.int64)
    )
