"""A minimal non-planar subgraph, which is a subdivision of K5 or K3,3 (Kuratowski, 1930)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.planar.left_right.sides import is_planar
from lagen.planar.left_right.workspace import Workspace, workspace_for

_OPEN, _NEEDED, _DELETED = range(3)


class Remainder(NamedTuple):
    """The subgraph that is left so far."""

    origin: Ints
    #: Whether each edge is open, needed or deleted.
    states: Ints
    degrees: Ints
    #: The exclusive or of the darts that leave each node. It tells the last dart from the others.
    darts: Ints


def find_obstruction(node_count: int, origin: Ints, order: Ints) -> Ints | None:
    """Return the edges of a Kuratowski subdivision, or None if the loopless graph is planar.

    Edges are deleted from the end of the order unless that makes the graph planar, in blocks that
    grow while they can go. A subdivision of k edges takes O(k log m) tests of the shrinking graph.
    """
    states = np.full(len(order), _OPEN)
    rest = Remainder(origin, states, np.zeros(node_count, np.int64), np.zeros(node_count, np.int64))
    if _shrink(workspace_for(node_count, origin), rest, order, order.copy()):
        return np.flatnonzero(states == _NEEDED)
    return None


def branch_paths(edges: Ints, origin: list[int]) -> tuple[list[int], list[list[int]]]:
    """Return a subdivision's branch nodes, and the darts of each path from its earlier end."""
    around = defaultdict(list)
    for edge in edges.tolist():
        for dart in 2 * edge, 2 * edge + 1:
            around[origin[dart]].append(dart)
    branches = [node for node, darts in around.items() if len(darts) > 2]
    paths = []
    for start, branch in enumerate(branches):
        for dart in around[branch]:
            path = [dart]
            while len(onward := around[origin[path[-1] ^ 1]]) == 2:
                path.append(onward[onward[0] == path[-1] ^ 1])
            if start < branches.index(origin[path[-1] ^ 1]):
                paths.append(path)
    return branches, paths


@kernel
def _shrink(space: Workspace, rest: Remainder, order: Ints, edges: Ints) -> bool:
    """Decide all edges, or return False if the graph is planar."""
    count = len(edges)
    if is_planar(space, edges, count):
        return False
    for dart in range(2 * count):
        rest.degrees[rest.origin[dart]] += 1
        rest.darts[rest.origin[dart]] ^= dart
    block, needed = count // 4, 0
    while needed < count:
        block = min(block, count - needed)
        if not is_planar(space, edges, count - block):
            for at in range(count - block, count):
                _delete(rest, edges[at])
            block *= 2
        elif block > 1:
            block //= 2
            continue
        else:
            _keep_path(rest, edges[count - 1])
        needed = _collect(rest.states, _NEEDED, order, edges, 0)
        count = _collect(rest.states, _OPEN, order, edges, needed)
    return True


@inner
def _collect(states: Ints, state: int, order: Ints, edges: Ints, count: int) -> int:
    """Append the edges of one state to the first ``count``, and return the new count."""
    for at in range(len(order)):
        if states[order[at]] == state:
            edges[count] = order[at]
            count += 1
    return count


@inner
def _delete(rest: Remainder, edge: int) -> None:
    """Delete an edge, and the paths that it leaves dangling."""
    if rest.states[edge] != _DELETED:
        _unlink(rest, edge)
        for dart in range(2 * edge, 2 * edge + 2):
            node = rest.origin[dart]
            while rest.degrees[node] == 1:
                last = rest.darts[node]
                _unlink(rest, last >> 1)
                node = rest.origin[last ^ 1]


@inner
def _unlink(rest: Remainder, edge: int) -> None:
    rest.states[edge] = _DELETED
    for dart in range(2 * edge, 2 * edge + 2):
        rest.degrees[rest.origin[dart]] -= 1
        rest.darts[rest.origin[dart]] ^= dart


@inner
def _keep_path(rest: Remainder, edge: int) -> None:
    """Keep an edge that every subdivision needs, and so its whole path between branch nodes."""
    rest.states[edge] = _NEEDED
    for end in range(2 * edge, 2 * edge + 2):
        dart = end
        while rest.degrees[rest.origin[dart]] == 2:
            dart ^= rest.darts[rest.origin[dart]] ^ 1
            rest.states[dart >> 1] = _NEEDED
