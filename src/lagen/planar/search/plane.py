"""A drawing that compiled code changes in place: segments that meet at nodes and at crossings.

An edge's *ends* are its darts in the graph; *darts* here are those of its segments, which point
as the edge does. A crossing is just a ring of four darts, and faces are not stored at all.
"""

from typing import NamedTuple

from lagen.algorithms.arrays import Int32s, Ints
from lagen.algorithms.compiled import inner

NONE = -1
# The entries of Plane.counters.
COST, FREE, WORK, RANDOM, ZERO, NEXT_ZERO = range(6)


class Plane(NamedTuple):
    #: The node at each end.
    node_of: Ints
    #: The ends at node ``v`` are ``ends[first_end[v]:first_end[v + 1]]``.
    first_end: Ints
    ends: Ints
    weights: Ints
    #: The dart at each end, or NONE while its edge is not drawn.
    dart_at: Int32s
    #: The node that each dart leaves, or NONE at a crossing.
    origin: Int32s
    clockwise: Int32s
    anticlockwise: Int32s
    #: The edge of each segment.
    edge_of: Int32s
    #: A stack of the ``counters[FREE]`` unused segments.
    free: Int32s
    counters: Ints


@inner
def random_below(plane: Plane, bound: int) -> int:
    """Return a random number below a bound of up to 2**31 (Knuth's congruential generator)."""
    plane.counters[RANDOM] = plane.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return (int(plane.counters[RANDOM] >> 33) & 0x7FFFFFFF) * bound >> 31


@inner
def new_segment(plane: Plane, edge: int) -> int:
    plane.counters[FREE] -= 1
    segment = int(plane.free[plane.counters[FREE]])
    plane.edge_of[segment] = edge
    return segment


@inner
def link(plane: Plane, dart: int, following: int) -> None:
    plane.clockwise[dart] = following
    plane.anticlockwise[following] = dart


@inner
def attach(plane: Plane, end: int, dart: int, corner: int) -> None:
    """Let an edge end with ``dart``, just left of the dart ``corner`` unless that is NONE."""
    plane.dart_at[end] = dart
    plane.origin[dart] = plane.node_of[end]
    if corner == NONE:
        link(plane, dart, dart)
    else:
        link(plane, int(plane.anticlockwise[corner]), dart)
        link(plane, dart, corner)


@inner
def cross(plane: Plane, dart: int, leftward: int, rightward: int) -> int:
    """Split a dart by a crossing that two more darts leave; return the dart that continues it."""
    onward = 2 * new_segment(plane, int(plane.edge_of[dart >> 1])) + (dart & 1)
    _take_place(plane, onward ^ 1, dart ^ 1)
    link(plane, onward, rightward)
    link(plane, rightward, dart ^ 1)
    link(plane, dart ^ 1, leftward)
    link(plane, leftward, onward)
    plane.origin[onward] = plane.origin[dart ^ 1] = NONE
    plane.origin[leftward] = plane.origin[rightward] = NONE
    return onward


@inner
def remove_edge(plane: Plane, edge: int) -> None:
    """Take an edge out, and rejoin the segments that it crossed."""
    dart = int(plane.dart_at[2 * edge])
    link(plane, int(plane.anticlockwise[dart]), int(plane.clockwise[dart]))
    while plane.origin[dart ^ 1] == NONE:
        kept, dropped = int(plane.clockwise[dart ^ 1]), int(plane.anticlockwise[dart ^ 1])
        _release(plane, dart >> 1)
        dart = int(plane.clockwise[kept])
        _take_place(plane, kept, dropped ^ 1)
        _release(plane, dropped >> 1)
        plane.counters[COST] -= plane.weights[edge] * plane.weights[plane.edge_of[kept >> 1]]
    link(plane, int(plane.anticlockwise[dart ^ 1]), int(plane.clockwise[dart ^ 1]))
    _release(plane, dart >> 1)
    plane.dart_at[2 * edge] = plane.dart_at[2 * edge + 1] = NONE


@inner
def _release(plane: Plane, segment: int) -> None:
    plane.free[plane.counters[FREE]] = segment
    plane.counters[FREE] += 1


@inner
def _take_place(plane: Plane, dart: int, old: int) -> None:
    """Put a dart where another one of the same edge and direction was."""
    before, after = int(plane.anticlockwise[old]), int(plane.clockwise[old])
    link(plane, dart if before == old else before, dart)
    link(plane, dart, dart if after == old else after)
    plane.origin[dart] = plane.origin[old]
    if plane.origin[dart] != NONE:
        plane.dart_at[2 * plane.edge_of[dart >> 1] + (dart & 1)] = dart
