"""Crossings between two layers."""

from collections.abc import Iterable, Sequence

import numpy as np

from lagen.layered.counting.bilayer import make_bilayer
from lagen.layered.counting.methods import CountingMethod, counter


def count_crossings(
    edges: Iterable[Sequence[float]],
    weights: Iterable[int] | None = None,
    *,
    method: CountingMethod = "barth-juenger-mutzel",
) -> int:
    """Count the crossings of edges between two layers, given as (upper, lower) positions.

    A crossing counts as the product of its two edges' weights.

    >>> count_crossings([(0, 1), (1, 0), (2, 0)], [5, 1, 2])
    15
    """
    return counter(method)(make_bilayer(edges, weights)[0])


def list_crossings(edges: Iterable[Sequence[float]]) -> list[tuple[int, int]]:
    """List the pairs of edges that cross, as sorted pairs of indices, by Sander's sweep.

    >>> list_crossings([(0, 1), (1, 0), (2, 0)])
    [(0, 1), (0, 2)]
    """
    from lagen.layered.counting.sander import crossing_pairs

    bilayer, order = make_bilayer(edges)
    return sorted(map(tuple, np.sort(order[crossing_pairs(bilayer)], axis=1).tolist()))
