"""How many crossings a new link needs to reach each gap of a level.

Gap g of a level lies just left of position g. Costs are kept where the rows are: that of gap g on
level l is ``costs[row_starts[l] + g]``. Each function takes time linear in one level's segments.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, kernel
from lagen.algorithms.union_find import find_root
from lagen.layered.ordering.model.hierarchy import Hierarchy, room_for, widest_row

#: The cost of one crossing, which leaves room below it for breaking ties.
CROSSING = 1024
UNREACHABLE = 2**58
#: In ``arrivals``. An answer is a gap plus ``ANSWERED``.
UNASKED, ASKED, ANSWERED = range(3)


class Distances(NamedTuple):
    costs: Ints
    #: The gap on the level before that the cheapest route to a gap comes from.
    origins: Ints
    #: The weight of each slot's segments on either side.
    loads: Ints
    candidates: Ints
    #: For the slots that ask for it, the gap on the level before through which they are nearest.
    arrivals: Ints


@kernel
def make_distances(h: Hierarchy) -> Distances:
    loads = np.zeros((2, len(h.levels)), np.int64)
    for side in range(2):
        for slot in range(len(h.levels)):
            for entry in range(h.first[side, slot], h.first[side, slot + 1]):
                loads[side, slot] += h.weights[side, entry]
    tables = np.zeros((2, len(h.rows)), np.int64)
    candidates = np.zeros((3, room_for(widest_row(h))), np.int64)
    return Distances(tables[0], tables[1], loads, candidates, np.zeros(len(h.levels), np.int64))


@fused
def leave(h: Hierarchy, loads: Ints, node: int, side: int, costs: Ints) -> None:
    """Write the cost of one segment from a node to each gap of the next level on a side."""
    level, origin = h.levels[node], h.positions[node]
    cost = 0
    for slot in h.rows[h.row_starts[level] : h.row_starts[level] + origin]:
        cost += loads[side, slot]
    level += 2 * side - 1
    start = h.row_starts[level]
    first, neighbours, weights = h.first[1 - side], h.neighbours[1 - side], h.weights[1 - side]
    costs[0] = cost * CROSSING
    for position in range(h.widths[level]):
        slot = h.rows[start + position]
        for entry in range(first[slot], first[slot + 1]):
            cost += weights[entry] * max(-1, min(h.positions[neighbours[entry]] - origin, 1))
        costs[position + 1] = cost * CROSSING


@fused
def advance(h: Hierarchy, distances: Distances, level: int, side: int, answers: bool) -> None:
    """Extend the cheapest routes from the gaps of a level to those of the next on a side.

    The cost of target gap t is the least, over all origin gaps g, of ``costs[g]`` plus the
    segments that a line from g to t crosses. As t moves right past a segment, the origins left of
    that segment get dearer and those right of it cheaper, by its weight. So an origin that one
    further right has caught up with never wins again, and is dropped.

    Invariant: the origins that are left form a list from ``head`` through ``following``, of rising
    gap and strictly rising cost. ``best`` is the cost through ``head``, and ``rises[g]`` how much
    dearer the origin after g is. ``owners`` is a union-find that leads from any gap to the nearest
    origin of the list at or left of it, so that a segment changes only one rise.

    A route that ends at a slot crosses none of that slot's segments, so it is as if half past each.
    With ``answers``, the slots that ask in ``arrivals`` are passed in two such halves.

    Example, in crossings: origins 0, 1 and 2 cost 0, 3 and 1, and lie around slots a and b. The
    next level holds x and y, and the segments are a-y and b-x.

    ======  ========  ========  ========  =======================================  ====
    target  origin 0  origin 1  origin 2  list                                     best
    ======  ========  ========  ========  =======================================  ====
    0       0         3 + 1     1 + 2     0, 2 with a rise of 3; 1 is dropped      0
    1       0 + 1     3 + 2     1 + 1     past b-x, the rise falls by 2 to 1       1
    2       0 + 2     3 + 1     1 + 0     past a-y, it falls to -1: 0 is dropped   1
    ======  ========  ========  ========  =======================================  ====
    """
    owners, rises, following = (
        distances.candidates[0],
        distances.candidates[1],
        distances.candidates[2],
    )
    costs, loads = distances.costs, distances.loads[side]
    start = h.row_starts[level]
    head, best, beyond = -1, 2 * UNREACHABLE, 0
    for gap in range(h.widths[level], -1, -1):
        cost = costs[start + gap] - beyond
        wins = cost < best
        owners[gap], rises[gap], following[gap] = gap - 1 + wins, best - cost, head
        head, best = (gap, cost) if wins else (head, best)
        beyond += loads[h.rows[start + gap - 1]] * CROSSING if gap else 0
    best += beyond

    level += 2 * side - 1
    start = h.row_starts[level]
    first, neighbours, weights = h.first[1 - side], h.neighbours[1 - side], h.weights[1 - side]
    costs[start], distances.origins[start] = best, head
    for place in range(start, start + h.widths[level]):
        slot = h.rows[place]
        halved = int(answers and distances.arrivals[slot] == ASKED)
        for half in range(1 + halved):
            if half:
                distances.arrivals[slot] = ANSWERED + head
            for entry in range(first[slot], first[slot + 1]):
                weight, passed = weights[entry] * CROSSING >> halved, h.positions[neighbours[entry]]
                if passed < head or weight == 0:
                    best -= weight
                    continue
                best += weight
                gap = find_root(owners, passed)
                rises[gap] -= 2 * weight
                while rises[gap] <= 0:
                    if gap == head:
                        best += rises[gap]
                        head = following[gap]
                        break
                    owners[gap] = before = find_root(owners, gap - 1)
                    rises[before] += rises[gap]
                    following[before] = following[gap]
                    gap = before
        costs[place + 1], distances.origins[place + 1] = best, head
