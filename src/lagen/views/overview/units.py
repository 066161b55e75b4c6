"""The graph of the groups that have been found so far."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints


class Units(NamedTuple):
    """Groups of nodes, with one arc for all edges from one to another, sorted by their ends."""

    #: The unit of each node of the input.
    of_nodes: Ints
    sizes: Ints
    #: Only units of the same side may be joined.
    sides: Ints
    #: The weight of all edges at a unit's nodes, those within it included.
    volumes: Floats
    tails: Ints
    heads: Ints
    weights: Floats

    @property
    def unit_count(self) -> int:
        return len(self.sizes)

    def joining(self, labels: Ints) -> "Units":
        """Return the graph in which the units with the same label are one."""
        _, firsts, joined = np.unique(labels, return_index=True, return_inverse=True)
        count, tails, heads = len(firsts), joined[self.tails], joined[self.heads]
        is_outer = tails != heads
        pairs, arcs = np.unique((tails * count + heads)[is_outer], return_inverse=True)
        return Units(
            joined[self.of_nodes],
            np.bincount(joined, self.sizes).astype(np.int64),
            self.sides[firsts],
            np.bincount(joined, self.volumes).astype(float),
            pairs // count,
            pairs % count,
            np.bincount(arcs, self.weights[is_outer]).astype(float),
        )
