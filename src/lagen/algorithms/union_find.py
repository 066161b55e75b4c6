"""Disjoint sets as a forest in one array (Tarjan, 1975)."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import inner, kernel


@inner
def find_root(parents: Ints, item: int) -> int:
    """Find an item's representative in a union-find forest, halving the path."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def spanning_forest(node_count: int, tails: Ints, heads: Ints) -> Bools:
    """Mark each edge that joins two trees of the edges before it (Kruskal, 1956)."""
    parents = np.zeros(node_count, np.int64)
    for node in range(node_count):
        parents[node] = node
    in_forest = np.zeros(len(tails), np.bool_)
    for edge in range(len(tails)):
        one, other = find_root(parents, tails[edge]), find_root(parents, heads[edge])
        parents[one], in_forest[edge] = other, one != other
    return in_forest
