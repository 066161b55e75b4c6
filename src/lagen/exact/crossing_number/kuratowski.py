"""Partial planarizations, and the Kuratowski subdivisions that they still hold."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.left_right.obstruction import branch_paths, find_obstruction
from lagen.planar.weighted import WeightedGraph


class Partial(NamedTuple):
    """A core with a node at each of some crossings. Segment ``s`` is the darts 2s and 2s + 1."""

    #: The node that each dart leaves. The crossings follow the core's own nodes.
    origin: Ints
    #: The core's edge that each dart is part of.
    edges: Ints
    #: The darts that leave node ``v`` are ``leaving[starts[v]:starts[v + 1]]``.
    starts: Ints
    leaving: Ints


class Subdivision(NamedTuple):
    """A K5 or K3,3 in a partial planarization. Paths without a common end are *opposite*.

    Opposite paths share no node. Other paths may: every drawing still has a crossing between
    two opposite paths (Hanani, 1934; Tutte, 1970).
    """

    #: The five or six branch nodes.
    branches: Ints
    #: The two ends of each path, as positions in ``branches``.
    ends: Ints
    #: Path ``p`` is the darts ``paths[p, :lengths[p]]``, in order from either end.
    paths: Ints
    lengths: Ints


def partial_planarization(core: WeightedGraph, crossings: list[list[int]]) -> Partial:
    """Make the crossings nodes, given their numbers, from 0 up, along each edge."""
    origin = []
    for tail, head, along in zip(core.tails.tolist(), core.heads.tolist(), crossings, strict=True):
        origin.append(tail)
        for crossing in along:
            origin += [core.node_count + crossing] * 2
        origin.append(head)
    edges = np.repeat(np.arange(len(crossings)), [2 * len(along) + 2 for along in crossings])
    starts = np.concatenate([[0], np.cumsum(np.bincount(origin))])
    return Partial(np.array(origin), edges, starts, np.argsort(origin, kind="stable"))


def find_subdivision(partial: Partial, random: np.random.Generator) -> Subdivision | None:
    """Return a random Kuratowski subdivision, or None if there is none."""
    node_count, origin = len(partial.starts) - 1, partial.origin.tolist()
    segments = find_obstruction(node_count, partial.origin, random.permutation(len(origin) // 2))
    if segments is None:
        return None
    branches, traced = branch_paths(segments, origin)
    ends = [(branches.index(origin[p[0]]), branches.index(origin[p[-1] ^ 1])) for p in traced]
    paths = np.zeros((10, node_count), np.int64)
    for row, path in zip(paths, traced, strict=False):
        row[: len(path)] = path
    return Subdivision(np.array(branches), np.array(ends), paths, np.array([*map(len, traced)]))
