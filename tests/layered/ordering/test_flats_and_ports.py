"""Flat edges, ports and constraints in the heuristics, against counting pair by pair."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import lagen
from lagen.algorithms.random import generator
from lagen.layered import methods
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import arrangement_of, make_hierarchy
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from tests.layered.ordering.ruled import crossings, demands, is_lawful, paths, random_ruled
from tests.layered.random_inputs import context
from tests.layered.support import dot, nodes_of, seeded

HEURISTICS = ["reinsertion", "barycenter", "median", "greedy-switch", "sifting", "exact-sweep"]


@seeded(24)
def test_the_count_is_that_of_all_pairs(seed):
    graph, start = random_ruled(seed)
    assert crossings_by_level(make_hierarchy(graph, start), graph).sum() == crossings(graph, start)


@seeded(36)
def test_a_round_without_heat_keeps_the_constraints_and_adds_no_crossing(seed):
    graph, start = random_ruled(seed)
    # What a flat edge pays for arching then outweighs no crossing.
    graph = graph._replace(weights=20 * graph.weights, flats=graph.flats * [[1], [1], [20], [1]])
    for _ in range(3):
        stop, meter = np.zeros((2, 1), np.int64)
        schedule = Schedule(1, 10**9, 0.0, 0.0)
        hierarchy, count = anneal(graph, start, schedule, generator(seed), stop, meter)
        result = arrangement_of(hierarchy, graph)
        assert is_lawful(graph, result)
        assert count == crossings(graph, result) <= crossings(graph, start)
        start = result


@seeded(24)
def test_every_method_keeps_the_constraints(seed):
    graph, start = random_ruled(seed)
    for method in HEURISTICS:
        assert is_lawful(graph, methods.ordering(method)(graph, start, context(rows="free")))


@seeded(24)
def test_after_greedy_switch_no_allowed_swap_saves_a_crossing(seed):
    graph, start = random_ruled(seed)
    method = ("barycenter", "median")[seed % 5 % 2]
    before, after = (
        methods.ordering(method)(graph, start, context(ordering=method, greedy_switch=switch))
        for switch in (False, True)
    )
    count, levels = crossings(graph, after), paths(graph, start.levels)[0]
    assert count <= crossings(graph, before)
    for left, right in pairwise(np.lexsort((after.keys, levels))):
        keys = after.keys.copy()
        keys[[left, right]] = keys[[right, left]]
        swapped = Arrangement(after.levels, keys)
        if levels[left] == levels[right] and is_lawful(graph, swapped):
            assert crossings(graph, swapped) >= count


def test_greedy_switch_saves_crossings_and_follows_only_the_two_sorting_methods():
    graph = nx.DiGraph(map(sorted, nx.gnm_random_graph(40, 100, seed=1).edges))
    for method in "barycenter", "median":
        plain, switched = (
            lagen.layout(graph, ordering=method, greedy_switch=switch).metrics["crossings"]
            for switch in (False, True)
        )
        assert switched < plain
    with pytest.raises(lagen.InputError, match="barycenter or median"):
        lagen.layout(graph, greedy_switch=True)


@seeded(24)
def test_the_demands_that_are_kept_form_no_cycle(seed):
    graph, start = random_ruled(seed)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(demands(graph, start.levels)))


def row(drawing, names):
    nodes = nodes_of(drawing)
    return "".join(sorted(names, key=lambda name: nodes[name]["x"]))


@pytest.mark.parametrize("method", HEURISTICS)
def test_of_contradicting_demands_the_later_gives_way(method):
    graph = dot("ordering=out; p -> c; p -> b; q -> b; q -> a; r -> a; r -> c")
    assert row(lagen.layout(graph, ordering=method, rows="keep"), "abc") == "cba"
    graph = dot("{rank=same; c -> a -> d -> b -> c}")
    assert row(lagen.layout(graph, ordering=method), "abcd") == "cadb"


@seeded(20)
def test_an_order_that_fits_the_clusters_is_kept(seed):
    rng, names = random.Random(seed), list("abcdefgh")
    rng.shuffle(names)
    body = f"subgraph cluster_0 {{ {names[1]} {names[2]} subgraph cluster_1 {{ {names[3]} y }} }}"
    body += f"subgraph cluster_2 {{ {names[5]} {names[6]} z }} {names[0]} -> z; {names[7]} -> y;"
    body += f"{{rank=same; {' '.join(sorted(names))}}}"
    pairs = [sorted(rng.sample(range(8), 2)) for _ in range(6)]
    for number, (left, right) in enumerate(pairs):
        one, other = names[left], names[right]
        fan = f"p{number} [ordering=out]; p{number} -> {one}; p{number} -> {other};"
        body += fan if number % 2 else f"{one} -> {other};"
    found = row(lagen.layout(dot(body), ordering=HEURISTICS[seed % 5], rows="keep"), names)
    assert all(found.index(names[left]) < found.index(names[right]) for left, right in pairs)


def test_flat_edges_ask_for_no_order_but_their_own():
    drawing = lagen.layout(dot("{rank=same; a -> b -> c; x -> c} p -> {a b}; q -> {x c}"))
    assert row(drawing, "abcx") == "abxc"
