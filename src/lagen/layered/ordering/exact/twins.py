"""Merges twins: strands with the same ends, and slots with the same segments.

Twins can all follow the best placed of them, so some optimal order has them side by side. The
crossings among them are then the same in every order.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import connected_components
from lagen.layered.ordering.exact.levels import Levels, strands
from lagen.solvers.linear_order.preferences import positions as inverted


class _Merge(NamedTuple):
    """Each slot's class, and a key that orders a class so that its strands do not cross."""

    classes: Ints
    ties: Ints


class Twins:
    """Merges until no twins are left in ``graph``, and carries its orders back."""

    def __init__(self, graph: Levels) -> None:
        self._merges: list[_Merge] = []
        before = -1
        while before != len(graph.levels) and graph.is_plain:
            before = len(graph.levels)
            for find_twins in (_twin_strands, _twin_slots):
                self._merges.append(find_twins(graph))
                graph = _merged(graph, self._merges[-1].classes)
        self.graph = graph

    def expanded(self, keys: Ints) -> Ints:
        """Put the slots of each class side by side."""
        for classes, ties in reversed(self._merges):
            keys = inverted(np.lexsort((ties, keys[classes])))
        return keys


def _twin_strands(graph: Levels) -> _Merge:
    _, of_segment, tops, bottoms = strands(graph)
    names = np.column_stack([tops[of_segment], bottoms[of_segment], graph.levels[graph.uppers]])
    _, firsts, classes = np.unique(names, return_index=True, return_inverse=True, axis=0)
    leaders = firsts[classes]
    slots = np.concatenate([graph.uppers, graph.lowers])
    twins = np.concatenate([graph.uppers[leaders], graph.lowers[leaders]])
    ties = np.zeros_like(graph.levels)
    ties[slots] = np.tile(of_segment, 2)
    return _Merge(connected_components(len(graph.levels), slots, twins), ties)


def _twin_slots(graph: Levels) -> _Merge:
    segments: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for upper, lower, weight in np.column_stack(graph[1:4]).tolist():
        segments[upper].append((lower, weight))
        segments[lower].append((upper, weight))
    numbers: dict[object, int] = {}
    names = ((level, *sorted(segments[slot])) for slot, level in enumerate(graph.levels.tolist()))
    classes = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
    return _Merge(classes, np.zeros_like(classes))


def _merged(graph: Levels, classes: Ints) -> Levels:
    count = int(classes.max()) + 1
    levels = np.empty(count, np.int64)
    levels[classes] = graph.levels
    names = classes[graph.uppers] * count + classes[graph.lowers]
    names, segments = np.unique(names, return_inverse=True)
    weights = np.bincount(segments, graph.weights).astype(np.int64)
    return Levels(levels, names // count, names % count, weights)
