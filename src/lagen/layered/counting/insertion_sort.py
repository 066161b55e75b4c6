"""Counting the inversions of the lower ends by insertion sort."""

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.counting.bilayer import Bilayer


def count(bilayer: Bilayer) -> int:
    """Each step of an edge past another is one crossing, so C crossings take O(E + C)."""
    return _sort(bilayer.lowers.copy(), bilayer.weights.copy())


@kernel
def _sort(lowers: Ints, weights: Ints) -> int:
    total = 0
    for edge in range(1, len(lowers)):
        lower, weight, place = lowers[edge], weights[edge], edge
        while place and lowers[place - 1] > lower:
            total += weight * weights[place - 1]
            lowers[place], weights[place] = lowers[place - 1], weights[place - 1]
            place -= 1
        lowers[place], weights[place] = lower, weight
    return total
