"""Taking a node and its links out of a hierarchy, and putting them back elsewhere."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inlined, inner, kernel
from lagen.algorithms.sorting import sort_by
from lagen.layered.ordering.model.hierarchy import Hierarchy, renumber, room_for, widest_row
from lagen.layered.ordering.reinsertion.distances import (
    ANSWERED,
    ASKED,
    UNASKED,
    UNREACHABLE,
    Distances,
    advance,
    leave,
)
from lagen.layered.ordering.reinsertion.surcharges import Surcharges, add_fan_costs, add_tolls

_GONE = -1
_TAKEN, _RETURNED = 0, 1
# Rows of the table of tips: where each link stands while it is traced back towards its node.
_ENTRY, _PLACE, _LAST_ENTRY, _LAST_SLOT = range(4)
#: What straying across the whole drawing costs a route on each level, where a crossing is 1024.
_STRAYING = 16.0
# With this many links on a side, the tree finds all their last gaps as it grows.
_MANY_LINKS = 4


class Rewiring(NamedTuple):
    ends: Ints
    #: Each link's entry on either side.
    entries: Ints
    #: A ring of unused dummy slots. Those returned last are taken last, so a move can be undone.
    spare: Ints
    spare_counts: Ints
    tips: Ints
    #: Room for the cost of the last segment from each gap, and for the new tips of one level.
    last_costs: Ints
    joining: Ints
    places: Floats


@kernel
def make_rewiring(h: Hierarchy, ends: Ints) -> Rewiring:
    link_count, used = ends.shape[1], 0
    entries, spare = np.zeros((2, link_count), np.int64), np.zeros(len(h.levels), np.int64)
    for side in range(2):
        for entry in range(link_count):
            entries[side, h.links[side, entry]] = entry
    for width in h.widths:
        used += width
    for index in range(len(spare)):
        spare[index] = used + index
    counts, tips = np.zeros(2, np.int64), np.zeros((4, link_count), np.int64)
    counts[_RETURNED] = len(spare) - used
    last_costs = np.zeros(room_for(widest_row(h)), np.int64)
    joining, places = np.zeros((2, link_count), np.int64), np.zeros(link_count, np.float64)
    return Rewiring(ends, entries, spare, counts, tips, last_costs, joining, places)


@fused
def reach(h: Hierarchy, ends: Ints, node: int, side: int) -> int:
    """Return the level of a node's farthest neighbour on a side, or else its own."""
    farthest = h.levels[node]
    for entry in range(h.first[side, node], h.first[side, node + 1]):
        level = h.levels[ends[side, h.links[side, entry]]]
        farthest = max(farthest, level) if side else min(farthest, level)
    return int(farthest)


@fused
def take_out(
    h: Hierarchy, rewiring: Rewiring, loads: Ints, node: int, top: int, bottom: int
) -> None:
    """Remove a node with its dummies. At its neighbours, its links are left without weight."""
    counts = rewiring.spare_counts
    h.positions[node] = _GONE
    for side in range(2):
        for entry in range(h.first[side, node], h.first[side, node + 1]):
            link, slot = h.links[side, entry], h.neighbours[side, entry]
            while slot != rewiring.ends[side, link]:
                h.positions[slot] = _GONE
                rewiring.spare[counts[_RETURNED]] = slot
                counts[_RETURNED] = (counts[_RETURNED] + 1) * (
                    counts[_RETURNED] + 1 < len(rewiring.spare)
                )
                slot = h.neighbours[side, h.first[side, slot]]
            h.weights[1 - side, rewiring.entries[1 - side, link]] = 0
            loads[1 - side, slot] -= h.weights[side, entry]
    for level in range(min(top + 1, h.levels[node]), max(bottom - 1, h.levels[node]) + 1):
        start, kept = h.row_starts[level], 0
        for slot in h.rows[start : start + h.widths[level]]:
            if h.positions[slot] != _GONE:
                h.rows[start + kept], h.positions[slot] = slot, kept
                kept += 1
        h.widths[level] = kept


@fused
def put_back(
    h: Hierarchy,
    rewiring: Rewiring,
    distances: Distances,
    extra: Surcharges,
    node: int,
    level: int,
    gap: int,
) -> None:
    """Insert a node at a gap, with each of its links on a cheapest route."""
    h.levels[node] = level
    for side in range(2):
        farthest = reach(h, rewiring.ends, node, side)
        if abs(farthest - level) > 1:
            _grow_tree(h, rewiring.ends, distances, extra, node, side, gap, farthest)
        _trace_back(h, rewiring, distances, extra, node, side, farthest)
    start = h.row_starts[level]
    for place in range(start + h.widths[level], start + gap, -1):
        h.rows[place] = h.rows[place - 1]
        h.positions[h.rows[place]] += 1
    h.rows[start + gap], h.positions[node] = node, gap
    h.widths[level] += 1
    for side in range(2):
        for entry in range(h.first[side, node], h.first[side, node + 1]):
            link, weight = h.links[side, entry], h.weights[side, entry]
            h.weights[1 - side, rewiring.entries[1 - side, link]] = weight
            distances.loads[1 - side, rewiring.ends[side, link]] += weight


@fused
def _grow_tree(
    h: Hierarchy,
    ends: Ints,
    distances: Distances,
    extra: Surcharges,
    node: int,
    side: int,
    gap: int,
    farthest: int,
) -> None:
    """Grow one tree of cheapest routes from the gap; ties keep near the line to the neighbours."""
    home, step = h.levels[node], 2 * side - 1
    share, drift, span = (gap + 0.5) / (h.widths[home] + 1), 0.0, 0
    asks = h.first[side, node + 1] - h.first[side, node] >= _MANY_LINKS and not extra.orders_ends
    for entry in range(h.first[side, node], h.first[side, node + 1]):
        other = ends[side, h.links[side, entry]]
        if abs(h.levels[other] - home) > 1:
            distances.arrivals[other] = ASKED if asks else UNASKED
            drift += (h.positions[other] + 0.5) / h.widths[h.levels[other]] - share
            span += abs(h.levels[other] - home)
    for other_gap in range(h.widths[home] + 1):
        distances.costs[h.row_starts[home] + other_gap] = UNREACHABLE * (other_gap != gap)
    for level in range(home + step, farthest + step * asks, step):
        advance(h, distances, level - step, side, asks)
        if extra.flats.exist:
            add_tolls(h, extra.tolls, level, distances.costs)
        share += drift / span
        gaps = h.widths[level] + 1
        ideal, price = share * gaps - 0.5, _STRAYING / gaps
        for other_gap in range(gaps):
            distances.costs[h.row_starts[level] + other_gap] += int(abs(other_gap - ideal) * price)


@fused
def _trace_back(
    h: Hierarchy,
    rewiring: Rewiring,
    distances: Distances,
    extra: Surcharges,
    node: int,
    side: int,
    farthest: int,
) -> None:
    """Follow the tree back from all neighbours at once, so that the node's links do not cross.

    A link is laid from its far end, one level at a time, and its *tip* is where it has got to. Gap
    g is place 2g and the slot after it place 2g + 1.

    Invariant, on reaching a level: the tips are sorted by place, and each knows the slot and the
    entry that it came from. The tree's routes merge but never cross, so stepping every tip to its
    gap's origin keeps them sorted, and tips in one gap get their dummies in that order. A tip that
    starts on this level needs no dummy, which its place of -1 - (its next gap) marks.

    Example: the node is on level 0, and has links to q on level 3 and to p, the second slot of
    level 2.

    - Level 3: a tip starts at q. The tree reaches q best through gap 2 of level 2, or place 4.
    - Level 2: a tip starts at p, place 3, and so comes first. The other gets a dummy in gap 2. Say
      that both lead on to gap 0 of level 1.
    - Level 1: both get a dummy in gap 0, the one for p on the left. Then both end at the node.
    """
    tips, step = rewiring.tips, 2 * side - 1
    count = 0
    for level in range(farthest, h.levels[node], -step):
        passing = count
        count = _join(h, rewiring, node, side, level, count)
        is_last = level - step == h.levels[node]
        for index in range(count):
            place = tips[_PLACE, index]
            if place % 2:
                link = h.links[side, tips[_ENTRY, index]]
                tips[_LAST_ENTRY, index] = rewiring.entries[1 - side, link]
                tips[_LAST_SLOT, index] = rewiring.ends[side, link]
                gap = 0 if is_last else _arrival(h, rewiring, distances, extra, link, 1 - side)
                tips[_PLACE, index] = -1 - gap
        if passing:
            _insert_dummies(h, rewiring, distances.loads, level, side, count)
        for index in range(count):
            place = tips[_PLACE, index]
            gap = -1 - place if place < 0 else distances.origins[h.row_starts[level] + place // 2]
            tips[_PLACE, index] = 2 * gap
    for index in range(count):
        h.neighbours[1 - side, tips[_LAST_ENTRY, index]] = node
        h.neighbours[side, tips[_ENTRY, index]] = tips[_LAST_SLOT, index]


@fused
def _join(h: Hierarchy, rewiring: Rewiring, node: int, side: int, level: int, count: int) -> int:
    """Merge in the tips that start on a level, and return how many there are then."""
    tips, joining, new = rewiring.tips, rewiring.joining[0], 0
    for entry in range(h.first[side, node], h.first[side, node + 1]):
        other = rewiring.ends[side, h.links[side, entry]]
        if h.levels[other] == level:
            joining[new], rewiring.places[entry] = entry, 2 * h.positions[other] + 1
            new += 1
    if new > 1:
        sort_by(joining[:new], rewiring.places, rewiring.joining[1])
    old = count
    for index in range(new - 1, -1, -1):
        place = int(rewiring.places[joining[index]])
        while old and tips[_PLACE, old - 1] > place:
            old -= 1
            for field in range(4):
                tips[field, old + index + 1] = tips[field, old]
        tips[_ENTRY, old + index], tips[_PLACE, old + index] = joining[index], place
    return count + new


@fused
def _arrival(
    h: Hierarchy, rewiring: Rewiring, distances: Distances, extra: Surcharges, link: int, side: int
) -> int:
    """Return the gap next to a link's far end, on a side, through which the tree is best."""
    node = rewiring.ends[1 - side, link]
    answer, distances.arrivals[node] = distances.arrivals[node], UNASKED
    if answer >= ANSWERED:
        return int(answer - ANSWERED)
    leave(h, distances.loads, node, side, rewiring.last_costs)
    if extra.orders_ends:
        add_fan_costs(h, extra, node, side, link, rewiring.last_costs)
    level = h.levels[node] + 2 * side - 1
    best_gap, best = 0, UNREACHABLE
    for gap in range(h.widths[level] + 1):
        cost = distances.costs[h.row_starts[level] + gap] + rewiring.last_costs[gap]
        if cost <= best:
            best_gap, best = gap, cost
    return best_gap


@fused
def _insert_dummies(
    h: Hierarchy, rewiring: Rewiring, loads: Ints, level: int, side: int, count: int
) -> None:
    """Give each link that passes a level a dummy in its gap. Those that start here are < 0."""
    tips, counts, start = rewiring.tips, rewiring.spare_counts, h.row_starts[level]
    unmoved = h.widths[level]
    for index in range(count):
        h.widths[level] += tips[_PLACE, index] >= 0
    free = h.widths[level] - 1
    for index in range(count - 1, -1, -1):
        if tips[_PLACE, index] < 0:
            continue
        while unmoved > tips[_PLACE, index] // 2:
            unmoved -= 1
            slot = h.rows[start + unmoved]
            h.rows[start + free], h.positions[slot] = slot, free
            free -= 1
        dummy = rewiring.spare[counts[_TAKEN]]
        counts[_TAKEN] = (counts[_TAKEN] + 1) * (counts[_TAKEN] + 1 < len(rewiring.spare))
        h.rows[start + free], h.positions[dummy] = dummy, free
        free -= 1
        entry, weight = h.first[side, dummy], h.weights[side, tips[_ENTRY, index]]
        h.weights[0, entry] = h.weights[1, entry] = loads[0, dummy] = loads[1, dummy] = weight
        h.neighbours[side, entry] = tips[_LAST_SLOT, index]
        h.neighbours[1 - side, tips[_LAST_ENTRY, index]] = dummy
        tips[_LAST_ENTRY, index], tips[_LAST_SLOT, index] = entry, dummy


class Snapshot(NamedTuple):
    """What undoing one move needs."""

    rows: Ints
    widths: Ints
    neighbours: Ints
    spare_counts: Ints


@inlined
def make_snapshot(h: Hierarchy) -> Snapshot:
    rows, widths = np.zeros(len(h.rows), np.int64), np.zeros(len(h.widths), np.int64)
    return Snapshot(rows, widths, np.zeros((2, h.links.shape[1]), np.int64), np.zeros(2, np.int64))


@inner
def remember(h: Hierarchy, rewiring: Rewiring, to: Snapshot, node: int, levels: range) -> None:
    for level in levels:
        to.widths[level] = h.widths[level]
        for place in range(h.row_starts[level], h.row_starts[level] + h.widths[level]):
            to.rows[place] = h.rows[place]
    for side in range(2):
        to.spare_counts[side] = rewiring.spare_counts[side]
        for entry in range(h.first[side, node], h.first[side, node + 1]):
            to.neighbours[side, entry] = h.neighbours[side, entry]


@inner
def restore(h: Hierarchy, rewiring: Rewiring, saved: Snapshot, node: int, levels: range) -> None:
    """Undo a move, but for the node's own level. Its old dummies are still chained together."""
    for level in levels:
        h.widths[level] = saved.widths[level]
        for place in range(h.row_starts[level], h.row_starts[level] + h.widths[level]):
            h.rows[place] = saved.rows[place]
        renumber(h, level)
    for side in range(2):
        rewiring.spare_counts[side] = saved.spare_counts[side]
        for entry in range(h.first[side, node], h.first[side, node + 1]):
            link, last = h.links[side, entry], node
            slot = h.neighbours[side, entry] = saved.neighbours[side, entry]
            while slot != rewiring.ends[side, link]:
                last, slot = slot, h.neighbours[side, h.first[side, slot]]
            h.neighbours[1 - side, rewiring.entries[1 - side, link]] = last
