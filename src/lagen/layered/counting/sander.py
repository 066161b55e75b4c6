"""The sweep of Sander (1995), which meets every crossing: O(E + C) for C crossings.

Nodes are split until each has one edge. The sweep visits the first upper end, the first lower end,
the second upper end and so on. An edge is *open* from the first of its ends to the second, and a
list for each layer holds the edges that were opened there, oldest first.
"""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.layered.counting.bilayer import Bilayer

_END = -1


def count(bilayer: Bilayer) -> int:
    return _sweep(_by_lower_end(bilayer), bilayer.weights, np.empty((0, 2), np.int64))


def crossing_pairs(bilayer: Bilayer) -> Ints:
    """Return the two edges of each crossing."""
    ones = np.ones_like(bilayer.weights)
    pairs = np.empty((count(bilayer._replace(weights=ones)), 2), np.int64)
    _sweep(_by_lower_end(bilayer), ones, pairs)
    return pairs


def _by_lower_end(bilayer: Bilayer) -> Ints:
    return group_by(bilayer.lowers, len(bilayer.lowers))[1]


@kernel
def _sweep(by_lower_end: Ints, weights: Ints, pairs: Ints) -> int:
    """Return the weighted count, and fill ``pairs`` unless it is empty."""
    edges = len(weights)
    # The two entries after the edges' own are the lists' heads.
    nexts = np.full(edges + 2, _END)
    lasts = np.arange(edges, edges + 2)
    is_open = np.zeros(edges, np.bool_)
    total = 0
    for step in range(2 * edges):
        layer = step % 2
        edge = by_lower_end[step // 2] if layer else step // 2
        if not is_open[edge]:
            is_open[edge] = True
            nexts[lasts[layer]] = edge
            lasts[layer] = edge
            continue
        # It crosses all that were opened on this layer, and those before it on its own list.
        total, _ = _cross(edge, edges + layer, nexts, weights, pairs, total)
        total, before = _cross(edge, edges + 1 - layer, nexts, weights, pairs, total)
        nexts[before] = nexts[edge]
        if lasts[1 - layer] == edge:
            lasts[1 - layer] = before
    return total


@inner
def _cross(
    edge: int, other: int, nexts: Ints, weights: Ints, pairs: Ints, total: int
) -> tuple[int, int]:
    """Walk a list up to the edge or its end. Return the new total and the last entry passed."""
    while nexts[other] != edge and nexts[other] != _END:
        other = nexts[other]
        if len(pairs):
            pairs[total, 0], pairs[total, 1] = edge, other
        total += weights[edge] * weights[other]
    return total, other
