"""Of orders with the same crossings, prefer the one in which siblings stand as written."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    IS_ORDERED,
    PINNED,
    UNRULED,
    UP,
    OrderingGraph,
    dummy_starts,
)
from lagen.layered.ordering.model.rules import Rules, make_rules
from lagen.layered.ordering.model.switching import forbids_switch, switch_gain
from lagen.layered.ordering.model.walls import slot_walls
from lagen.layered.ordering.reinsertion.parts import level_parts

# How many places a node may move, so that a wide level takes linear time.
_REACH = 50


def as_written(graph: OrderingGraph, arrangement: Arrangement) -> Arrangement:
    """Mirror the parts whose fans mostly run backwards, then sort siblings where that is free."""
    votes, is_as_written = _fan_votes(graph.ends, graph.walls, *arrangement)
    if is_as_written:
        return arrangement
    arrangement = oriented(graph, arrangement, np.arange(len(votes)), votes)
    return with_siblings_as_written(graph, arrangement, graph.freedom != PINNED)


@kernel
def _fan_votes(ends: Ints, walls: Ints, levels: Ints, keys: Floats) -> tuple[Floats, bool]:
    """Count for each node how often its next link goes further right, less how often left.

    Also say whether no siblings can be out of order: none goes left, and there is one source.
    """
    votes, last_keys = np.zeros(len(levels), np.float64), np.zeros(len(levels), np.float64)
    starts, seen = dummy_starts(levels, ends), np.zeros((2, len(levels)), np.int64)
    sources, goes_left = len(levels), False
    for link in range(ends.shape[1]):
        upper, lower = ends[UP, link], ends[DOWN, link]
        sources -= 1 - seen[UP, lower]
        seen[UP, lower] = 1
        if not (walls[upper] or walls[lower]):
            key = keys[starts[link] if starts[link + 1] > starts[link] else lower]
            vote = seen[DOWN, upper] * (int(key > last_keys[upper]) - int(key < last_keys[upper]))
            votes[upper] += vote
            goes_left |= vote < 0
            last_keys[upper], seen[DOWN, upper] = key, 1
    return votes, sources == 1 and not goes_left


def with_siblings_as_written(
    graph: OrderingGraph, arrangement: Arrangement, may_move: Bools
) -> Arrangement:
    """Let some nodes pass their siblings towards the written order, where that adds no crossing."""
    hierarchy = make_hierarchy(graph, arrangement)
    _sort_siblings(hierarchy, make_rules(graph, hierarchy), may_move)
    return arrangement_of(hierarchy, graph)


def oriented(
    graph: OrderingGraph, arrangement: Arrangement, nodes: Ints, votes: Floats
) -> Arrangement:
    """Mirror each part whose nodes' votes are negative in sum, unless it has a left and a right."""
    levels, keys = arrangement
    part_of = level_parts(graph.ends, levels)
    flips = np.bincount(part_of[levels[nodes]], votes, part_of[-1]) < 0
    if not np.count_nonzero(flips):
        return arrangement
    if len(flips) == 1 and graph.is_plain:
        return Arrangement(levels, -keys)
    is_sided = ((graph.ports != 0) | (graph.precedences > UNRULED)).any(axis=0)
    flips[part_of[levels[graph.ends[UP, is_sided]]]] = False
    flips[part_of[levels[graph.flats[0, graph.flats[IS_ORDERED] > 0]]]] = False
    is_flipped = flips[part_of[make_chains(levels, *graph.ends).levels]]
    keys = np.where(is_flipped, -keys, keys)
    if graph.has_clusters:
        walls = slot_walls(graph, levels) * is_flipped
        keys[walls > 0], keys[walls < 0] = keys[walls < 0], keys[walls > 0]
    return Arrangement(levels, keys)


@kernel
def _sort_siblings(h: Hierarchy, rules: Rules, may_move: Bools) -> None:
    """Insertion sort, in which a node passes a sibling only if no crossing comes of it."""
    for level in range(len(h.widths)):
        row = h.rows[h.row_starts[level] : h.row_starts[level] + h.widths[level]]
        for start in range(1, len(row)):
            for position in range(start, max(start - _REACH, 0), -1):
                left, right = row[position - 1], row[position]
                if max(left, right) >= len(may_move) or not _are_backwards(h, left, right):
                    break
                if not (may_move[left] or may_move[right]):
                    break
                if rules.flats.exist and _has_flats(rules, left, right):
                    break
                if forbids_switch(rules, left, right) or switch_gain(h, rules, left, right) < 0:
                    break
                row[position - 1], row[position] = right, left
                h.positions[right], h.positions[left] = position - 1, position


@inner
def _are_backwards(h: Hierarchy, left: int, right: int) -> bool:
    """Compare two nodes by their links from their first parent, or, as sources, to a child."""
    is_source = h.first[UP, left] == h.first[UP, left + 1]
    side = DOWN if is_source and h.first[UP, right] == h.first[UP, right + 1] else UP
    one, other = h.first[side, left], h.first[side, right]
    if one == h.first[side, left + 1] or other == h.first[side, right + 1]:
        return False
    are_siblings = h.neighbours[side, one] == h.neighbours[side, other]
    return bool(are_siblings and h.links[side, one] > h.links[side, other])


@inner
def _has_flats(rules: Rules, left: int, right: int) -> bool:
    first = rules.flats.first
    return bool(first[left] < first[left + 1] or first[right] < first[right + 1])
