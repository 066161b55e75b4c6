"""An ordering graph laid out on levels, in the mutable form that the ordering kernels work on."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inlined, inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.sorting import sort_by
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph, dummy_starts

_SLOTS_IN_CACHE = 2_000


class Hierarchy(NamedTuple):
    """Rows of slots, and the segments between them as seen from either side, ``UP`` or ``DOWN``.

    A slot's *entries* on a side run from ``first[side, slot]`` up to ``first[side, slot + 1]``.
    A node has one for each link, sorted by precedence, and a dummy has exactly one.
    """

    #: Level l holds ``rows[row_starts[l] : row_starts[l] + widths[l]]``, with room for one more.
    rows: Ints
    row_starts: Ints
    widths: Ints
    positions: Ints
    levels: Ints
    first: Ints
    #: For each entry, the slot at the segment's other end and the segment's weight.
    neighbours: Ints
    weights: Ints
    #: For the entries of nodes, their link.
    links: Ints


@inlined
def room_for(width: int) -> int:
    """Return how many places a level of this width has in a roomy hierarchy."""
    return 2 * width + 16


def make_hierarchy(
    graph: OrderingGraph, arrangement: Arrangement, roomy: bool = False
) -> Hierarchy:
    """Build the rows. A roomy hierarchy has spare places and slots for links to grow into."""
    levels, keys = np.ascontiguousarray(arrangement.levels), arrangement.keys
    # Scanning a row is much faster when its dummies are adjacent in memory. The rules of a sweep
    # name slots, so with rules they keep their numbers.
    renames = len(keys) > _SLOTS_IN_CACHE and (roomy or graph.is_plain)
    return _build(graph, levels, np.ascontiguousarray(keys, float), roomy, renames)


@kernel
def _build(
    graph: OrderingGraph, levels: Ints, keys: Floats, roomy: bool, renames: bool
) -> Hierarchy:
    node_count, link_count, used = len(levels), len(graph.weights), len(keys)
    starts, slot_levels = dummy_starts(levels, graph.ends), np.zeros(used, np.int64)
    if starts[-1] != used:
        raise AssertionError("each slot must have one key")
    height = _fill_levels(levels, graph.ends, starts, slot_levels)
    firsts, listed = group_by(slot_levels, height)
    widths, row_starts = np.zeros(height, np.int64), np.zeros(height + 1, np.int64)
    scratch = np.zeros(max(used, link_count), np.int64)
    for level in range(height):
        sort_by(listed[firsts[level] : firsts[level + 1]], keys, scratch)
        width = widths[level] = firsts[level + 1] - firsts[level]
        row_starts[level + 1] = row_starts[level] + (room_for(width) if roomy else width + 1)
    slot_count = used + row_starts[-1] if roomy else used
    entry_count = link_count + slot_count - node_count
    h = Hierarchy(
        np.zeros(row_starts[-1], np.int64),
        row_starts,
        widths,
        np.zeros(slot_count, np.int64),
        np.zeros(slot_count, np.int64),
        np.zeros((2, slot_count + 1), np.int64),
        np.zeros((2, entry_count), np.int64),
        np.zeros((2, entry_count), np.int64),
        _sorted_links(graph, node_count, scratch),
    )
    _fill_rows(h, listed, node_count if renames else used, scratch)
    _connect(h, graph.ends, graph.weights, starts, scratch)
    return h


@inner
def _fill_levels(levels: Ints, ends: Ints, starts: Ints, slot_levels: Ints) -> int:
    """Write each slot's level, and return the number of levels."""
    height = 0
    for node in range(len(levels)):
        slot_levels[node] = levels[node]
        height = max(height, levels[node] + 1)
    for link in range(ends.shape[1]):
        for slot in range(starts[link], starts[link + 1]):
            slot_levels[slot] = levels[ends[UP, link]] + 1 + slot - starts[link]
    return height


@kernel
def _sorted_links(graph: OrderingGraph, node_count: int, scratch: Ints) -> Ints:
    """List the links on each side by their node, and then by precedence."""
    count = len(graph.weights)
    links, precedences = np.zeros((2, count), np.int64), np.zeros(count, np.float64)
    for side in range(2):
        firsts, listed = group_by(graph.ends[1 - side], node_count)
        for link in range(count):
            precedences[link] = graph.precedences[side, link]
        for node in range(node_count):
            sort_by(listed[firsts[node] : firsts[node + 1]], precedences, scratch)
        for entry in range(count):
            links[side, entry] = listed[entry]
    return links


@inner
def _fill_rows(h: Hierarchy, listed: Ints, first_renamed: int, names: Ints) -> None:
    """Place the slots, which are listed in reading order, and write the number that each gets."""
    done, unused = 0, first_renamed
    for level in range(len(h.widths)):
        for position in range(h.widths[level]):
            slot = names[listed[done]] = listed[done] if listed[done] < first_renamed else unused
            unused += int(slot == unused)
            done += 1
            h.rows[h.row_starts[level] + position] = slot
            h.positions[slot], h.levels[slot] = position, level


@inner
def _connect(hierarchy: Hierarchy, ends: Ints, weights: Ints, starts: Ints, slots: Ints) -> None:
    first, node_count = hierarchy.first, starts[0]
    for side in range(2):
        for node in ends[1 - side]:
            first[side, node + 1] += 1
        for slot in range(len(hierarchy.levels)):
            first[side, slot + 1] += first[side, slot] + (slot >= node_count)
        for node_entry in range(len(weights)):
            link = hierarchy.links[side, node_entry]
            topmost, dummies = starts[link], starts[link + 1] - starts[link]
            entry = node_entry
            for step in range(dummies):
                dummy = slots[topmost + (step if side == DOWN else dummies - 1 - step)]
                hierarchy.neighbours[side, entry] = dummy
                hierarchy.weights[side, entry] = weights[link]
                entry = first[side, dummy]
            hierarchy.neighbours[side, entry] = ends[side, link]
            hierarchy.weights[side, entry] = weights[link]


def arrangement_of(hierarchy: Hierarchy, graph: OrderingGraph) -> Arrangement:
    """Read the levels and positions back out."""
    return Arrangement(*_read(hierarchy, len(graph.freedom), graph.ends))


@kernel
def _read(hierarchy: Hierarchy, node_count: int, ends: Ints) -> tuple[Ints, Floats]:
    levels = np.zeros(node_count, np.int64)
    for node in range(node_count):
        levels[node] = hierarchy.levels[node]
    starts = dummy_starts(levels, ends)
    keys = np.zeros(starts[-1], np.float64)
    for node in range(starts[0]):
        keys[node] = hierarchy.positions[node]
    for entry in range(len(starts) - 1):
        link, dummy = hierarchy.links[DOWN, entry], hierarchy.neighbours[DOWN, entry]
        for slot in range(starts[link], starts[link + 1]):
            keys[slot] = hierarchy.positions[dummy]
            dummy = hierarchy.neighbours[DOWN, hierarchy.first[DOWN, dummy]]
    return levels, keys


@kernel
def widest_row(hierarchy: Hierarchy) -> int:
    widest = 0
    for width in hierarchy.widths:
        widest = max(widest, width)
    return widest


@fused
def degree_of(hierarchy: Hierarchy, slot: int) -> int:
    first = hierarchy.first
    return int(first[UP, slot + 1] - first[UP, slot] + first[DOWN, slot + 1] - first[DOWN, slot])


@inner
def renumber(hierarchy: Hierarchy, level: int) -> None:
    """Bring the positions of a level's slots in line with its row."""
    start = hierarchy.row_starts[level]
    for position in range(hierarchy.widths[level]):
        hierarchy.positions[hierarchy.rows[start + position]] = position
