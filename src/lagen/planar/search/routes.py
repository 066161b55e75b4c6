"""Shortest paths through the faces of a ``Plane``, and edges drawn along them."""

from typing import NamedTuple

from lagen.algorithms.arrays import Int32s, Ints
from lagen.algorithms.compiled import inner
from lagen.planar.search.plane import (
    COST,
    FREE,
    NEXT_ZERO,
    NONE,
    WORK,
    ZERO,
    Plane,
    attach,
    cross,
    new_segment,
    random_below,
)

_WANTED = -2
_WORK_OF_STARTING = 12


class Frontier(NamedTuple):
    """The state of Dial's shortest-path search."""

    #: The distance of each dart's face plus ``counters[ZERO]``. Less is from an earlier search.
    label: Ints
    #: One dart of each face that the search reached.
    reached: Int32s
    #: For a node that the search is to find, the end left of which it first touched it.
    arrival: Int32s
    #: Lists of queued items, by distance modulo a power of two above every crossable weight.
    buckets: Int32s
    item_dart: Int32s
    item_next: Int32s


@inner
def explore(
    plane: Plane, frontier: Frontier, node: int, place: int, wanted: int, radius: int
) -> int:
    """Label faces by their distance from a node, or from the face of ``place`` if that is a dart.

    Stops at ``radius``, or once that many wanted nodes are found. Returns the number of faces.
    """
    label, buckets = frontier.label, frontier.buckets
    zero = plane.counters[ZERO] = plane.counters[NEXT_ZERO]
    queued, mask = _queue_start(plane, frontier, node, place), len(buckets) - 1
    taken = distance = faces = work = 0
    while taken < queued and wanted != 0:
        item = buckets[distance & mask]
        if item == NONE:
            distance += 1
            continue
        buckets[distance & mask] = frontier.item_next[item]
        taken += 1
        dart = frontier.reached[faces] = int(frontier.item_dart[item])
        faces += label[dart] < zero
        while label[dart] < zero:
            label[dart] = zero + distance
            edge, origin = plane.edge_of[dart >> 1], plane.origin[dart]
            if origin != NONE and frontier.arrival[origin] == _WANTED:
                frontier.arrival[origin] = 2 * edge + (dart & 1)
                wanted -= 1
            further = distance + plane.weights[edge]
            if further <= radius and label[dart ^ 1] < zero:
                _queue(frontier, queued, dart ^ 1, further & mask)
                queued += 1
            dart = int(plane.clockwise[dart ^ 1])
            work += 1
    plane.counters[NEXT_ZERO] = zero + distance + 1
    plane.counters[WORK] += work + _WORK_OF_STARTING + len(buckets) // 8
    return faces


@inner
def draw_fan(
    plane: Plane, frontier: Frontier, ends: Ints, first: int, last: int, place: int, radius: int
) -> bool:
    """Draw the missing edges among ``ends[first:last]``, all at one node, after a single search.

    A node without drawn edges goes into the face of ``place``. An edge whose shortest path is
    longer than ``radius`` stays out. Returns False if one had to for lack of free segments.
    """
    wanted, enough = 0, True
    for index in range(first, last):
        if plane.dart_at[ends[index]] == NONE:
            frontier.arrival[plane.node_of[ends[index] ^ 1]] = _WANTED
            wanted += 1
    explore(plane, frontier, plane.node_of[ends[first]], place, wanted, radius)
    start = random_below(plane, last - first)
    for index in range(last - first):
        end = ends[first + (start + index) % (last - first)]
        arrival = frontier.arrival[plane.node_of[end ^ 1]]
        frontier.arrival[plane.node_of[end ^ 1]] = NONE
        if arrival >= 0:
            enough &= _draw_edge(plane, frontier, end, int(plane.dart_at[arrival]))
    return enough


@inner
def _draw_edge(plane: Plane, frontier: Frontier, end: int, corner: int) -> bool:
    """Draw an edge from a corner at its far node down the labels to ``end``.

    Both halves of a face that it cuts keep their label, and each has a share of the way down. So
    the labels serve the next edge too, which never crosses this one.
    """
    label, edge = frontier.label, end >> 1
    distance = label[corner] - plane.counters[ZERO]
    if plane.counters[FREE] <= 2 * distance:
        return False
    plane.counters[COST] += plane.weights[edge] * distance
    # The way is found first, since a face cannot be walked while an edge dangles in it.
    way, steps, dart = frontier.item_dart, 0, corner
    while label[dart] > plane.counters[ZERO]:
        way[steps] = _way_down(plane, label, dart)
        dart, steps = int(way[steps]) ^ 1, steps + 1
    last_corner = _corner_at(plane, plane.node_of[end], dart)
    onward = _new_dart(plane, label, end, label[corner])
    attach(plane, end ^ 1, onward ^ 1, corner)
    for step in range(steps):
        dart = int(way[step])
        earlier = _new_dart(plane, label, end, label[dart ^ 1])
        half = cross(plane, dart, onward, earlier ^ 1)
        label[half], label[half ^ 1] = label[dart], label[dart ^ 1]
        onward = earlier
    attach(plane, end, onward, last_corner)
    return True


@inner
def _way_down(plane: Plane, label: Ints, first: int) -> int:
    """Return a random one of the face's darts that a shortest path can cross next."""
    chosen, choices, dart = first, 0, first
    while True:
        if label[dart ^ 1] + plane.weights[plane.edge_of[dart >> 1]] == label[first] and (
            label[dart ^ 1] >= plane.counters[ZERO]
        ):
            choices += 1
            if random_below(plane, choices) == 0:
                chosen = dart
        dart = int(plane.clockwise[dart ^ 1])
        plane.counters[WORK] += 1
        if dart == first:
            return chosen


@inner
def _corner_at(plane: Plane, node: int, first: int) -> int:
    """Return a dart of a face that leaves a node, or NONE."""
    dart = first
    while plane.origin[dart] != node:
        dart = int(plane.clockwise[dart ^ 1])
        if dart == first:
            return NONE
    return dart


@inner
def _new_dart(plane: Plane, label: Ints, end: int, level: int) -> int:
    """Return the dart, pointing away from ``end``, of a new segment in a face with this label."""
    dart = 2 * new_segment(plane, end >> 1) + (end & 1)
    label[dart] = label[dart ^ 1] = level
    return dart


@inner
def _queue_start(plane: Plane, frontier: Frontier, node: int, place: int) -> int:
    for bucket in range(len(frontier.buckets)):
        frontier.buckets[bucket] = NONE
    if place != NONE:
        _queue(frontier, 0, place, 0)
        return 1
    queued = 0
    for index in range(plane.first_end[node], plane.first_end[node + 1]):
        if plane.dart_at[plane.ends[index]] != NONE:
            _queue(frontier, queued, int(plane.dart_at[plane.ends[index]]), 0)
            queued += 1
    return queued


@inner
def _queue(frontier: Frontier, item: int, dart: int, bucket: int) -> None:
    frontier.item_dart[item], frontier.item_next[item] = dart, frontier.buckets[bucket]
    frontier.buckets[bucket] = item
