"""Counting with the accumulator tree of Barth, Jünger and Mutzel (2002), as the layouts do."""

from lagen.layered.counting.bilayer import Bilayer
from lagen.layered.ordering.model.accumulator import count_inversions


def count(bilayer: Bilayer) -> int:
    """Count the inversions of the lower ends, in O(E log V) for V nodes on the smaller layer."""
    return count_inversions(bilayer.lowers, bilayer.weights)
