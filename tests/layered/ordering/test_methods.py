import random
from itertools import combinations, permutations

import numba
import numpy as np
import pytest

from lagen.layered import methods
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.ordering import sweep
from lagen.layered.ordering.model.hierarchy import make_hierarchy
from lagen.layered.ordering.model.ordering_graph import UP, plain_ordering_graph
from tests.layered.random_inputs import context, digraph, random_dag


def arranged(method, levels, pairs):
    """Return the rows of slots, and the segments between them."""
    levels, (uppers, lowers) = np.array(levels), np.array(pairs).T
    graph = plain_ordering_graph(len(levels), uppers, lowers)
    start = Arrangement(levels, graph.written_order(levels))
    result = methods.ordering(method)(graph, start, context(effort="fast"))
    assert (result.levels == levels).all()
    chains = make_chains(levels, uppers, lowers)
    order = np.argsort(result.keys).tolist()
    rows = [[s for s in order if chains.levels[s] == level] for level in range(levels.max() + 1)]
    return rows, list(zip(chains.uppers.tolist(), chains.lowers.tolist(), strict=True))


def crossings(rows, segments):
    place = {slot: (level, x) for level, row in enumerate(rows) for x, slot in enumerate(row)}
    return sum(
        place[a][0] == place[c][0] and (place[a][1] - place[c][1]) * (place[b][1] - place[d][1]) < 0
        for (a, b), (c, d) in combinations(segments, 2)
    )


def with_row(rows, level, row):
    return [*rows[:level], row, *rows[level + 1 :]]


def one_sided_optimum(rows, level, segments):
    return min(crossings(with_row(rows, level, r), segments) for r in permutations(rows[level]))


def layered_dags():
    for seed in range(40):
        size, pairs = random_dag(seed, 11)
        if pairs:
            yield methods.layering("longest-path")(digraph(size, pairs), context()), pairs


@numba.njit
def sort_lower_row(hierarchy, sort, keys, scratch):
    sweep._sort_row(hierarchy, hierarchy.links[:, :0], 1, UP, sort, keys, scratch)


def one_sided(sort, uppers, lowers, pairs):
    """Return the two rows after one step of a sweep, which keeps the upper one as numbered."""
    size = uppers + lowers
    start = Arrangement(np.repeat([0, 1], [uppers, lowers]), np.arange(size, dtype=float))
    hierarchy = make_hierarchy(plain_ordering_graph(size, *np.array(pairs).T), start)
    sort_lower_row(hierarchy, sort, np.zeros(size), np.zeros((2, size + len(pairs)), np.int64))
    return [list(range(uppers)), sorted(range(uppers, size), key=hierarchy.positions.__getitem__)]


def test_the_median_is_within_three_times_the_one_sided_optimum():
    for seed in range(400):
        rng = random.Random(seed)
        pairs = sorted(
            {(rng.randrange(5), 5 + rng.randrange(4)) for _ in range(rng.randint(2, 10))}
        )
        rows = one_sided(sweep.MEDIAN, 5, 4, pairs)
        assert crossings(rows, pairs) <= 3 * one_sided_optimum(rows, 1, pairs)


@pytest.mark.parametrize("sort", [sweep.BARYCENTER, sweep.MEDIAN])
def test_a_layer_that_needs_no_crossing_gets_none(sort):
    for seed in range(200):
        rng, upper, lower = random.Random(seed), 0, 0
        lowers, pairs = rng.sample(range(12, 24), 12), []
        while max(upper, lower) < 12:
            pairs.append((upper, lowers[lower]))
            upper, lower = rng.choice(
                [(upper + 1, lower), (upper, lower + 1), (upper + 1, lower + 1)]
            )
        assert crossings(one_sided(sort, 12, 12, pairs), pairs) == 0


@pytest.mark.parametrize(("method", "reach"), [("greedy-switch", 1), ("sifting", 99)])
def test_no_move_of_one_slot_saves_a_crossing(method, reach):
    for levels, pairs in layered_dags():
        rows, segments = arranged(method, levels, pairs)
        for level, row in enumerate(rows):
            near = [pair for pair in segments if set(pair) & set(row)]
            found = crossings(rows, near)
            for old, new in permutations(range(len(row)), 2):
                if abs(old - new) <= reach:
                    moved = row.copy()
                    moved.insert(new, moved.pop(old))
                    assert crossings(with_row(rows, level, moved), near) >= found


def test_sifting_improves_on_its_start():
    gains = [
        crossings(*arranged("barycenter", *dag)) - crossings(*arranged("sifting", *dag))
        for dag in layered_dags()
    ]
    assert min(gains) >= 0
    assert sum(gains) > 0
