"""Counting with the accumulator tree of Barth, Jünger and Mutzel (2002), as the layouts do."""

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.counting.bilayer import Bilayer
from lagen.layered.ordering.model.accumulator import accumulator_for, add_to_tree, clear_tree


def count(bilayer: Bilayer) -> int:
    """Count the inversions of the lower ends, in O(E log V) for V nodes on the smaller layer."""
    width = int(bilayer.lowers.max(initial=0)) + 1
    return _count_inversions(bilayer.lowers, bilayer.weights, width, accumulator_for(width))


@kernel
def _count_inversions(sequence: Ints, weights: Ints, width: int, tree: Ints) -> int:
    leaves = clear_tree(tree, width)
    inversions = 0
    for index in range(len(sequence)):
        inversions += weights[index] * add_to_tree(tree, leaves + sequence[index], weights[index])
    return inversions
