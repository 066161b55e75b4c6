"""Reinsertion in batches, and the shortcut for the links of hubs."""

from itertools import combinations
from unittest.mock import patch

import networkx
import numpy as np
import pytest

import lagen
from lagen.algorithms.random import generator
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.ordering.model.hierarchy import arrangement_of
from lagen.layered.ordering.model.ordering_graph import (
    REROUTED,
    UNRULED,
    UP,
    plain_ordering_graph,
)
from lagen.layered.ordering.reinsertion import batches, search
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from tests.layered.random_inputs import context


def with_hubs(seed, count=40):
    """Most links lead to one of the last three nodes, over many levels."""
    rng = np.random.default_rng(seed)
    levels = np.sort(rng.integers(0, 7, count))
    levels[-3:] = 7
    ones = rng.integers(0, count, 4 * count)
    others = np.r_[rng.integers(count - 3, count, 3 * count), rng.integers(0, count, count)]
    pairs = np.unique(np.sort((ones, others), axis=0), axis=1)
    uppers, lowers = pairs[:, levels[pairs[0]] < levels[pairs[1]]]
    graph = plain_ordering_graph(count, uppers, lowers)
    graph = graph._replace(weights=rng.integers(1, 4, len(uppers)))
    return graph, Arrangement(levels, rng.random(len(graph.written_order(levels))))


def crossings(graph, arrangement):
    chains, keys = make_chains(arrangement.levels, *graph.ends), arrangement.keys
    columns = chains.levels[chains.uppers], keys[chains.uppers], keys[chains.lowers]
    segments = np.transpose((*columns, graph.weights[chains.edge_of])).tolist()
    return sum(
        one[3] * other[3]
        for one, other in combinations(segments, 2)
        if one[0] == other[0] and (one[1] - other[1]) * (one[2] - other[2]) < 0
    )


@pytest.mark.parametrize("batches_of_a_round", [1, 5, 48])
@pytest.mark.parametrize("seed", range(4))
def test_batches_give_one_valid_order_on_any_number_of_threads(seed, batches_of_a_round):
    graph, start = with_hubs(seed)
    with patch.object(batches, "_BATCHES_OF_A_ROUND", batches_of_a_round):
        one, *others = (
            batches.descend(graph, start, 10**5, 0.1, context(threads=n), np.zeros(1, np.int64))
            for n in (1, 2, 5)
        )
    for other in others:
        assert (other.levels.tolist(), other.keys.tolist()) == tuple(map(list, one))
    assert (graph.spans(one.levels) >= 1).all()
    assert crossings(graph, one) < crossings(graph, start) / 2


@pytest.mark.parametrize("seed", range(4))
def test_a_batch_of_one_node_finds_as_good_a_place_as_a_move_does(seed):
    graph, start = with_hubs(seed)
    stop, meter = np.zeros((2, 1), np.int64)
    for node in range(0, 40, 3):
        alone = graph._replace(freedom=graph.freedom * (np.arange(40) == node))
        _, least = anneal(alone, start, Schedule(1, 10**9, 0.0, 0.0), generator(), stop, meter)
        with patch.multiple(
            batches, _batches=lambda *_, node=node: [np.array([node])], _HUB_DEGREE=10**9
        ):
            moved = batches.descend(graph, start, 1, 0.0, context(), np.zeros(1, np.int64))
        assert crossings(graph, moved) == least


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_that_answers_all_links_at_once_routes_them_as_one_by_one(seed):
    graph, start = with_hubs(seed)
    graph = graph._replace(freedom=np.full(40, REROUTED))
    # One precedence demands nothing, but makes every link ask by itself.
    precedences = np.full_like(graph.precedences, UNRULED)
    precedences[UP, np.flatnonzero(graph.ends[1] == 39)[-1]] = 0
    found = []
    for each in (graph, graph._replace(precedences=precedences)):
        stop, meter = np.zeros((2, 1), np.int64)
        hierarchy, _ = anneal(each, start, Schedule(1, 10**9, 0.0, 0.1), generator(), stop, meter)
        found.append(arrangement_of(hierarchy, each).keys.tolist())
    assert found[0] == found[1]


def test_a_layout_in_batches_is_the_same_on_any_number_of_threads():
    graph = networkx.barabasi_albert_graph(150, 3, seed=1)
    with patch.object(search, "_LONG_ROUND", 0):
        one, two = (lagen.layout(graph, threads=n) for n in (1, 2))
    assert one.to_dict() == two.to_dict()
    swept = lagen.layout(graph, ordering="barycenter")
    assert one.metrics["crossings"] < 0.8 * swept.metrics["crossings"]
