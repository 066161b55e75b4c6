"""The free layer of a two-layer graph, and what each order of its nodes costs."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner
from lagen.algorithms.fenwick import count_inversions
from lagen.errors import InputError

# Keeps every count of crossings exact as a float, and every sum in the kernels within 64 bits.
_MOST_WEIGHT = 2**26


class FreeLayer(NamedTuple):
    """Node ``v`` has the edges from ``starts[v]`` to ``starts[v + 1]``.

    ``ends`` are their positions in the fixed layer, strictly rising; ``weights`` are positive. A
    crossing costs the product of two weights.
    """

    starts: Ints
    ends: Ints
    weights: Ints

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    @property
    def owners(self) -> Ints:
        """The node of each edge."""
        return np.repeat(np.arange(self.node_count), np.diff(self.starts))

    @property
    def degrees(self) -> Ints:
        return np.bincount(self.owners, self.weights, self.node_count).astype(np.int64)

    @property
    def barycenters(self) -> Floats:
        moments = np.bincount(self.owners, self.weights * self.ends, self.node_count)
        return moments / np.maximum(self.degrees, 1)

    def taken(self, nodes: Ints) -> "FreeLayer":
        """Return the layer of just these nodes, in this order."""
        counts = self.starts[nodes + 1] - self.starts[nodes]
        starts = np.concatenate([[0], np.cumsum(counts)])
        edges = np.repeat(self.starts[nodes] - starts[:-1], counts) + np.arange(starts[-1])
        return FreeLayer(starts, self.ends[edges], self.weights[edges])

    def crossings(self, order: Ints) -> int:
        """Count the inversions of the fixed ends, in O(m log m)."""
        layer = self.taken(order)
        return count_inversions(np.unique(layer.ends, return_inverse=True)[1], layer.weights)


def free_layer(node_count: int, nodes: Ints, ends: Ints, weights: Ints | None = None) -> FreeLayer:
    """Gather edges by their free node, adding up parallel ones."""
    weights = np.ones(len(nodes), np.int64) if weights is None else weights
    if weights.sum() > _MOST_WEIGHT:
        raise InputError(f"the edge weights of two layers add up to more than {_MOST_WEIGHT:,}")
    nodes, ends, weights = nodes[weights > 0], ends[weights > 0], weights[weights > 0]
    width = ends.max(initial=0) + 1
    pairs, pair_of_edge = np.unique(nodes * width + ends, return_inverse=True)
    starts = np.searchsorted(pairs // width, np.arange(node_count + 1))
    return FreeLayer(starts, pairs % width, np.bincount(pair_of_edge, weights).astype(np.int64))


def twin_classes(layer: FreeLayer) -> Ints:
    """Number the nodes so that twins, whose edges are the same up to a factor, share a number.

    Some optimal order keeps twins together: all can move to the place of the best placed one.
    """
    divisors = np.zeros(layer.node_count, np.int64)
    np.gcd.at(divisors, layer.owners, layer.weights)
    shapes = np.column_stack([layer.ends, layer.weights // divisors[layer.owners]]).tobytes()
    cuts = (layer.starts * 16).tolist()
    classes: dict[bytes, int] = {}
    nodes = range(layer.node_count)
    numbers = [classes.setdefault(shapes[cuts[v] : cuts[v + 1]], len(classes)) for v in nodes]
    return np.array(numbers, np.int64)


@inner
def pair_crossings(layer: FreeLayer, left: int, right: int) -> int:
    """Count the crossings between the edges of two nodes that stand in this order."""
    total = passed = 0
    other = layer.starts[right]
    for edge in range(layer.starts[left], layer.starts[left + 1]):
        while other < layer.starts[right + 1] and layer.ends[other] < layer.ends[edge]:
            passed += layer.weights[other]
            other += 1
        total += layer.weights[edge] * passed
    return total


@inner
def swap_cost(layer: FreeLayer, left: int, right: int) -> int:
    """Return how many more crossings two neighbouring nodes have once they are swapped."""
    return pair_crossings(layer, right, left) - pair_crossings(layer, left, right)
