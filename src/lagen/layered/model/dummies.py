"""Long edges as chains of dummy nodes.

A *slot* is a place on a level: first the nodes, then each edge's dummies from top to bottom. A
*segment* joins two slots on adjacent levels; segments too are listed edge by edge.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by, offsets, ranges
from lagen.algorithms.sorting import sort_groups


class Arrangement(NamedTuple):
    """Each node's level, and for each slot a key that sorts its level from left to right."""

    levels: Ints
    keys: Floats


class Chains(NamedTuple):
    """The proper layered graph of a layering."""

    levels: Ints
    uppers: Ints
    lowers: Ints
    #: Edge e owns the segments from ``starts[e]`` up to ``starts[e + 1]``.
    starts: Ints
    edge_of: Ints


def make_chains(levels: Ints, uppers: Ints, lowers: Ints) -> Chains:
    """Subdivide the edges, which must all point to a later level."""
    tops = levels[uppers]
    spans = levels[lowers] - tops
    return chain_up(levels, ranges(tops + 1, spans - 1), uppers, lowers, spans)


def chain_up(levels: Ints, dummy_levels: Ints, uppers: Ints, lowers: Ints, counts: Ints) -> Chains:
    """Join nodes and dummies into edges that have these numbers of segments."""
    slot_levels = np.concatenate((levels, dummy_levels))
    ends = np.ascontiguousarray(uppers), np.ascontiguousarray(lowers)
    return Chains(slot_levels, *_segments(len(levels), *ends, offsets(counts)))


@kernel
def _segments(
    node_count: int, uppers: Ints, lowers: Ints, starts: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    above, below = np.zeros(starts[-1], np.int64), np.zeros(starts[-1], np.int64)
    edge_of = np.zeros(starts[-1], np.int64)
    for edge in range(len(uppers)):
        for segment in range(starts[edge], starts[edge + 1]):
            dummy = node_count + segment - edge
            above[segment], below[segment], edge_of[segment] = dummy - 1, dummy, edge
        above[starts[edge]], below[starts[edge + 1] - 1] = uppers[edge], lowers[edge]
    return above, below, starts, edge_of


def label_levels(tops: Ints, bottoms: Ints) -> Ints:
    """Return the level for labels in the middle of each edge, where every other level is one."""
    levels: Ints = tops + 1 + (bottoms - tops - 2) // 4 * 2
    return levels


def dummies_of(edges: Ints, node_count: int, spans: Ints) -> Ints:
    """Return the slots of the dummies of some of the edges that have these spans."""
    counts = spans - 1
    return ranges(node_count + offsets(counts)[edges], counts[edges])


def sort_slots(levels: Ints, keys: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the slots in reading order, each slot's position in its level, and the widths."""
    rows = np.lexsort((keys, levels))
    widths = np.bincount(levels)
    positions = np.empty(len(rows), np.int64)
    positions[rows] = np.arange(len(rows)) - (widths.cumsum() - widths).repeat(widths)
    return rows, positions, widths


def stretch(arrangement: Arrangement, uppers: Ints, lowers: Ints) -> Arrangement:
    """Put a level of dummies between every two levels, keeping the crossings."""
    levels, uppers, lowers = map(np.ascontiguousarray, (arrangement.levels, uppers, lowers))
    keys = np.ascontiguousarray(arrangement.keys, float)
    return Arrangement(2 * levels, _stretched_keys(levels, keys, uppers, lowers))


@kernel
def _stretched_keys(levels: Ints, keys: Floats, uppers: Ints, lowers: Ints) -> Floats:
    """A slot's new key is its share of the way along its level, and a new dummy lies midway."""
    count, height = len(levels), 0
    slot_levels, slot = np.zeros(len(keys), np.int64), count
    for node in range(count):
        slot_levels[node], height = levels[node], max(height, levels[node] + 1)
    for edge in range(len(uppers)):
        for level in range(levels[uppers[edge]] + 1, levels[lowers[edge]]):
            slot_levels[slot] = level
            slot += 1
    starts, rows = group_by(slot_levels, height)
    places, shares = sort_groups(starts, rows, keys), np.zeros(len(keys), np.float64)
    for slot in range(len(keys)):
        level = slot_levels[slot]
        shares[slot] = (places[slot] - starts[level] + 0.5) / (starts[level + 1] - starts[level])
    stretched = np.zeros(2 * len(keys) - count + len(uppers), np.float64)
    for node in range(count):
        stretched[node] = shares[node]
    old = new = count
    for edge in range(len(uppers)):
        above = shares[uppers[edge]]
        for _ in range(levels[lowers[edge]] - levels[uppers[edge]] - 1):
            stretched[new], stretched[new + 1] = (above + shares[old]) / 2, shares[old]
            above, old, new = shares[old], old + 1, new + 2
        stretched[new] = (above + shares[lowers[edge]]) / 2
        new += 1
    return stretched
