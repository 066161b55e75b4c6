"""Counting by the definition."""

from lagen.algorithms.compiled import kernel
from lagen.layered.counting.bilayer import Bilayer


@kernel
def count(bilayer: Bilayer) -> int:
    """Test every pair of edges, in O(E²)."""
    uppers, lowers, weights = bilayer
    total = 0
    for edge in range(len(weights)):
        for other in range(edge):
            if uppers[other] < uppers[edge] and lowers[other] > lowers[edge]:
                total += weights[other] * weights[edge]
    return total
