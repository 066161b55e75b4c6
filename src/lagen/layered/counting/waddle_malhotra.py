"""The sweep of Waddle and Malhotra (1999): Sander's, with trees of sums in place of the lists."""

import numpy as np

from lagen.algorithms import fenwick
from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.layered.counting.bilayer import Bilayer


def count(bilayer: Bilayer) -> int:
    """Visit the nodes of the two layers by turns, in O(E log V)."""
    # Each end's step of the sweep. Even steps are on the upper layer.
    steps = np.concatenate((2 * bilayer.uppers, 2 * bilayer.lowers + 1))
    step_count = int(steps.max(initial=0)) + 1
    starts, ends = group_by(steps, step_count)
    others = np.roll(steps, len(bilayer.weights))[ends]
    trees = np.zeros((2, step_count // 2 + 2), np.int64)
    return _sweep(starts, others, np.tile(bilayer.weights, 2)[ends], trees)


@kernel
def _sweep(starts: Ints, others: Ints, weights: Ints, trees: Ints) -> int:
    """A layer's tree holds the weight of the open edges by the node at which they were opened."""
    total = 0
    for step in range(len(starts) - 1):
        here, opposite = trees[step % 2], trees[1 - step % 2]
        ends = range(starts[step], starts[step + 1])
        # Edges of one node do not cross: all that close here leave before any is looked at.
        for end in ends:
            if others[end] < step:
                fenwick.add(opposite, others[end] // 2, -weights[end])
        opened_here = fenwick.sum_before(here, step // 2)
        for end in ends:
            if others[end] < step:
                total += weights[end] * (
                    opened_here + fenwick.sum_before(opposite, others[end] // 2)
                )
            else:
                fenwick.add(here, step // 2, weights[end])
    return total
