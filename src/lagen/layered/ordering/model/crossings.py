"""Counting all that crosses in a hierarchy: segments, their ends at ports, and flat edges."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.union_find import spanning_forest
from lagen.layered.ordering.model.accumulator import (
    accumulator_for,
    add_to_tree,
    clear_tree,
    crossings_below,
)
from lagen.layered.ordering.model.hierarchy import Hierarchy, widest_row
from lagen.layered.ordering.model.ordering_graph import (
    IS_ORDERED,
    LEFT,
    UP,
    WEIGHT,
    OrderingGraph,
)
from lagen.layered.ordering.model.parallel_edges import first_of_equals


class Flats(NamedTuple):
    """The flat edges of each slot, from ``first[slot]`` up to ``first[slot + 1]``."""

    exist: bool
    #: How many each level has.
    counts: Ints
    first: Ints
    #: The node at the other end, and on which side it must be: -1, 1, or 0 for either.
    partners: Ints
    sides: Ints
    weights: Ints


class Ports(NamedTuple):
    """The port of each of the nodes' entries, and those entries sorted by node and by port."""

    exist: bool
    places: Ints
    entries: Ints


NO_ROW, NO_TABLE = np.zeros(0, np.int64), np.zeros((2, 0), np.int64)
NO_FLATS, NO_PORTS = Flats(False, *[NO_ROW] * 5), Ports(False, NO_TABLE, NO_TABLE)


def flats_of(hierarchy: Hierarchy, graph: OrderingGraph) -> Flats:
    flats = graph.flats
    if not flats.size:
        return NO_FLATS
    first, ends = group_by(flats[:2].ravel(), len(hierarchy.levels))
    return Flats(
        True,
        np.bincount(hierarchy.levels[flats[LEFT]], minlength=len(hierarchy.widths)),
        first,
        flats[1::-1].ravel()[ends],
        np.concatenate((flats[IS_ORDERED], -flats[IS_ORDERED]))[ends],
        flats[WEIGHT, ends % flats.shape[1]],
    )


def ports_of(hierarchy: Hierarchy, graph: OrderingGraph) -> Ports:
    if not graph.has_ports:
        return NO_PORTS
    places = np.take_along_axis(graph.ports, hierarchy.links, axis=1)
    nodes = np.take_along_axis(graph.ends[::-1], hierarchy.links, axis=1)
    return Ports(True, places, np.lexsort((places, nodes)))


def cycle_bound(count: int, uppers: Ints, lowers: Ints) -> int:
    """Count the segments' independent cycles between two levels, each of which costs a crossing."""
    uppers, lowers = np.ascontiguousarray(uppers), np.ascontiguousarray(lowers)
    distinct = len(first_of_equals(uppers, lowers, count)[0])
    return distinct - int(np.count_nonzero(spanning_forest(2 * count, uppers, count + lowers)))


def crossings_by_level(hierarchy: Hierarchy, graph: OrderingGraph) -> Ints:
    """Return the weighted crossings on and below each level."""
    return _count_levels(hierarchy, flats_of(hierarchy, graph), ports_of(hierarchy, graph))


@kernel
def _count_levels(h: Hierarchy, flats: Flats, ports: Ports) -> Ints:
    crossings, tree = np.zeros(len(h.widths), np.int64), accumulator_for(widest_row(h))
    for level in range(len(crossings)):
        crossings[level] = crossings_at(h, flats, ports, level, tree)
    return crossings


@inner
def crossings_at(h: Hierarchy, flats: Flats, ports: Ports, level: int, tree: Ints) -> int:
    """Count the crossings below a level, of its flat edges and at its ports, in O(E log V)."""
    crossings = crossings_below(h, level, tree) if level + 1 < len(h.widths) else 0
    start = h.row_starts[level]
    row = h.rows[start : start + h.widths[level]]
    if flats.exist and flats.counts[level]:
        crossings += _flat_crossings(h, flats, row, tree)
    if ports.exist:
        crossings += port_crossings(h, ports, row, level, tree)
    return crossings


@inner
def _flat_crossings(h: Hierarchy, flats: Flats, row: Ints, tree: Ints) -> int:
    """Walk to the right. The tree holds the right ends of the flat edges that have begun."""
    leaves, crossings = clear_tree(tree, len(row)), 0
    for position, slot in enumerate(row):
        overhead = add_to_tree(tree, leaves + position, 0)
        crossings += overhead * load_from_above(h, slot)
        for flat in range(flats.first[slot], flats.first[slot + 1]):
            end = h.positions[flats.partners[flat]]
            if end > position:
                ending_under = overhead - add_to_tree(tree, leaves + end - 1, 0)
                crossings += flats.weights[flat] * ending_under
        for flat in range(flats.first[slot], flats.first[slot + 1]):
            add_to_tree(tree, leaves + h.positions[flats.partners[flat]], flats.weights[flat])
    return crossings


@fused
def load_from_above(h: Hierarchy, slot: int) -> int:
    load = 0
    for entry in range(h.first[UP, slot], h.first[UP, slot + 1]):
        load += h.weights[UP, entry]
    return load


@inner
def port_crossings(h: Hierarchy, ports: Ports, slots: Ints, level: int, tree: Ints) -> int:
    """Count the crossings between segments of one node, for some slots of a level.

    Two segments that share both their nodes cross or not whatever the order, and are left out.
    """
    crossings = 0
    for side in range(2):
        leaves = 0
        for slot in slots:
            # A dummy has one entry, which lies beyond those of the nodes.
            entries = ports.entries[side, h.first[side, slot] : h.first[side, slot + 1]]
            if len(entries) and ports.places[side, entries[0]] < ports.places[side, entries[-1]]:
                leaves = leaves or clear_tree(tree, h.widths[level + 2 * side - 1])
                crossings += _fan_crossings(h, ports, side, entries, tree, leaves)
    return crossings


@inner
def _fan_crossings(
    h: Hierarchy, ports: Ports, side: int, entries: Ints, tree: Ints, leaves: int
) -> int:
    """The tree holds the segments of the ports further left, and is left empty."""
    crossings = added = 0
    for entry in entries:
        while ports.places[side, entries[added]] < ports.places[side, entry]:
            earlier = entries[added]
            position = h.positions[h.neighbours[side, earlier]]
            add_to_tree(tree, leaves + position, h.weights[side, earlier])
            added += 1
        position = h.positions[h.neighbours[side, entry]]
        crossings += h.weights[side, entry] * add_to_tree(tree, leaves + position, 0)
    for entry in entries[:added]:
        add_to_tree(tree, leaves + h.positions[h.neighbours[side, entry]], -h.weights[side, entry])
    return crossings
