"""Combinatorial embeddings, and the planarity test that finds one.

Edge ``e`` is two darts: ``2e`` leaves its tail and ``2e + 1`` leaves its head, so ``dart ^ 1`` is
the same edge the other way. Left, right and clockwise are meant as seen in the picture.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.planar.left_right.rotation import planar_rotation


class Embedding(NamedTuple):
    """A rotation system. Loops, parallel edges, isolated nodes and components may occur."""

    node_count: int
    #: The node that each dart leaves.
    origin: Ints
    #: For each dart, the next one clockwise around the node that it leaves.
    clockwise: Ints

    def rotations(self) -> list[list[int]]:
        """Return the darts around each node in clockwise order, the lowest first."""
        around: list[list[int]] = [[] for _ in range(self.node_count)]
        origin = self.origin.tolist()
        for darts in cycles(self.clockwise):
            around[origin[darts[0]]] = darts
        return around

    def faces(self) -> list[list[int]]:
        """Return each face as the walk of darts that have it on their left."""
        return cycles(self.along_faces)

    @property
    def face_count(self) -> int:
        return len(packed_cycles(self.along_faces)[0]) - 1

    @property
    def along_faces(self) -> Ints:
        """For each dart, the next one of the face on its left."""
        return self.clockwise.take(np.arange(len(self.origin)) ^ 1)


def dart_origins(tails: Ints, heads: Ints) -> Ints:
    """Return the node that each dart leaves."""
    return np.column_stack([tails, heads]).astype(np.int64).ravel()


def cycles(permutation: Ints) -> list[list[int]]:
    """Return the cycles of a permutation, each from its lowest element."""
    starts, elements = packed_cycles(np.ascontiguousarray(permutation))
    listed = elements.tolist()
    return [listed[start:end] for start, end in pairwise(starts.tolist())]


@kernel
def packed_cycles(permutation: Ints) -> tuple[Ints, Ints]:
    """Return ``starts, elements``: cycle c is ``elements[starts[c]:starts[c + 1]]``."""
    size = len(permutation)
    starts, elements = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    is_seen, count, done = np.zeros(size, np.int64), 0, 0
    for first in range(size):
        element = first
        while not is_seen[element]:
            is_seen[element], elements[done] = 1, element
            element, done = permutation[element], done + 1
        if done > starts[count]:
            count += 1
            starts[count] = done
    return starts[: count + 1], elements


def from_cycles(size: int, listed: Iterable[Sequence[int]]) -> Ints:
    """Return the permutation with these cycles."""
    following = list(range(size))
    for cycle in listed:
        for position, element in enumerate(cycle):
            following[cycle[position - 1]] = element
    return np.array(following, np.int64)


def embed(node_count: int, tails: Ints, heads: Ints) -> Embedding | None:
    """Return a planar embedding, or None if there is none, in linear time (the left-right test).

    Parallel edges lie side by side, and a loop encloses nothing.
    """
    origin = dart_origins(tails, heads)
    clockwise = np.arange(len(origin))
    firsts, lasts = _bundle(node_count, origin, clockwise)
    simple = planar_rotation(node_count, origin[firsts])
    if simple is None:
        return None
    clockwise[lasts] = firsts[simple]
    _add_loops(node_count, origin, firsts, lasts, simple, clockwise)
    return Embedding(node_count, origin, clockwise)


@kernel
def _bundle(node_count: int, origin: Ints, clockwise: Ints) -> tuple[Ints, Ints]:
    """Put parallel edges side by side. Return the first and last dart at each end of each bundle.

    Bundles come as their first edges do, and leave their lower nodes.
    """
    count = len(origin) // 2
    lows, leaders = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for edge in range(count):
        lows[edge] = min(origin[2 * edge], origin[2 * edge + 1])
    starts, edges = group_by(lows, node_count)
    seen_from, leader_to = np.zeros(node_count, np.int64), np.zeros(node_count, np.int64)
    for low in range(node_count):
        for edge in edges[starts[low] : starts[low + 1]]:
            high = origin[2 * edge] + origin[2 * edge + 1] - low
            if seen_from[high] != low + 1:
                seen_from[high], leader_to[high] = low + 1, edge
            leaders[edge] = leader_to[high]
    firsts, lasts = np.zeros(len(origin), np.int64), np.zeros(len(origin), np.int64)
    numbers, used = np.zeros(count, np.int64), 0
    for edge in range(count):
        if origin[2 * edge] == origin[2 * edge + 1]:
            continue
        dart = 2 * edge + int(origin[2 * edge] != lows[edge])
        if leaders[edge] == edge:
            numbers[edge] = at = used
            firsts[at], lasts[at + 1], used = dart, dart ^ 1, used + 2
        else:
            at = numbers[leaders[edge]]
            clockwise[lasts[at]], clockwise[dart ^ 1] = dart, firsts[at + 1]
        lasts[at], firsts[at + 1] = dart, dart ^ 1
    return firsts[:used], lasts[:used]


@kernel
def _add_loops(
    node_count: int, origin: Ints, firsts: Ints, lasts: Ints, simple: Ints, clockwise: Ints
) -> None:
    """Put each node's loops one after another before its first bundle."""
    lowest, before = np.full(node_count, -1, np.int64), np.full(node_count, -1, np.int64)
    for at in range(len(simple) - 1, -1, -1):
        lowest[origin[firsts[at]]] = at
    for at in range(len(simple)):
        if lowest[origin[firsts[at]]] == simple[at]:
            before[origin[firsts[at]]] = lasts[at]
    for dart in range(0, len(origin), 2):
        node = origin[dart]
        if node == origin[dart + 1]:
            last = before[node] if before[node] >= 0 else dart
            clockwise[dart + 1], clockwise[last] = clockwise[last], dart
            clockwise[dart], before[node] = dart + 1, dart + 1
