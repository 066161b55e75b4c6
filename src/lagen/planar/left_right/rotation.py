"""The third search: turns the sides of the edges into their order around each node."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.planar.left_right.sides import is_planar
from lagen.planar.left_right.workspace import NONE, Records, Workspace, workspace_for


def planar_rotation(node_count: int, origin: Ints) -> Ints | None:
    """Return the next dart clockwise from each, or None if the loopless graph is not planar."""
    clockwise, counter = np.arange(len(origin)), np.arange(len(origin))
    edges = np.arange(len(origin) // 2)
    planar = _embed(workspace_for(node_count, origin), edges, clockwise, counter)
    return clockwise if planar else None


@kernel
def _embed(space: Workspace, edges: Ints, clockwise: Ints, counter: Ints) -> bool:
    if not is_planar(space, edges, len(edges)):
        return False
    nodes, arcs = space.nodes, space.arcs
    for edge in range(len(edges)):
        _settle_side(arcs, space.buckets, edge)
    for edge in range(len(edges)):
        if nodes[arcs[edge].source].first == edge:
            _sort_left_to_right(nodes, arcs, arcs[edge].source)
    for edge in range(len(edges)):
        root = nodes[arcs[edge].source]
        if root.height == 0 and root.cursor != NONE:
            root.anchor = arcs[root.cursor].dart
            _search(nodes, arcs, arcs[edge].source, clockwise, counter)
    return True


@inner
def _settle_side(arcs: Records, chain: Ints, edge: int) -> None:
    """Make the side absolute, for an edge and all that it refers to."""
    length = 0
    while arcs[edge].reference != NONE:
        chain[length], edge = edge, arcs[edge].reference
        length += 1
    while length > 0:
        length -= 1
        arc = arcs[chain[length]]
        arc.flipped, arc.reference = arc.flipped ^ arcs[arc.reference].flipped, NONE


@inner
def _sort_left_to_right(nodes: Records, arcs: Records, here: int) -> None:
    """List from a node's cursor its left edges from the inside out, then its right ones."""
    node = nodes[here]
    node.cursor = last = node.first
    edge, arcs[last].next = arcs[last].next, NONE
    while edge != NONE:
        arc = arcs[edge]
        following = arc.next
        if arc.flipped:
            arc.next, node.cursor = node.cursor, edge
        else:
            arc.next, arcs[last].next = NONE, edge
            last = edge
        edge = following


@inner
def _search(nodes: Records, arcs: Records, here: int, clockwise: Ints, counter: Ints) -> None:
    while nodes[here].cursor != NONE or nodes[here].parent != NONE:
        node = nodes[here]
        edge = node.cursor
        if edge == NONE:
            here = arcs[node.parent].source
            continue
        arc = arcs[edge]
        node.cursor, target, arrival = arc.next, nodes[arc.target], arc.dart ^ 1
        _put_before(clockwise, counter, arc.dart, node.anchor)
        if target.parent == edge:
            node.leftmost = node.branch = arc.dart
            target.anchor, here = arrival, arc.target
        elif arc.flipped:
            _put_before(clockwise, counter, arrival, target.leftmost)
            target.leftmost = arrival
        else:
            _put_before(clockwise, counter, arrival, clockwise[target.branch])


@inner
def _put_before(clockwise: Ints, counter: Ints, dart: int, successor: int) -> None:
    predecessor = counter[successor]
    clockwise[predecessor] = counter[successor] = dart
    clockwise[dart], counter[dart] = successor, predecessor
