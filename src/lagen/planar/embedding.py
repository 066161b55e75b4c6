"""Combinatorial embeddings, and the planarity test that finds one.

Edge ``e`` is two darts: ``2e`` leaves its tail and ``2e + 1`` leaves its head, so ``dart ^ 1`` is
the same edge the other way. Left, right and clockwise are meant as seen in the picture.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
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
        for darts in cycles(self.clockwise):
            around[self.origin[darts[0]]] = darts
        return around

    def faces(self) -> list[list[int]]:
        """Return each face as the walk of darts that have it on their left."""
        return cycles(self.clockwise[np.arange(len(self.origin)) ^ 1])


def dart_origins(tails: Ints, heads: Ints) -> Ints:
    """Return the node that each dart leaves."""
    return np.column_stack([tails, heads]).astype(np.int64).ravel()


def cycles(permutation: Ints) -> list[list[int]]:
    """Return the cycles of a permutation, each from its lowest element."""
    following = permutation.tolist()
    found = []
    for element in range(len(following)):
        cycle = []
        while following[element] >= 0:
            cycle.append(element)
            following[element], element = -1, following[element]
        if cycle:
            found.append(cycle)
    return found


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
    ends = origin.tolist()
    bundles: dict[tuple[int, int], list[int]] = {}
    around: list[list[int]] = [[] for _ in range(node_count)]
    for dart in range(0, len(ends), 2):
        tail, head = ends[dart], ends[dart + 1]
        if tail == head:
            around[tail] += dart, dart + 1
        elif tail < head:
            bundles.setdefault((tail, head), []).append(dart)
        else:
            bundles.setdefault((head, tail), []).append(dart + 1)
    simple_origin = np.array(list(bundles), np.int64).ravel()
    clockwise = planar_rotation(node_count, simple_origin)
    if clockwise is None:
        return None
    parallel = list(bundles.values())
    for rotation in cycles(clockwise):
        darts = around[simple_origin[rotation[0]]]
        for simple in rotation:
            bundle = parallel[simple >> 1]
            darts += [dart ^ 1 for dart in reversed(bundle)] if simple & 1 else bundle
    return Embedding(node_count, origin, from_cycles(len(ends), around))
