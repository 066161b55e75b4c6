"""Keeping rows within the rules: clusters in one piece, and links in order of precedence."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner
from lagen.algorithms.sorting import sort_by
from lagen.layered.ordering.model.hierarchy import Hierarchy, renumber
from lagen.layered.ordering.model.ordering_graph import UNRULED, UP, OrderingGraph

# Rows of the table that describes the clusters on the level at hand.
_LEFT, _RIGHT, _SIZE, _SUM, _VOTES, _USED, _FIRST_CARRIED, _NEXT_CARRIED = range(8)
_ABSENT = -1
# In a cluster's mean position its walls count only where it has nothing else.
_VOTES_OF_A_MEMBER = 10_000


class Rules(NamedTuple):
    """An ordering graph's rules, with ``homes`` and ``walls`` extended to every slot."""

    precedences: Ints
    homes: Ints
    walls: Ints
    parents: Ints
    clusters: Ints


def make_rules(graph: OrderingGraph, levels: Ints) -> Rules:
    """Give each dummy a home in the innermost cluster that holds both ends of its link."""
    parents = graph.cluster_parents
    homes, walls = graph.homes, graph.walls
    if len(parents) > 1:
        one, other = homes[graph.ends]
        while (one != other).any():
            one, other = np.minimum(one, other), np.maximum(one, other)
            other = np.where(one == other, other, parents[other])
        dummy_homes = one.repeat(graph.spans(levels) - 1)
        homes = np.concatenate((homes, dummy_homes))
        walls = np.concatenate((walls, np.zeros_like(dummy_homes)))
    return Rules(graph.precedences, homes, walls, parents, np.full((8, len(parents)), _ABSENT))


@inner
def violations(hierarchy: Hierarchy, precedences: Ints, node: int, side: int) -> int:
    """Count the links on one side of a node that leave left of a link of lower precedence."""
    first, end = hierarchy.first[side, node], hierarchy.first[side, node + 1]
    if (
        first == end
        or end > precedences.shape[1]
        or precedences[side, hierarchy.links[side, end - 1]] < 0
    ):
        return 0
    count, precedence, rightmost, bar = 0, UNRULED, -1, -1
    for entry in range(first, end):
        if precedences[side, hierarchy.links[side, entry]] > precedence:
            precedence, bar = precedences[side, hierarchy.links[side, entry]], rightmost
        if precedence > UNRULED:
            position = hierarchy.positions[hierarchy.neighbours[side, entry]]
            count += position < bar
            rightmost = max(rightmost, position)
    return count


@inner
def obey_precedences(
    hierarchy: Hierarchy, precedences: Ints, node: int, side: int, keys: Floats, scratch: Ints
) -> None:
    """Permute a node's ruled neighbours on one side among their own places."""
    level = hierarchy.levels[node] + (-1 if side == UP else 1)
    width, start = hierarchy.widths[level], hierarchy.row_starts[level]
    row, slots = hierarchy.rows[start : start + width], scratch[0]
    count = 0
    for entry in range(hierarchy.first[side, node], hierarchy.first[side, node + 1]):
        slot, precedence = (
            hierarchy.neighbours[side, entry],
            precedences[side, hierarchy.links[side, entry]],
        )
        position = hierarchy.positions[slot]
        if precedence > UNRULED and row[position] == slot:
            keys[slot] = precedence + position / width
            row[position] = _ABSENT
            slots[count] = slot
            count += 1
    sort_by(slots[:count], keys, scratch[1])
    count = 0
    for position in range(width):
        if row[position] == _ABSENT:
            row[position] = slots[count]
            count += 1
    renumber(hierarchy, level)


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
    table[_USED, 0], table[_FIRST_CARRIED, 0] = 0, 0
    for slot in row:
        cluster = abs(rules.walls[slot])
        if cluster:
            table[_LEFT if rules.walls[slot] > 0 else _RIGHT, cluster] = slot
            table[_SIZE, cluster] = table[_SUM, cluster] = table[_FIRST_CARRIED, cluster] = 0
            table[_VOTES, cluster] = 0
            table[_USED, cluster], table[_NEXT_CARRIED, cluster] = 1, _ABSENT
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
            items[index] = table[_LEFT, due]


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
