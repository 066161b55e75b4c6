"""Finds sets of crossing variables of which one must be 1, for the LP relaxation.

Literals are the nodes of a graph, in which a crossing variable joins the two that it keeps equal
while it is 0. A path from a literal to its negation is a conflict: an odd cycle of the vertex
exchange graph (Healy and Kuusik, 1999). So is a tree that joins "u left of v", "v left of w" and
"w left of u", which cannot all be equal.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.heap import Heap, empty_heap, lower_key, pop_least
from lagen.layered.ordering.exact.formulation import Formulation
from lagen.solvers.program import Rows

_ROUND_WORK = 3_000_000
_ROUND_ENTRIES = 200_000
_MOST = 0.99
_A_CENTRE = 8
_FIRST_TOLL, _LAST_TOLL = 0.1, 1e-4


class _Graph(NamedTuple):
    """Entries from ``starts[literal]`` on name a neighbour and the crossing variable between.

    ``matrix`` holds the levels' matrices of literals end to end. A literal's cells are listed from
    ``cell_starts[literal]`` on, as where the matrix rows of u and v start and the level's width.
    """

    starts: Ints
    neighbours: Ints
    crossings: Ints
    matrix: Ints
    cell_starts: Ints
    cells: Ints


class _Search(NamedTuple):
    """Dijkstra's state. ``distances`` is infinite for a literal that is not settled."""

    lengths: Floats
    heap: Heap
    distances: Floats
    parents: Ints
    via: Ints
    settled: Ints
    taken: Ints


class Conflicts:
    """Searches from one literal after another, going on each round where the last one ended."""

    def __init__(self, formulation: Formulation, random: np.random.Generator) -> None:
        count = 2 * formulation.order_variables
        first, second = formulation.crossing_literals.T
        starts, entries = group_by(np.concatenate([first, second, first ^ 1, second ^ 1]), count)
        neighbours = np.concatenate([second, first, second ^ 1, first ^ 1])[entries]
        matrices, cells, base = [], [], 0
        for slots, literals in formulation.rows():
            width = len(slots)
            u, v = np.divmod(np.arange(width**2), max(width, 1))
            cells.append(np.column_stack([base + u * width, base + v * width, (u != v) * width]))
            matrices.append(literals.ravel())
            base += width**2
        matrix = np.concatenate(matrices)
        cell_starts, listed = group_by(matrix, count)
        self._graph = _Graph(
            starts,
            neighbours,
            entries % len(first),
            matrix,
            cell_starts,
            np.concatenate(cells)[listed],
        )
        # What a path pays for each variable on it: short conflicts are the strong ones.
        self._toll = _FIRST_TOLL
        self._centres = 2 * random.permutation(np.unique(formulation.crossing_literals // 2))

    def violated(self, values: Floats, crowding: Floats) -> Rows:
        """Return conflicts whose variables add up to less than 1, the less crowded ones first."""
        count = len(self._graph.starts) - 1
        lengths = values + (1 + crowding) * self._toll
        work = np.zeros((4, count), np.int64)
        search = _Search(lengths, empty_heap(count), np.full(count, np.inf), *work)
        ends = np.zeros(_A_CENTRE * len(self._centres) + 1, np.int64)
        room = np.empty(_ROUND_ENTRIES + _A_CENTRE * count, np.int64)
        tried, found = _separate(self._graph, search, self._centres, ends, room)
        self._centres = np.roll(self._centres, -tried)
        listed, pieces = room[: ends[found]].tolist(), pairwise(ends[: found + 1].tolist())
        cuts = {tuple(sorted(set(listed[start:end]))) for start, end in pieces}
        if len(cuts) < tried:
            self._toll = max(0.7 * self._toll, _LAST_TOLL)
        return Rows.of([(cut, [1] * len(cut), 1) for cut in sorted(cuts)])


@kernel
def _separate(
    graph: _Graph, search: _Search, centres: Ints, ends: Ints, room: Ints
) -> tuple[int, int]:
    """Write conflicts until the round's work is done. Count the centres and the conflicts."""
    heap, work, found = search.heap, 0, 0
    for tried, centre in enumerate(centres):
        if work > _ROUND_WORK or ends[found] > _ROUND_ENTRIES:
            return tried, found
        lower_key(heap, centre, 0.0)
        search.parents[centre], reached, enough = -1, 0, found + _A_CENTRE
        while heap.size[0] and found < enough:
            literal = search.settled[reached] = pop_least(heap)
            search.distances[literal] = heap.keys[literal]
            reached += 1
            length, one, other = _partners(graph, search.distances, literal)
            if length < _MOST:
                found += 1
                ends[found] = ends[found - 1]
                for leaf in (literal, one, other):
                    ends[found] = _take_path(search, leaf, found, room, ends[found])
            work += _relax(graph, search, literal)
        _reset(search, reached)
    return len(centres), found


@inner
def _partners(graph: _Graph, distances: Floats, literal: int) -> tuple[float, int, int]:
    """Return the length of the shortest conflict of a literal with settled ones, and those."""
    one = other = literal ^ 1
    least = distances[one]
    for cell in range(graph.cell_starts[literal], graph.cell_starts[literal + 1]):
        row_u, row_v = graph.cells[cell, 0], graph.cells[cell, 1]
        for w in range(graph.cells[cell, 2]):
            onward, back = graph.matrix[row_v + w], graph.matrix[row_u + w] ^ 1
            if distances[onward] + distances[back] < least:
                least, one, other = distances[onward] + distances[back], onward, back
    return least + distances[literal], one, other


@inner
def _relax(graph: _Graph, search: _Search, literal: int) -> int:
    for entry in range(graph.starts[literal], graph.starts[literal + 1]):
        neighbour, crossing = graph.neighbours[entry], graph.crossings[entry]
        length = search.distances[literal] + search.lengths[crossing]
        if length < min(search.heap.keys[neighbour], _MOST):
            search.parents[neighbour], search.via[neighbour] = literal, crossing
            lower_key(search.heap, neighbour, length)
    return int(10 + graph.starts[literal + 1] - graph.starts[literal])


@inner
def _take_path(search: _Search, leaf: int, mark: int, room: Ints, end: int) -> int:
    while search.parents[leaf] >= 0 and search.taken[leaf] != mark:
        search.taken[leaf], room[end] = mark, search.via[leaf]
        leaf, end = search.parents[leaf], end + 1
    return end


@inner
def _reset(search: _Search, reached: int) -> None:
    heap = search.heap
    for index in range(reached):
        heap.keys[search.settled[index]] = search.distances[search.settled[index]] = np.inf
    for slot in range(heap.size[0]):
        heap.keys[heap.nodes[slot]], heap.slots[heap.nodes[slot]] = np.inf, -1
    heap.size[0] = 0
