"""The parts of the crossing search, against counting pair by pair."""

import random
from itertools import combinations, pairwise
from unittest.mock import patch

import numba
import numpy as np

from lagen.algorithms.fenwick import count_inversions
from lagen.algorithms.random import generator
from lagen.layered.model.dummies import Arrangement, stretch
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    FREE,
    PINNED,
    SIDEWAYS,
    UP,
    plain_ordering_graph,
)
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from lagen.layered.ordering.reinsertion.compaction import compact
from lagen.layered.ordering.reinsertion.distances import CROSSING, advance, leave, make_distances
from tests.layered.random_inputs import context
from tests.layered.support import seeded


def random_arrangement(seed):
    """Return a connected ordering graph with weighted links, in a random order."""
    rng = random.Random(seed)
    levels, links = [0, 1], {(0, 1)}
    for node in range(2, rng.randint(3, 16)):
        levels.append(rng.randrange(5))
        others = [other for other in range(node) if levels[other] != levels[node]]
        for other in rng.choices(others, k=rng.randint(1, 3)):
            links.add(tuple(sorted((node, other), key=levels.__getitem__)))
    graph = plain_ordering_graph(len(levels), *np.array(sorted(links)).T)
    graph = graph._replace(weights=np.array([rng.choice([1, 1, 3]) for _ in links]))
    levels = np.array(levels)
    keys = np.array([rng.random() for _ in graph.written_order(levels)])
    return graph, Arrangement(levels, keys)


def slots_and_segments(graph, arrangement):
    """Return each slot's level and position, and each segment's level, positions and weight."""
    levels, chains = arrangement.levels.tolist(), []
    for upper, lower in graph.ends.T:
        passed = range(levels[upper] + 1, levels[lower])
        chains.append([upper, *range(len(levels), len(levels) + len(passed)), lower])
        levels += passed
    assert len(levels) == len(arrangement.keys)
    places = list(zip(levels, arrangement.keys.tolist(), range(len(levels)), strict=True))
    positions = [sum(other[0] == own[0] and other < own for other in places) for own in places]
    segments = [
        (levels[upper], positions[upper], positions[lower], weight)
        for chain, weight in zip(chains, graph.weights.tolist(), strict=True)
        for upper, lower in pairwise(chain)
    ]
    return list(zip(levels, positions, strict=True)), segments


def crossed_by(segments, level, upper, lower):
    return sum(w for at, a, b, w in segments if at == level and (a - upper) * (b - lower) < 0)


def crossings(graph, arrangement):
    assert (graph.spans(arrangement.levels) >= graph.lengths).all()
    segments = slots_and_segments(graph, arrangement)[1]
    return sum(weight * crossed_by(segments, *place) for *place, weight in segments) // 2


@seeded(20)
def test_the_accumulator_tree_counts_weighted_crossings(seed):
    graph, arrangement = random_arrangement(seed)
    counted = crossings_by_level(make_hierarchy(graph, arrangement), graph).sum()
    assert counted == crossings(graph, arrangement)


@seeded(10)
def test_the_fenwick_tree_counts_weighted_inversions(seed):
    sequence, weights = np.random.default_rng(seed).integers(1 + seed % 40, size=(2, 3 * seed % 70))
    pairs = combinations(zip(sequence, weights, strict=True), 2)
    assert count_inversions(sequence, weights) == sum(v * w for (a, v), (b, w) in pairs if a > b)


@numba.njit
def price_all_gaps(hierarchy, distances, node, side, last):
    step = 2 * side - 1
    nearest = hierarchy.levels[node] + step
    leave(hierarchy, distances.loads, node, side, distances.costs[hierarchy.row_starts[nearest] :])
    for level in range(nearest, last, step):
        advance(hierarchy, distances, level, side, False)


@seeded(20)
def test_gap_distances_are_those_of_the_cheapest_routes(seed):
    graph, arrangement = random_arrangement(seed)
    slots, segments = slots_and_segments(graph, arrangement)
    hierarchy = make_hierarchy(graph, arrangement)
    distances = make_distances(hierarchy)
    bottom, lowest = len(hierarchy.widths) - 1, int(arrangement.levels.argmax())
    for node, side, step, last in ((0, DOWN, 1, bottom), (lowest, UP, -1, 0)):
        price_all_gaps(hierarchy, distances, node, side, last)
        cheapest = {slots[node][1]: 0}
        for level in range(slots[node][0], last, step):
            cheapest = {
                gap - 0.5: min(
                    cost + crossed_by(segments, min(level, level + step), *(x, gap - 0.5)[::step])
                    for x, cost in cheapest.items()
                )
                for gap in range(hierarchy.widths[level + step] + 1)
            }
            costs = distances.costs[hierarchy.row_starts[level + step] :][: len(cheapest)]
            assert (costs / CROSSING).tolist() == list(cheapest.values())


def annealed(graph, start, heat, seed):
    stop, meter = np.zeros((2, 1), np.int64)
    schedule = Schedule(2, 10**9, heat, 0.0)
    hierarchy, reported = anneal(graph, start, schedule, generator(seed), stop, meter)
    result = arrangement_of(hierarchy, graph)
    assert reported == crossings(graph, result)
    return result


@seeded(30)
def test_annealing_without_heat_never_adds_crossings(seed):
    graph, start = random_arrangement(seed)
    for _ in range(3):
        result = annealed(graph, start, 0.0, seed)
        assert crossings(graph, result) <= crossings(graph, start)
        start = result


@seeded(20)
def test_the_order_of_the_dummies_in_memory_changes_no_result(seed):
    graph, start = random_arrangement(seed)
    expected = annealed(graph, start, 2.0, seed)
    with patch("lagen.layered.ordering.model.hierarchy._SLOTS_IN_CACHE", 0):
        result = annealed(graph, start, 2.0, seed)
    assert all(map(np.array_equal, result, expected))


@seeded(20)
def test_annealing_that_pauses_after_every_move_goes_on_where_it_was(seed):
    graph, start = random_arrangement(seed)
    # Free nodes would notice that a rebuilt hierarchy has other room in its rows.
    graph = graph._replace(freedom=np.full(len(start.levels), SIDEWAYS))
    schedule = Schedule(3, 10**9, 2.0, 0.0, everywhere=True)

    def outcome():
        stop, meter = np.zeros((2, 1), np.int64)
        hierarchy, count = anneal(graph, start, schedule, generator(seed), stop, meter)
        return count, arrangement_of(hierarchy, graph).keys.tolist()

    expected = outcome()
    with patch.multiple(
        "lagen.layered.ordering.reinsertion.annealing", _PAUSE=1, _PAUSE_PER_SLOT=0
    ):
        assert outcome() == expected


@seeded(20)
def test_annealing_moves_no_node_further_than_it_is_free_to(seed):
    graph, start = random_arrangement(seed)
    freedom = np.random.default_rng(seed).choice([PINNED, SIDEWAYS, FREE], len(start.levels))
    result = annealed(graph._replace(freedom=freedom), start, 5.0, seed)
    assert (result.levels == start.levels)[freedom != FREE].all()
    for one, other in combinations((freedom == PINNED).nonzero()[0], 2):
        if start.levels[one] == start.levels[other]:
            assert (start.keys[one] < start.keys[other]) == (result.keys[one] < result.keys[other])


@seeded(30)
def test_stretching_and_compacting_never_add_crossings(seed):
    graph, start = random_arrangement(seed)
    stretched = stretch(start, *graph.ends)
    assert crossings(graph, stretched) <= crossings(graph, start)
    for loose in (stretched, annealed(graph, stretched, 2.0, seed)):
        count = crossings(graph, loose)
        compacted = compact(make_hierarchy(graph, loose), graph, count, context())
        assert crossings(graph, compacted) <= count
        assert graph.spans(compacted.levels).sum() <= graph.spans(loose.levels).sum()
