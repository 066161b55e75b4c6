"""Counting the inversions of the lower ends by natural merge sort."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.counting.bilayer import Bilayer

_LOWER, _WEIGHT = 0, 1


def count(bilayer: Bilayer) -> int:
    """Merge the R rising runs two by two, in O(E log R)."""
    edges = np.column_stack((bilayer.lowers, bilayer.weights))
    return _sort(edges, np.empty_like(edges))


@kernel
def _sort(edges: Ints, spare: Ints) -> int:
    total = 0
    while _run_end(edges, 0) < len(edges):
        start = 0
        while start < len(edges):
            middle = _run_end(edges, start)
            end = _run_end(edges, middle)
            total += _merge(edges, spare, start, middle, end)
            start = end
        edges, spare = spare, edges
    return total


@inner
def _run_end(edges: Ints, start: int) -> int:
    end = min(start + 1, len(edges))
    while end < len(edges) and edges[end - 1, _LOWER] <= edges[end, _LOWER]:
        end += 1
    return end


@inner
def _merge(edges: Ints, merged: Ints, start: int, middle: int, end: int) -> int:
    """An edge of the left run crosses those of the right run that were taken before it."""
    left, right = start, middle
    total = passed = 0
    for place in range(start, end):
        if right == end or (left < middle and edges[left, _LOWER] <= edges[right, _LOWER]):
            taken, left = left, left + 1
            total += passed * edges[taken, _WEIGHT]
        else:
            taken, right = right, right + 1
            passed += edges[taken, _WEIGHT]
        merged[place, _LOWER], merged[place, _WEIGHT] = edges[taken, _LOWER], edges[taken, _WEIGHT]
    return total
