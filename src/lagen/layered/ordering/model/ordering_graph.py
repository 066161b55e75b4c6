"""The graph that ordering methods work on."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel

UP, DOWN = 0, 1
#: What a search may do with a node: nothing, re-route its links, move it sideways, or anything.
PINNED, REROUTED, SIDEWAYS, FREE = range(4)
UNRULED = -1
#: The home of a node that may stand in any cluster.
ANYWHERE = -1
#: Ports lie within half of this on either side of 0.
PORT_RANGE = 2**20
#: The rows of ``flats``.
LEFT, RIGHT, WEIGHT, IS_ORDERED = range(4)


class OrderingGraph(NamedTuple):
    """Nodes joined by links that point down. Parallel edges are one link; loops are left out.

    What the drawing will cross is counted: links, their ends at ports, flat edges and the walls of
    clusters. What the input demands is kept: precedences, ordered flat edges, homes and ties.
    """

    #: ``ends[UP]`` holds each link's upper node and ``ends[DOWN]`` its lower one.
    ends: Ints
    #: A crossing of two links costs the product of their weights.
    weights: Ints
    #: How much each link wants to be short, and the fewest levels that it may span.
    pulls: Ints
    lengths: Ints
    #: Where a link leaves its upper node (row ``DOWN``) and its lower node (row ``UP``). Two links
    #: of a node cross if their ports and their next slots are in opposite orders.
    ports: Ints
    #: In the same rows: a node's links must lead to slots from left to right by rising precedence.
    #: Most are ``UNRULED``.
    precedences: Ints
    #: A column for each flat edge. It arches over its level, and so crosses all that comes from
    #: above to a slot between its ends, and the flat edges with just one end there. If it is
    #: ordered, its ``LEFT`` node must be left of its ``RIGHT`` one.
    flats: Ints
    #: Columns (a, b, d): the level of node b must be at least that of node a plus d.
    ties: Ints
    freedom: Ints
    #: Each node's innermost cluster, where 0 is the whole graph.
    homes: Ints
    #: c for a corner of the left wall of cluster c, -c for one of its right wall, and else 0.
    walls: Ints
    #: Each cluster's parent, which has a smaller number.
    cluster_parents: Ints

    @property
    def has_clusters(self) -> bool:
        return len(self.cluster_parents) > 1

    @property
    def has_ports(self) -> bool:
        return varies(self.ports, 0)

    @property
    def has_precedences(self) -> bool:
        return varies(self.precedences, UNRULED)

    @property
    def has_left_and_right(self) -> bool:
        """Whether the mirror image may have other crossings, or break a constraint."""
        has_order = self.flats.size > 0 and bool(self.flats[IS_ORDERED].any())
        return has_order or self.has_precedences or self.has_ports

    @property
    def is_plain(self) -> bool:
        """Whether an order has nothing but links to mind."""
        return not (self.has_clusters or self.flats.size or self.has_precedences or self.has_ports)

    @property
    def has_free_levels(self) -> bool:
        """Whether the levels may be made anew, within the ties."""
        least, most = self.freedom_range
        return least >= SIDEWAYS and most == FREE

    @property
    def freedom_range(self) -> tuple[int, int]:
        """The least freedom of a node that is no corner of a wall, and the most of any."""
        return _freedom_range(self.freedom, self.walls)

    @property
    def edge_weight(self) -> int:
        """The weight of one edge. Beside clusters it is 2, so that crossing a wall costs half."""
        return 2 if self.has_clusters else 1

    def on_fixed_levels(self) -> "OrderingGraph":
        return self._replace(freedom=np.minimum(self.freedom, SIDEWAYS), ties=self.ties[:, :0])

    def spans(self, levels: Ints) -> Ints:
        """Return how many levels each link spans."""
        spans: Ints = levels[self.ends[DOWN]] - levels[self.ends[UP]]
        return spans

    def pulled_length(self, levels: Ints) -> int:
        """Return the sum of the links' spans, each times its pull."""
        return _length(self.ends, self.pulls, levels)

    def written_order(self, levels: Ints) -> Floats:
        """Return keys that put the slots in the order in which they were written."""
        return np.zeros(dummy_starts(levels, self.ends)[-1])

    def part(self, nodes: Ints, links: Ints) -> "OrderingGraph":
        """Return the ordering graph of some levels, given their nodes in rising order."""
        return OrderingGraph(
            np.ascontiguousarray(np.searchsorted(nodes, self.ends[:, links])),
            self.weights[links],
            self.pulls[links],
            self.lengths[links],
            self.ports.take(links, axis=1),
            self.precedences.take(links, axis=1),
            _among(nodes, self.flats),
            _among(nodes, self.ties),
            self.freedom[nodes],
            self.homes[nodes],
            self.walls[nodes],
            self.cluster_parents,
        )


@kernel
def dummy_starts(levels: Ints, ends: Ints) -> Ints:
    """Return each link's topmost dummy in an arrangement, and then the number of slots."""
    starts = np.zeros(ends.shape[1] + 1, np.int64)
    starts[0] = len(levels)
    for link in range(ends.shape[1]):
        starts[link + 1] = starts[link] + levels[ends[DOWN, link]] - levels[ends[UP, link]] - 1
    return starts


@kernel
def varies(table: Ints, usual: int) -> bool:
    """Say whether a table with a row for either side holds anything but its usual value."""
    for link in range(table.shape[1]):
        if table[UP, link] != usual or table[DOWN, link] != usual:
            return True
    return False


@kernel
def _freedom_range(freedom: Ints, walls: Ints) -> tuple[int, int]:
    least, most = FREE, PINNED
    for node in range(len(freedom)):
        least, most = least if walls[node] else min(least, freedom[node]), max(most, freedom[node])
    return least, most


@kernel
def _length(ends: Ints, weights: Ints, levels: Ints) -> int:
    length = 0
    for link in range(len(weights)):
        length += weights[link] * (levels[ends[DOWN, link]] - levels[ends[UP, link]])
    return length


def _among(nodes: Ints, table: Ints) -> Ints:
    """Keep the columns whose first two rows name some of the nodes, and renumber those."""
    if not table.size:
        return table
    places = np.searchsorted(nodes, table[:2]).clip(max=len(nodes) - 1)
    kept = (nodes[places] == table[:2]).all(axis=0)
    return np.concatenate((places, table[2:])).compress(kept, axis=1)


def plain_ordering_graph(node_count: int, uppers: Ints, lowers: Ints) -> OrderingGraph:
    """Return an ordering graph of free nodes and unit links."""
    ones, zeros = np.ones(len(uppers), np.int64), np.zeros(node_count, np.int64)
    ports = np.zeros((2, len(uppers)), np.int64)
    return OrderingGraph(
        np.array((uppers, lowers)),
        weights=ones,
        pulls=ones,
        lengths=ones,
        ports=ports,
        precedences=ports + UNRULED,
        flats=np.zeros((4, 0), np.int64),
        ties=np.zeros((3, 0), np.int64),
        freedom=zeros + FREE,
        homes=zeros,
        walls=zeros,
        cluster_parents=np.zeros(1, np.int64),
    )
