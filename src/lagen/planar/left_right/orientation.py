"""The first search: directs the edges, and sorts those that leave a node from the outside in."""

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner
from lagen.planar.left_right.workspace import NONE, Records, Workspace


@inner
def orient(space: Workspace, edges: Ints, count: int) -> None:
    """Search the subgraph of the first ``count`` edges, in time linear in that number."""
    origin, nodes, arcs = space.origin, space.nodes, space.arcs
    for at in range(2 * count):
        node = nodes[origin[2 * edges[at >> 1] + (at & 1)]]
        node.height = node.parent = node.first = node.cursor = NONE
        arcs[edges[at >> 1]].dart = space.buckets[at] = NONE
    for at in range(2 * count):
        dart = 2 * edges[at >> 1] + (at & 1)
        node = nodes[origin[dart]]
        space.sibling[dart], node.cursor = node.cursor, dart
    for at in range(count):
        root = origin[2 * edges[at]]
        if nodes[root].height == NONE:
            _search(space, root)
    for at in range(2 * count):
        edge = space.buckets[2 * count - 1 - at]
        while edge != NONE:
            arc, node = arcs[edge], nodes[arcs[edge].source]
            following, arc.next = arc.next, node.first
            node.first = node.cursor = edge
            edge = following


@inner
def _search(space: Workspace, here: int) -> None:
    nodes, arcs = space.nodes, space.arcs
    nodes[here].height = 0
    while True:
        node = nodes[here]
        dart = node.cursor
        if dart == NONE:
            edge = node.parent
            if edge == NONE:
                return
            here = arcs[edge].source
        else:
            node.cursor, edge = space.sibling[dart], dart >> 1
            arc = arcs[edge]
            if arc.dart != NONE:
                continue
            arc.dart, arc.source, arc.target = dart, here, space.origin[dart ^ 1]
            arc.low = arc.second_low = node.height
            arc.reference, arc.flipped = NONE, 0
            target = nodes[arc.target]
            if target.height == NONE:
                target.height, target.parent, here = node.height + 1, edge, arc.target
                continue
            arc.low = target.height
        _finish(nodes, arcs, space.buckets, edge)


@inner
def _finish(nodes: Records, arcs: Records, buckets: Ints, edge: int) -> None:
    """File an edge by its nesting depth, and hand its low points on to the tree edge before it."""
    arc = arcs[edge]
    node = nodes[arc.source]
    depth = 2 * arc.low + (arc.second_low < node.height)
    arc.next, buckets[depth] = buckets[depth], edge
    if node.parent != NONE:
        parent = arcs[node.parent]
        if arc.low < parent.low:
            parent.low, parent.second_low = arc.low, min(parent.low, arc.second_low)
        else:
            above = arc.low if arc.low > parent.low else arc.second_low
            parent.second_low = min(parent.second_low, above)
