"""The second search: puts each back edge on a side, relative to another edge.

An *interval* is a chain of back edges that must lie on one side. It is given by its lowest and its
highest edge, and each edge refers to the next lower one. A *conflict pair* is two intervals that
must lie on opposite sides.
"""

from typing import TypeAlias

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner
from lagen.planar.left_right.orientation import orient
from lagen.planar.left_right.workspace import NONE, Records, Workspace

Interval: TypeAlias = tuple[int, int]
_NOT_PLANAR = -1


@inner
def is_planar(space: Workspace, edges: Ints, count: int) -> bool:
    """Test the subgraph of the first ``count`` edges, of which none may be a loop."""
    orient(space, edges, count)
    for at in range(count):
        source = space.arcs[edges[at]].source
        if space.nodes[source].height == 0 and not _search(space, source):
            return False
    return True


@inner
def _search(space: Workspace, here: int) -> bool:
    """Take the edges from a root that are not yet taken, and tell if their constraints hold."""
    nodes, arcs, pairs = space.nodes, space.arcs, space.pairs
    size = 0
    while size != _NOT_PLANAR:
        edge = nodes[here].cursor
        if edge == NONE:
            edge = nodes[here].parent
            if edge == NONE:
                return True
            here = arcs[edge].source
            size = _retreat(arcs, pairs, size, edge, nodes[here].height)
        else:
            arc = arcs[edge]
            nodes[here].cursor, arc.bottom = arc.next, size
            if nodes[arc.target].parent == edge:
                here = arc.target
                continue
            arc.lowest_edge = edge
            size = _push(pairs, size, (NONE, NONE), (edge, edge))
        node = nodes[here]
        if arcs[edge].low < node.height:
            if edge == node.first:
                arcs[node.parent].lowest_edge = arcs[edge].lowest_edge
            else:
                size = _constrain(arcs, pairs, size, edge, node.parent)
    return False


@inner
def _constrain(arcs: Records, pairs: Ints, size: int, edge: int, parent: int) -> int:
    """Set an edge's returns against those of its elder siblings, and return the stack's size."""
    left = right = (NONE, NONE)
    while size > arcs[edge].bottom:
        size -= 1
        own, other = (pairs[size, 0], pairs[size, 1]), (pairs[size, 2], pairs[size, 3])
        if own[1] == NONE:
            own, other = other, own
        if other[1] != NONE:
            return _NOT_PLANAR
        if arcs[own[0]].low > arcs[parent].low:
            right = _joined(arcs, right, own)
        else:
            arcs[own[0]].reference = arcs[parent].lowest_edge
    low = arcs[edge].low
    while size > 0:
        clashing, other = _top(arcs, pairs, size)
        if _height(arcs, clashing[1]) <= low:
            break
        if _height(arcs, other[1]) > low:
            return _NOT_PLANAR
        size -= 1
        left, right = _joined(arcs, left, clashing), _joined(arcs, right, other)
    return _push(pairs, size, left, right)


@inner
def _retreat(arcs: Records, pairs: Ints, size: int, edge: int, height: int) -> int:
    """Drop the back edges that end at a tree edge's source, and return the stack's size."""
    while size > 0:
        top = size - 1
        for side in range(0, 4, 2):
            lowest, highest = pairs[top, side], pairs[top, side + 1]
            while _height(arcs, highest) == height:
                highest = arcs[highest].reference
            pairs[top, side + 1] = highest
            if highest == NONE and lowest != NONE:
                # Of two intervals that end together, the second is thus left without a reference.
                arcs[lowest].reference, pairs[top, side] = pairs[top, 2 - side], NONE
                arcs[lowest].flipped = arcs[lowest].reference != NONE
        if pairs[top, 1] != NONE or pairs[top, 3] != NONE:
            break
        size = top
    if arcs[edge].low < height:
        arcs[edge].reference = _top(arcs, pairs, size)[0][1]
    return size


@inner
def _top(arcs: Records, pairs: Ints, size: int) -> tuple[Interval, Interval]:
    """Return the intervals of the top pair, first the one that reaches higher."""
    top = size - 1
    left, right = (pairs[top, 0], pairs[top, 1]), (pairs[top, 2], pairs[top, 3])
    return (left, right) if _height(arcs, left[1]) > _height(arcs, right[1]) else (right, left)


@inner
def _height(arcs: Records, back_edge: int) -> int:
    height: int = NONE if back_edge == NONE else arcs[back_edge].low
    return height


@inner
def _joined(arcs: Records, upper: Interval, lower: Interval) -> Interval:
    if lower[1] == NONE:
        return upper
    if upper[1] == NONE:
        return lower
    arcs[upper[0]].reference = lower[1]
    return lower[0], upper[1]


@inner
def _push(pairs: Ints, size: int, left: Interval, right: Interval) -> int:
    if left[1] == NONE and right[1] == NONE:
        return size
    pairs[size, 0], pairs[size, 1] = left
    pairs[size, 2], pairs[size, 3] = right
    return size + 1
