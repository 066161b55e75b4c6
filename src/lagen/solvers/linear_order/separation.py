"""Finds the cycles of which a fractional solution reverses less than one arc."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.heap import Heap, empty_heap, lower_key, pop_least
from lagen.solvers.linear_order.preferences import FORCED, Preferences, positions
from lagen.solvers.program import Rows

_SLICE_WORK = 5_000_000
_MOST_ENTRIES = 500_000
_LEAST_VIOLATION = 1e-3


class _Search(NamedTuple):
    """Dijkstra's state: ``via`` is the arc that reached a node, ``seen`` lists those reached."""

    lengths: Floats
    position: Ints
    heap: Heap
    via: Ints
    seen: Ints


def violated_cycles(
    graph: Preferences, reversal: Floats, crowding: Floats, order: Ints, go_on: Callable[[], bool]
) -> Rows:
    """Return, for each arc that points backward in ``order``, its most violated cycle, if any.

    Every cycle enters its leftmost node by a backward arc, so one shortest-path search from each
    node over those to its right misses none. Among equally violated cycles it prefers those with
    few arcs, which makes them 3-cycles where possible, and little ``crowding`` (from 0 to 1).
    O(n m log n).
    """
    count = graph.node_count
    lengths = np.zeros(len(graph.tails))
    lengths[: len(reversal)] = reversal + (1 + 3 * crowding) * (0.1 / max(count, 100))
    via, seen = np.empty((2, count), np.int64)
    search = _Search(lengths, positions(order), empty_heap(count), via, seen)
    sources = np.unique(graph.heads[graph.backward(order)])
    step = max(1, _SLICE_WORK // len(graph.tails))
    room = np.empty(2 * count + min(count * len(graph.tails), _MOST_ENTRIES), np.int64)
    ends = np.zeros(len(graph.tails) + 1, np.int64)
    cycles = Rows.of([])
    for first in range(0, len(sources), step):
        if not go_on() or len(cycles.variables) > _MOST_ENTRIES:
            break
        found = _cycles_from(graph, search, reversal, sources[first : first + step], ends, room)
        arcs, least = room[: ends[found]], np.ones(found, np.int64)
        cycles = cycles.joined(Rows(ends[: found + 1], arcs, np.ones_like(arcs), least))
    return cycles


@kernel
def _cycles_from(
    graph: Preferences, search: _Search, reversal: Floats, sources: Ints, ends: Ints, arcs: Ints
) -> int:
    """Write the free arcs of violated cycles while there is room, and count the cycles."""
    found = 0
    for source in sources:
        reached = _shortest_paths(graph, search, source)
        for entry in range(graph.middles[source], graph.starts[source + 1]):
            end = ends[found]
            if search.heap.keys[graph.neighbours[entry]] == np.inf or end + reached > len(arcs):
                continue
            arc, total = graph.incident[entry], 0.0
            while arc >= 0:
                if graph.weights[arc] != FORCED:
                    arcs[end] = arc
                    end += 1
                    total += reversal[arc]
                arc = search.via[graph.tails[arc]]
            if total < 1 - _LEAST_VIOLATION:
                found += 1
                ends[found] = end
        for index in range(reached):
            search.heap.keys[search.seen[index]] = np.inf
    return found


@inner
def _shortest_paths(graph: Preferences, search: _Search, source: int) -> int:
    heap, position = search.heap, search.position
    lower_key(heap, source, 0.0)
    search.via[source], reached = -1, 0
    while heap.size[0]:
        node = search.seen[reached] = pop_least(heap)
        reached += 1
        for entry in range(graph.starts[node], graph.middles[node]):
            arc, head = graph.incident[entry], graph.neighbours[entry]
            length = heap.keys[node] + search.lengths[arc]
            if length < min(heap.keys[head], 1.0) and position[head] > position[source]:
                search.via[head] = arc
                lower_key(heap, head, length)
    return reached
