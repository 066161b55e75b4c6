"""Counting crossings with the accumulator tree of Barth, Jünger and Mutzel (2002)."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inlined, inner
from lagen.layered.ordering.model.hierarchy import Hierarchy
from lagen.layered.ordering.model.ordering_graph import DOWN


@inlined
def accumulator_for(width: int) -> Ints:
    """Return an array that can hold the tree for a level of this width."""
    return np.zeros(4 * width + 2, np.int64)


@inner
def clear_tree(tree: Ints, width: int) -> int:
    """Empty a tree with at least ``width`` leaves, and return the index of the first."""
    leaves = 1
    while leaves < width:
        leaves *= 2
    for index in range(2 * leaves):
        tree[index] = 0
    return leaves


@inner
def add_to_tree(tree: Ints, leaf: int, weight: int) -> int:
    """Add weight to a leaf, and return the weight that the leaves to its right hold."""
    beyond = 0
    while leaf > 1:
        beyond += tree[leaf | 1] * (1 - (leaf & 1))
        tree[leaf] += weight
        leaf >>= 1
    return beyond


@inner
def crossings_below(hierarchy: Hierarchy, level: int, tree: Ints) -> int:
    """Count the weighted crossings between a level and the next in O(E log V)."""
    first, weights = hierarchy.first[DOWN], hierarchy.weights[DOWN]
    neighbours, positions = hierarchy.neighbours[DOWN], hierarchy.positions
    leaves = clear_tree(tree, hierarchy.widths[level + 1])
    start = hierarchy.row_starts[level]
    crossings = 0
    for slot in hierarchy.rows[start : start + hierarchy.widths[level]]:
        # Segments of one slot do not cross: all are looked up before any is added.
        last = first[slot + 1] - 1
        for entry in range(first[slot], last + 1):
            added = weights[entry] * (entry == last)
            crossings += weights[entry] * add_to_tree(
                tree, leaves + positions[neighbours[entry]], added
            )
        for entry in range(first[slot], last):
            add_to_tree(tree, leaves + positions[neighbours[entry]], weights[entry])
    return crossings
