"""Keeping the rows of a sweep within the rules: clusters in one piece, and pairs in order."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner
from lagen.algorithms.digraph import group_by, search_depth_first
from lagen.algorithms.sorting import sort_by
from lagen.layered.ordering.model.constraints import as_items, ordered_pairs
from lagen.layered.ordering.model.crossings import (
    NO_FLATS,
    NO_PORTS,
    NO_ROW,
    NO_TABLE,
    Flats,
    Ports,
    flats_of,
    ports_of,
)
from lagen.layered.ordering.model.hierarchy import Hierarchy, renumber
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph
from lagen.layered.ordering.model.walls import slot_homes, slot_walls

# Rows of the table that describes the clusters on the level at hand.
_LEFT, _RIGHT, _SIZE, _SUM, _VOTES, _USED, _FIRST_CARRIED, _NEXT_CARRIED, _LAST, _AFTER = range(10)
_ABSENT = -1
# In a cluster's mean position its walls count only where it has nothing else.
_VOTES_OF_A_MEMBER = 10_000


class Rules(NamedTuple):
    """All that a sweep minds besides segments, by slot. Without ``exist`` the arrays are empty."""

    exist: bool
    flats: Flats
    ports: Ports
    #: For each entry, the port at the other end of its segment.
    far_ports: Ints
    homes: Ints
    walls: Ints
    parents: Ints
    clusters: Ints
    #: ``lefts[first[slot] : first[slot + 1]]`` must be left of a slot. A left wall stands for its
    #: cluster.
    first: Ints
    lefts: Ints
    #: Room for a depth-first search: its stack, and each slot's next index into ``lefts``.
    search: Ints


_NO_RULES = Rules(
    False, NO_FLATS, NO_PORTS, NO_TABLE, NO_ROW, NO_ROW, NO_ROW, NO_TABLE, NO_ROW, NO_ROW, NO_TABLE
)


def make_rules(graph: OrderingGraph, hierarchy: Hierarchy) -> Rules:
    """Collect the rules for a hierarchy that is not roomy. They must not contradict each other."""
    if graph.is_plain:
        return _NO_RULES
    flats, ports = flats_of(hierarchy, graph), ports_of(hierarchy, graph)
    parents = graph.cluster_parents
    levels = hierarchy.levels[: len(graph.freedom)]
    homes, walls = slot_homes(graph, levels), slot_walls(graph, levels)
    pairs = ordered_pairs(graph, levels)
    if graph.has_clusters and pairs.size:
        pairs = _among_siblings(hierarchy, pairs, homes, walls, parents)
    first, listed = group_by(np.ascontiguousarray(pairs[1]), len(homes))
    return Rules(
        True,
        flats,
        ports,
        _far_ports(hierarchy, graph, ports) if ports.exist else NO_TABLE,
        homes,
        walls,
        parents,
        np.full((10, len(parents)), _ABSENT),
        first,
        pairs[0, listed],
        np.zeros((2, len(homes)), np.int64),
    )


def _far_ports(h: Hierarchy, graph: OrderingGraph, ports: Ports) -> Ints:
    far_ports, entries = np.zeros_like(h.neighbours), np.argsort(h.links)
    for side in (UP, DOWN):
        slots = h.neighbours[side, : len(graph.weights)]
        is_node = slots < len(graph.freedom)
        facing = np.where(is_node, entries[1 - side, h.links[side]], h.first[1 - side, slots])
        far_ports[1 - side, facing] = ports.places[side]
    return far_ports


def _among_siblings(h: Hierarchy, pairs: Ints, homes: Ints, walls: Ints, parents: Ints) -> Ints:
    """Turn pairs of slots into pairs of items, and settle the order of the clusters among those.

    A sweep carries the order of clusters from level to level, so it must not choose one that a
    later level forbids. The order that is settled on is the present one, as far as it may be.
    """
    items, count = as_items(pairs, homes, parents), len(homes)
    left_walls = (walls > 0).nonzero()[0]
    left_walls = left_walls[np.lexsort((h.levels[left_walls], walls[left_walls]))]
    topmost = np.searchsorted(walls[left_walls], np.arange(len(parents)))
    slots, is_cluster = items.copy(), items >= count
    tops = topmost[items[is_cluster] - count]
    depths = h.levels[pairs[is_cluster]] - h.levels[left_walls[tops]]
    slots[is_cluster] = left_walls[tops + depths]

    named = np.concatenate((np.arange(count), left_walls.take(topmost, mode="clip")))
    numbers = ((h.positions[named] + 0.5) / h.widths[h.levels[named]]).argsort(kind="stable")
    numbers = numbers.argsort()
    finished = search_depth_first(len(named), numbers[items[1]], numbers[items[0]])[1][numbers]
    bound = left_walls[np.isin(count + walls[left_walls], items)]
    rows = h.levels[bound] * len(parents) + parents[walls[bound]]
    order = np.lexsort((finished[count + walls[bound]], rows))
    bound, follows = bound[order], np.diff(rows[order]) == 0
    return np.concatenate((slots, (bound[:-1][follows], bound[1:][follows])), axis=1)


@inner
def obey_pairs(rules: Rules, items: Ints, ordered: Ints) -> None:
    """Reorder items so that each comes after those that it must, and else as early as it did."""
    stack, cursors, count = rules.search[0], rules.search[1], 0
    for slot in items:
        cursors[slot] = _ABSENT
    for slot in items:
        depth = 0
        while slot != _ABSENT or depth:
            if slot != _ABSENT and cursors[slot] == _ABSENT:
                stack[depth], cursors[slot] = slot, rules.first[slot]
                depth += 1
                wall = rules.walls[slot]
                slot = rules.clusters[_AFTER, wall] if wall else _ABSENT
                continue
            slot = _ABSENT
            if depth and cursors[stack[depth - 1]] < rules.first[stack[depth - 1] + 1]:
                slot = rules.lefts[cursors[stack[depth - 1]]]
                cursors[stack[depth - 1]] += 1
            elif depth:
                depth -= 1
                ordered[count] = stack[depth]
                count += 1
    for index in range(count):
        items[index] = ordered[index]


@inner
def gather_clusters(
    hierarchy: Hierarchy, rules: Rules, level: int, fixed: int, keys: Floats, scratch: Ints
) -> None:
    """Pull each cluster of a row together at its mean position, between its walls.

    Clusters that go on from the ``fixed`` level keep their order there, so no two walls cross.
    """
    start, table = hierarchy.row_starts[level], rules.clusters
    row = hierarchy.rows[start : start + hierarchy.widths[level]]
    _survey(rules, row)
    count = 0
    for position in range(len(row)):
        slot = row[position]
        wall = rules.walls[slot]
        if wall >= 0:
            keys[slot] = table[_SUM, wall] / table[_VOTES, wall] if wall else position
            scratch[0, count] = slot
            count += 1
    items = scratch[0, :count]
    sort_by(items, keys, scratch[1])
    if fixed != level:
        start = hierarchy.row_starts[fixed]
        _carry_order(rules, hierarchy.rows[start : start + hierarchy.widths[fixed]], items)
    if len(rules.lefts):
        obey_pairs(rules, items, scratch[1])
    _lay_out(rules, items, row, hierarchy.positions)
    renumber(hierarchy, level)


@inner
def _holder(rules: Rules, slot: int) -> int:
    """Return the innermost cluster on this level that holds a slot, or a wall's whole cluster."""
    wall = abs(rules.walls[slot])
    cluster = rules.parents[wall] if wall else rules.homes[slot]
    while cluster > 0 and rules.clusters[_LEFT, cluster] == _ABSENT:
        cluster = rules.parents[cluster]
    return int(cluster)


@inner
def _survey(rules: Rules, row: Ints) -> None:
    table = rules.clusters
    table[_USED, 0], table[_FIRST_CARRIED, 0], table[_LAST, 0] = 0, 0, _ABSENT
    for slot in row:
        cluster = abs(rules.walls[slot])
        if cluster:
            table[_LEFT if rules.walls[slot] > 0 else _RIGHT, cluster] = slot
            table[_SIZE, cluster] = table[_SUM, cluster] = table[_FIRST_CARRIED, cluster] = 0
            table[_VOTES, cluster] = 0
            table[_USED, cluster], table[_NEXT_CARRIED, cluster] = 1, _ABSENT
            table[_LAST, cluster] = table[_AFTER, cluster] = _ABSENT
    for position in range(len(row)):
        cluster = abs(rules.walls[row[position]])
        votes = 1 if cluster else _VOTES_OF_A_MEMBER
        cluster = cluster if cluster else _holder(rules, row[position])
        while cluster > 0:
            table[_SIZE, cluster] += 1
            table[_SUM, cluster] += votes * position
            table[_VOTES, cluster] += votes
            cluster = rules.parents[cluster]


@inner
def _carry_order(rules: Rules, fixed_row: Ints, items: Ints) -> None:
    table = rules.clusters
    for position in range(len(fixed_row) - 1, -1, -1):
        cluster = rules.walls[fixed_row[position]]
        if cluster > 0 and table[_LEFT, cluster] != _ABSENT:
            table[_NEXT_CARRIED, cluster] = table[_FIRST_CARRIED, rules.parents[cluster]]
            table[_FIRST_CARRIED, rules.parents[cluster]] = cluster
    for index in range(len(items)):
        cluster = rules.walls[items[index]]
        if cluster > 0 and table[_NEXT_CARRIED, cluster] != _ABSENT:
            due = table[_FIRST_CARRIED, rules.parents[cluster]]
            table[_FIRST_CARRIED, rules.parents[cluster]] = table[_NEXT_CARRIED, due]
            table[_AFTER, due] = table[_LAST, rules.parents[cluster]]
            items[index] = table[_LAST, rules.parents[cluster]] = table[_LEFT, due]


@inner
def _lay_out(rules: Rules, items: Ints, row: Ints, offsets: Ints) -> None:
    """Fill the row from sorted items, among which a left wall stands for its whole cluster."""
    table = rules.clusters
    for slot in items:
        holder = _holder(rules, slot)
        offsets[slot] = table[_USED, holder]
        table[_USED, holder] += table[_SIZE, rules.walls[slot]] if rules.walls[slot] else 1
    for slot in items:
        position, holder = offsets[slot], _holder(rules, slot)
        while holder > 0:
            position += offsets[table[_LEFT, holder]]
            holder = rules.parents[holder]
        row[position] = slot
        if rules.walls[slot]:
            row[position + table[_SIZE, rules.walls[slot]] - 1] = table[_RIGHT, rules.walls[slot]]
    for slot in items:
        table[_LEFT, rules.walls[slot]] = _ABSENT
