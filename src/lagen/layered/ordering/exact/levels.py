"""A proper layered graph, its strands and its independent pieces."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.digraph import connected_components, group_by, offsets
from lagen.algorithms.fenwick import count_inversions
from lagen.layered.model.dummies import sort_slots

_NO_RULES, _NO_PORTS, _NO_FLATS = (np.empty((0, width), np.int64) for width in (4, 2, 3))


class Levels(NamedTuple):
    """Slots on levels, joined by segments from ``uppers`` to ``lowers`` on the next level.

    Two segments have the same ends only if their ports differ. A crossing costs the product of
    their positive weights.
    """

    levels: Ints
    uppers: Ints
    lowers: Ints
    weights: Ints
    #: Rows ``(a, b, c, d)`` of slots: a is left of b if and only if c is left of d, or, where c and
    #: d are -1, in any case.
    rules: Ints = _NO_RULES
    #: Each segment's port at its upper and at its lower slot, or no rows if none can cross there.
    ports: Ints = _NO_PORTS
    #: Rows ``(a, b, weight)``: the flat edges, which arch over their level.
    flats: Ints = _NO_FLATS

    @property
    def is_plain(self) -> bool:
        return not (self.rules.size or self.ports.size or self.flats.size)

    def positions(self, keys: Ints | Floats) -> Ints:
        """Number the slots of each level by rising key."""
        return sort_slots(self.levels, keys.astype(float))[1]

    def crossings(self, positions: Ints) -> int:
        # With all the levels in one row, segments of different gaps never cross.
        places = np.empty(len(positions), np.int64)
        places[np.lexsort((positions, self.levels))] = np.arange(len(positions))
        ends = np.column_stack((places[self.uppers], places[self.lowers]))
        if self.ports.size:
            ends = _dense(ends * (np.ptp(self.ports) + 1) + self.ports)
        order = np.lexsort(ends.T[::-1])
        crossings = count_inversions(ends[order, 1], self.weights[order])
        return crossings + (self._flat_crossings(places) if self.flats.size else 0)

    def _flat_crossings(self, places: Ints) -> int:
        (lefts, rights), weights = np.sort(places[self.flats[:, :2]]).T, self.flats[:, 2]
        loads = offsets(np.bincount(places[self.lowers], self.weights, len(places)).astype(int))
        crossings = int(weights @ (loads[rights] - loads[lefts + 1]))
        for left, right, weight in zip(lefts, rights, weights.tolist(), strict=True):
            crossings += weight * int(
                weights @ ((left < lefts) & (lefts < right) & (right < rights))
            )
        return crossings

    def recount(self, positions: Ints) -> int | None:
        """Return the crossings of an order, or None if it is none or breaks a rule."""
        is_order = np.array_equal(self.positions(positions), positions)
        return self.crossings(positions) if is_order and self.obeyed(positions).all() else None

    def obeyed(self, positions: Ints) -> Bools:
        """Mark the rules that an order keeps."""
        a, b, c, d = positions[self.rules].T
        obeyed: Bools = (a < b) == ((c < d) | (self.rules[:, 2] < 0))
        return obeyed


def _dense(values: Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1].reshape(values.shape)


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
    if not graph.is_plain:
        yield from _runs_of_levels(graph)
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


def _runs_of_levels(graph: Levels) -> Iterator[tuple[Ints, Levels]]:
    """Split only between levels that nothing joins, since rules and flat edges span components."""
    is_joined = np.zeros(int(graph.levels.max()) + 1, np.int64)
    is_joined[graph.levels[graph.uppers]] = 1
    above, below = graph.levels[graph.rules[graph.rules[:, 2] >= 0, ::2]].T
    is_joined[above[above < below]] = 1
    runs = offsets(1 - is_joined)[graph.levels]
    count, numbers = int(runs.max()) + 1, np.full(len(runs) + 1, -1)
    by_run = [
        np.split(listed, starts[1:-1])
        for owners in (np.arange(len(runs)), graph.uppers, graph.rules[:, 0], graph.flats[:, 0])
        for starts, listed in [group_by(runs[owners], count)]
    ]
    for slots, segments, rules, flats in zip(*by_run, strict=True):
        if not slots.size:
            continue
        numbers[slots] = np.arange(len(slots))
        ports = graph.ports[segments] if graph.ports.size else _NO_PORTS
        yield (
            slots,
            Levels(
                graph.levels[slots] - graph.levels[slots].min(),
                numbers[graph.uppers[segments]],
                numbers[graph.lowers[segments]],
                graph.weights[segments],
                numbers[graph.rules[rules]],
                ports if ports.any() else _NO_PORTS,
                np.column_stack((numbers[graph.flats[flats, :2]], graph.flats[flats, 2])),
            ),
        )
