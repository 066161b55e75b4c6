"""An ordering graph laid out on levels, in the mutable form that the ordering kernels work on."""

from typing import NamedTuple, TypeVar

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.digraph import offsets
from lagen.layered.model.dummies import Arrangement, make_chains, sort_slots
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph

_Width = TypeVar("_Width", int, Ints)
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


def room_for(width: _Width) -> _Width:
    """Return how many places a level of this width has in a roomy hierarchy."""
    return 2 * width + 16


def make_hierarchy(
    graph: OrderingGraph, arrangement: Arrangement, roomy: bool = False
) -> Hierarchy:
    """Build the rows. A roomy hierarchy has spare places and slots for links to grow into."""
    node_count, link_count = len(arrangement.levels), len(graph.weights)
    chains = make_chains(arrangement.levels, *graph.ends)
    used = len(chains.levels)
    _, positions, widths = sort_slots(chains.levels, arrangement.keys)
    row_starts = offsets(room_for(widths) if roomy else widths + 1)
    slot_count = used + int(row_starts[-1]) if roomy else used
    entries = np.zeros((2, 2, link_count + slot_count - node_count), np.int64)
    per_slot = np.zeros((2, slot_count), np.int64)
    slots = np.arange(used)
    if used > _SLOTS_IN_CACHE and (roomy or graph.is_plain):
        # Scanning a row is much faster when its dummies are adjacent in memory. The rules of a
        # sweep name slots, so with rules they keep their numbers.
        places = row_starts[chains.levels[node_count:]] + positions[node_count:]
        slots[node_count + places.argsort()] = np.arange(node_count, used)
        per_slot[:, slots] = positions, chains.levels
    else:
        per_slot[0, :used], per_slot[1, :used] = positions, chains.levels
    hierarchy = Hierarchy(
        np.zeros(row_starts[-1], np.int64),
        row_starts,
        widths,
        per_slot[0],
        per_slot[1],
        np.zeros((2, slot_count + 1), np.int64),
        entries[0],
        entries[1],
        np.array([np.lexsort((graph.precedences[s], graph.ends[1 - s])) for s in (UP, DOWN)]),
    )
    _connect(hierarchy, graph.ends, graph.weights, chains.starts, node_count, slots)
    return hierarchy


@kernel
def _connect(
    hierarchy: Hierarchy, ends: Ints, weights: Ints, starts: Ints, node_count: int, slots: Ints
) -> None:
    first = hierarchy.first
    for slot in range(len(slots)):
        row_start = hierarchy.row_starts[hierarchy.levels[slot]]
        hierarchy.rows[row_start + hierarchy.positions[slot]] = slot
    for side in range(2):
        for node in ends[1 - side]:
            first[side, node + 1] += 1
        for slot in range(len(hierarchy.levels)):
            first[side, slot + 1] += first[side, slot] + (slot >= node_count)
        for node_entry in range(len(weights)):
            link = hierarchy.links[side, node_entry]
            dummies = starts[link + 1] - starts[link] - 1
            topmost = node_count + starts[link] - link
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
    levels = hierarchy.levels[: len(graph.freedom)].copy()
    starts = len(levels) + offsets(graph.spans(levels) - 1)
    keys = np.empty(starts[-1])
    _read_keys(hierarchy, starts, keys)
    return Arrangement(levels, keys)


@kernel
def _read_keys(hierarchy: Hierarchy, starts: Ints, keys: Floats) -> None:
    for node in range(starts[0]):
        keys[node] = hierarchy.positions[node]
    for entry in range(len(starts) - 1):
        link, dummy = hierarchy.links[DOWN, entry], hierarchy.neighbours[DOWN, entry]
        for slot in range(starts[link], starts[link + 1]):
            keys[slot] = hierarchy.positions[dummy]
            dummy = hierarchy.neighbours[DOWN, hierarchy.first[DOWN, dummy]]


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
