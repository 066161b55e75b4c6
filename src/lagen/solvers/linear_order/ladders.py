"""Finds violated Möbius ladders (Grötschel, Jünger and Reinelt, 1985).

Take an odd number k of cycles in a ring, each of which shares an arc, a rung, with the next. One
reversed arc breaks at most two of them, so (k + 1) / 2 are needed, where the LP gets by with k / 2.
As a cut this is half the sum of the cycles' rows, rounded up, which holds for any k cycles. The
violated ones are the odd cycles shorter than 1 in a graph on the rungs (Caprara and Fischetti,
1996), whose edges stand for the shortest cycles through two of them.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.heap import Heap, empty_heap, lower_key, pop_least
from lagen.solvers.linear_order.preferences import Preferences
from lagen.solvers.program import Rows

_SLICE_WORK = 20_000_000
_MOST_RUNGS, _MOST_DISTANCES, _MOST_LADDERS = 3000, 8_000_000, 1000
_NEGLIGIBLE = 0.02
# Every arc and every cycle costs a little, so the smaller of two equally violated ladders wins.
_ARC_LENGTH, _CYCLE_LENGTH = 0.0003, 0.002


class _RungGraph(NamedTuple):
    """The edges at rung ``r`` are those from ``starts[r]`` to ``starts[r + 1]``."""

    starts: Ints
    others: Ints
    lengths: Floats


class _Search(NamedTuple):
    """Dijkstra's state. ``depths`` count tree edges, and are -1 where a rung is not settled."""

    heap: Heap
    parents: Ints
    depths: Ints


def violated_ladders(
    graph: Preferences, reversal: Floats, random: np.random.Generator, go_on: Callable[[], bool]
) -> Rows:
    """Return ladders that a fractional solution violates, on some of its fractional arcs."""
    fractional = np.flatnonzero((reversal > _NEGLIGIBLE) & (reversal < 1 - _NEGLIGIBLE))
    most = min(_MOST_RUNGS, _MOST_DISTANCES // graph.node_count)
    rungs = random.permutation(fractional)[:most]
    lengths = np.zeros(len(graph.tails))
    lengths[: len(reversal)] = reversal
    lengths += _ARC_LENGTH * random.uniform(1, 2, len(lengths))
    sources, row_of = np.unique(graph.heads[rungs], return_inverse=True)
    paths = _shortest_paths(graph, lengths, sources, go_on)
    if paths is None:
        return Rows.of([])
    distances, previous = paths
    arc_between = csr_array((np.arange(len(lengths)), (graph.tails, graph.heads)))

    def ladder(ring: list[int]) -> tuple[list[int], list[int], int]:
        steps = []
        for pair in pairwise([*ring, ring[0]]):
            for start, goal in pair, pair[::-1]:
                node, tree = graph.tails[rungs[goal]], previous[row_of[start]]
                steps.append((node, graph.heads[rungs[goal]]))
                while tree[node] >= 0:
                    steps.append((tree[node], node))
                    node = tree[node]
        counts = Counter(arc_between[tuple(np.transpose(steps))].tolist())
        arcs = sorted(arc for arc in counts if arc < len(reversal))
        return arcs, [(counts[arc] + 1) // 2 for arc in arcs], (len(ring) + 1) // 2

    # What a cycle adds to a ring's length: its slack, and the values of its arcs but the two rungs.
    halves = (reversal[rungs, None] + 2 * distances[:, graph.tails[rungs]][row_of]).astype("f4")
    rings = _odd_cycles(halves + halves.T - 1, go_on)
    ladders = Rows.of([ladder(ring) for ring in rings])
    return ladders.chosen(ladders.slack(reversal) < -_NEGLIGIBLE / 2)


def _shortest_paths(
    graph: Preferences, lengths: Floats, sources: Ints, go_on: Callable[[], bool]
) -> tuple[Floats, Ints] | None:
    """Return, from each source, the distances below 1 and each node's predecessor."""
    short, count = lengths < 1, graph.node_count
    matrix = csr_array((lengths[short], (graph.tails[short], graph.heads[short])), (count, count))
    distances, previous = np.empty((len(sources), count)), np.empty((len(sources), count), np.int64)
    step = max(1, _SLICE_WORK // len(lengths))
    for first in range(0, len(sources), step):
        if not go_on():
            return None
        some = slice(first, first + step)
        found = dijkstra(matrix, indices=sources[some], return_predecessors=True, limit=1)
        distances[some], previous[some] = found
    return (distances, previous) if len(sources) else None


def _odd_cycles(lengths: Floats, go_on: Callable[[], bool]) -> Iterator[list[int]]:
    """Yield distinct odd cycles shorter than 1, at most one from each rung over the later ones."""
    count = len(lengths)
    np.fill_diagonal(lengths, 1)
    rungs, others = np.nonzero(lengths < 1 - _NEGLIGIBLE)
    graph = _RungGraph(
        np.searchsorted(rungs, np.arange(count + 1)),
        others.copy(),
        np.maximum(lengths[rungs, others], 0).astype(float) + _CYCLE_LENGTH,
    )
    search = _Search(empty_heap(count), np.empty(count, np.int64), np.empty(count, np.int64))
    seen: set[frozenset[int]] = set()
    for source in range(count):
        if len(seen) == _MOST_LADDERS or (source % 16 == 0 and not go_on()):
            return
        first, last = _closing_edge(graph, search, source)
        if first >= 0:
            ring = _tree_path(search, first, last)
            if frozenset(ring) not in seen:
                seen.add(frozenset(ring))
                yield ring


def _tree_path(search: _Search, first: int, last: int) -> list[int]:
    rising, falling = [first], [last]
    while rising[-1] != falling[-1]:
        deeper = rising if search.depths[rising[-1]] > search.depths[falling[-1]] else falling
        deeper.append(int(search.parents[deeper[-1]]))
    return rising + falling[-2::-1]


@kernel
def _closing_edge(graph: _RungGraph, search: _Search, source: int) -> tuple[int, int]:
    """Grow a shortest-path tree, and return the edge that closes its shortest odd walk, or -1."""
    heap, depths = search.heap, search.depths
    _reset(search)
    lower_key(heap, source, 0.0)
    least, first, last = 1 - _NEGLIGIBLE, -1, -1
    while heap.size[0]:
        rung = pop_least(heap)
        if 2 * heap.keys[rung] >= least:
            continue
        depths[rung] = 0 if rung == source else depths[search.parents[rung]] + 1
        for edge in range(graph.starts[rung], graph.starts[rung + 1]):
            other, length = graph.others[edge], heap.keys[rung] + graph.lengths[edge]
            if depths[other] >= 0:
                if (depths[other] + depths[rung]) % 2 == 0 and length + heap.keys[other] < least:
                    least, first, last = length + heap.keys[other], rung, other
            elif other > source and length < min(heap.keys[other], least / 2):
                search.parents[other] = rung
                lower_key(heap, other, length)
    return first, last


@inner
def _reset(search: _Search) -> None:
    for rung in range(len(search.depths)):
        search.heap.keys[rung], search.depths[rung] = np.inf, -1
