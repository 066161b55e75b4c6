"""Prefix sums under updates, each in O(log n) (Fenwick, 1994).

A tree for n positions is an array of n + 1 zeros.
"""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel


@inner
def add(tree: Ints, position: int, weight: int) -> None:
    index = position + 1
    while index < len(tree):
        tree[index] += weight
        index += index & -index


@inner
def sum_before(tree: Ints, position: int) -> int:
    total = 0
    while position:
        total += tree[position]
        position &= position - 1
    return total


@inner
def select(tree: Ints, before: int) -> int:
    """Return the last position whose ``sum_before`` is at most this; no weight may be negative."""
    position, step = 0, 1
    while 2 * step < len(tree):
        step *= 2
    while step:
        if position + step < len(tree) and tree[position + step] <= before:
            position += step
            before -= tree[position]
        step //= 2
    return position


def count_inversions(sequence: Ints, weights: Ints) -> int:
    """Sum the products of the weights over all pairs whose earlier item is the greater."""
    return _count_inversions(sequence, weights, np.zeros(sequence.max(initial=0) + 2, np.int64))


@kernel
def _count_inversions(sequence: Ints, weights: Ints, tree: Ints) -> int:
    inversions = 0
    for index in range(len(sequence) - 1, -1, -1):
        inversions += weights[index] * sum_before(tree, sequence[index])
        add(tree, sequence[index], weights[index])
    return inversions
