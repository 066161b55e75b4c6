"""A digraph whose nodes are to be ordered. An arc that points backward costs its weight."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints

#: The weight of an arc that must point forward.
FORCED = 2**60


class Preferences(NamedTuple):
    """No loops, and at most one arc between two nodes. Forced arcs come last and form no cycle.

    ``incident[starts[v]:middles[v]]`` are the arcs that leave node ``v``, and the rest up to
    ``starts[v + 1]`` those that enter it; ``neighbours`` holds their other ends.
    """

    tails: Ints
    heads: Ints
    weights: Ints
    starts: Ints
    middles: Ints
    incident: Ints
    neighbours: Ints

    @property
    def node_count(self) -> int:
        return len(self.middles)

    @property
    def free_weights(self) -> Ints:
        """The weights of the arcs that are not forced."""
        return self.weights[self.weights < FORCED]

    def backward(self, order: Ints) -> Bools:
        position = positions(order)
        return position[self.tails] > position[self.heads]

    def cost(self, order: Ints) -> int:
        """Return the cost of an order that keeps the forced arcs."""
        return int(self.weights[self.backward(order)].sum())


def make_preferences(node_count: int, tails: Ints, heads: Ints, weights: Ints) -> Preferences:
    """Index the arcs by node."""
    free_first = np.argsort(weights == FORCED, kind="stable")
    tails, heads, weights = tails[free_first], heads[free_first], weights[free_first]
    ends = np.concatenate([tails, heads])
    by_node = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[by_node], np.arange(node_count + 1))
    middles = starts[:-1] + np.bincount(tails, minlength=node_count)
    neighbours = np.concatenate([heads, tails])[by_node]
    return Preferences(
        tails, heads, weights, starts, middles, by_node % max(len(tails), 1), neighbours
    )


def positions(order: Ints) -> Ints:
    """Invert a permutation."""
    position = np.empty(len(order), np.int64)
    position[order] = np.arange(len(order))
    return position
