"""A proper layered graph, its strands and its independent pieces."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.digraph import connected_components, group_by
from lagen.layered.model.dummies import sort_slots
from lagen.solvers.one_sided.layer import free_layer

_NO_RULES = np.empty((0, 4), np.int64)


class Levels(NamedTuple):
    """Slots on levels, joined by segments from ``uppers`` to ``lowers`` on the next level.

    No two segments have the same ends. A crossing costs the product of their positive weights.
    """

    levels: Ints
    uppers: Ints
    lowers: Ints
    weights: Ints
    #: Rows ``(a, b, c, d)`` of slots: a is left of b if and only if c is left of d, or, where c and
    #: d are -1, in any case.
    rules: Ints = _NO_RULES

    def positions(self, keys: Ints | Floats) -> Ints:
        """Number the slots of each level by rising key."""
        return sort_slots(self.levels, keys.astype(float))[1]

    def crossings(self, positions: Ints) -> int:
        # With all the levels in one row, segments of different gaps never cross.
        places = np.empty(len(positions), np.int64)
        places[np.lexsort((positions, self.levels))] = np.arange(len(positions))
        layer = free_layer(len(places), places[self.lowers], places[self.uppers], self.weights)
        return layer.crossings(np.arange(len(places)))

    def obeyed(self, positions: Ints) -> Bools:
        """Mark the rules that an order keeps."""
        a, b, c, d = positions[self.rules].T
        obeyed: Bools = (a < b) == ((c < d) | (self.rules[:, 2] < 0))
        return obeyed

    def cycle_bound(self) -> int:
        """Count the independent cycles between two levels, each of which costs a crossing."""
        count = len(self.levels)
        trees = connected_components(2 * count, self.uppers, count + self.lowers).max() + 1
        return int(len(self.uppers) - 2 * count + trees)


class Strands(NamedTuple):
    """Longest paths whose inner slots have just two segments, of one weight.

    An end is a slot's number if that slot has other segments, and else ``-1 - level``: loose ends
    on one level can take each other's place, as if they hung from one node.
    """

    inner: Bools
    of_segment: Ints
    tops: Ints
    bottoms: Ints


def strands(graph: Levels) -> Strands:
    count, segments = len(graph.levels), np.arange(len(graph.uppers))
    above, below = np.zeros((2, count), np.int64)
    above[graph.lowers], below[graph.uppers] = segments, segments
    ins, outs = (np.bincount(ends, minlength=count) for ends in (graph.lowers, graph.uppers))
    inner = (ins == 1) & (outs == 1)
    inner[inner] = graph.weights[above[inner]] == graph.weights[below[inner]]
    of_segment = connected_components(len(segments), above[inner], below[inner])
    names = np.where(ins + outs == 1, -1 - graph.levels, np.arange(count))
    tops, bottoms = np.zeros((2, of_segment.max(initial=-1) + 1), np.int64)
    for found, ends in ((tops, graph.uppers), (bottoms, graph.lowers)):
        found[of_segment[~inner[ends]]] = names[ends[~inner[ends]]]
    return Strands(inner, of_segment, tops, bottoms)


def pieces(graph: Levels) -> Iterator[tuple[Ints, Levels]]:
    """Yield the slots and the graph of each component; side by side they do not cross."""
    if len(graph.rules):
        yield np.arange(len(graph.levels)), graph
        return
    components = connected_components(len(graph.levels), graph.uppers, graph.lowers)
    count = int(components.max(initial=-1)) + 1
    slot_starts, all_slots = group_by(components, count)
    segment_starts, all_segments = group_by(components[graph.uppers], count)
    for component in range(count):
        slots = all_slots[slot_starts[component] : slot_starts[component + 1]]
        segments = all_segments[segment_starts[component] : segment_starts[component + 1]]
        uppers, lowers = (np.searchsorted(slots, ends[segments]) for ends in graph[1:3])
        yield slots, Levels(graph.levels[slots], uppers, lowers, graph.weights[segments])
