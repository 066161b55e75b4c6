import random
from itertools import permutations

import networkx as nx
import numpy as np
import pytest

import lagen
from lagen.algorithms.digraph import Digraph
from lagen.exact import feedback_arcs as job
from lagen.exact.options import FeedbackArcsOptions
from lagen.formats.objects import as_graph
from lagen.layered.cycles.feedback_arc_set import solve_feedback_arcs
from lagen.model.control import Control
from lagen.solvers.linear_order.solver import OrderSearch
from lagen.solvers.options import ExactOptions
from tests.exact.oracles import cheapest_order
from tests.exact.recording import Recorder, proved
from tests.layered.diagrams import FEATURES, random_graph


def check_against_exhaustive_search(count, tails, heads, weights):
    graph = Digraph(np.ones(count, np.int64), tails, heads, weights, np.ones_like(tails))
    backward, bounds = solve_feedback_arcs(graph, ExactOptions(), Control())
    costs = np.zeros((count, count), np.int64)
    np.add.at(costs, (heads, tails), weights)
    assert bounds == proved(cheapest_order(costs)) == proved(weights[backward].sum())
    dag = graph.reversing(backward)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(zip(dag.tails, dag.heads, strict=True)))


def random_arcs(seed):
    """Parallel, opposite and weightless arcs are all among them."""
    random, count = np.random.default_rng(seed), 2 + seed % 10
    tails = random.integers(0, count, random.integers(0, count**2))
    heads = (tails + random.integers(1, count, len(tails))) % count
    return count, tails, heads, random.integers(0, random.choice([2, 5, 10**6]), len(tails))


@pytest.mark.parametrize("seed", range(50))
def test_the_optimum_is_that_of_exhaustive_search(seed):
    check_against_exhaustive_search(*random_arcs(seed))


@pytest.mark.parametrize("skipped", [["relax", "polish"], ["polish"]])
@pytest.mark.parametrize("seed", range(5, 50, 3))
def test_cp_sat_finds_the_optimum_without_the_heuristic(seed, skipped, monkeypatch):
    for name in ["_anneal", *skipped]:
        monkeypatch.setattr(OrderSearch, name, lambda *_, **__: None)
    check_against_exhaustive_search(*random_arcs(seed))


def test_the_paley_tournament_whose_relaxation_has_a_gap():
    arcs = np.array([(u, (u + step) % 11) for u in range(11) for step in (1, 3, 4, 5, 9)])
    check_against_exhaustive_search(11, *arcs.T.copy(), np.ones(55, np.int64))


def test_the_drawing_reverses_just_the_listed_edges():
    graph = nx.gnm_random_graph(25, 70, seed=1, directed=True)
    graph.add_edge(0, 0)
    result = lagen.feedback_arcs(graph).to_dict()
    turned = [[edge["source"], edge["target"]] for edge in result["edges"] if edge["reversed"]]
    assert turned == result["feedback_arcs"]
    assert result["bounds"] == proved(len(turned))
    assert lagen.layout(graph, cycles="exact").reversed.sum() == len(turned)
    assert lagen.layout(graph).reversed.sum() > len(turned)


def triangle(*weights):
    return nx.DiGraph((n, (n + 1) % 3, {"weight": weight}) for n, weight in enumerate(weights))


def test_decimal_weights_are_taken_exactly():
    result = lagen.feedback_arcs(triangle(1.002, 1.001, 7)).to_dict()
    assert result["feedback_arcs"] == [["1", "2"]]
    assert (result["bounds"], result["weight_unit"]) == (proved(1001), 0.001)


def test_weights_that_cannot_be_exact_are_reported():
    with pytest.warns(lagen.LagenWarning, match="rounded to 6 decimals"):
        lagen.feedback_arcs(triangle(1 / 3, 1, 1))
    with pytest.raises(lagen.InputError, match="add up to more than"):
        lagen.feedback_arcs(triangle(1e300, 1, 1))


def test_a_cancelled_job_is_drawn_and_resumed():
    graph = as_graph(nx.gnm_random_graph(30, 100, seed=2, directed=True))
    options, first = FeedbackArcsOptions(), Recorder(cancel_at="cuts")
    stopped = job.run(graph, options, first).extras
    assert stopped["bounds"]["reason"] == "cancelled"
    described = job.describe_stage(graph, options, "solution", first.stored)
    assert described["feedback_arcs"] == stopped["feedback_arcs"]
    picture = job.draw_stage(graph, options, "solution", first.stored)
    assert picture.reversed.sum() == stopped["bounds"]["upper"]
    second = Recorder(first.stored)
    assert job.run(graph, options, second).extras["bounds"]["optimal"]
    assert second.history[0] == first.history[-1]


def test_the_method_says_when_it_has_no_proof():
    with pytest.warns(lagen.LagenWarning, match="not proved optimal.*time limit"):
        lagen.layout(triangle(1, 1, 1), cycles="exact", time_limit=0)


@pytest.mark.parametrize("graph", [nx.DiGraph(), nx.empty_graph(2), nx.path_graph(3, nx.DiGraph)])
def test_graphs_without_cycles(graph):
    assert lagen.feedback_arcs(graph).extras["bounds"] == proved(0)


@pytest.mark.parametrize("seed", range(40))
def test_the_bounds_are_those_of_every_layering_that_the_attributes_allow(seed):
    """Loops, twins, weights, ranks, clusters, labels, ports and ``constraint`` together."""
    graph = random_graph(seed + 100, most_nodes=8)
    rng = random.Random(seed)
    for feature in FEATURES:
        if rng.random() < 0.6:
            feature(graph, rng)
    sets = {node.id: node.id for node in graph.nodes}
    for number, subgraph in enumerate(graph.subgraphs):
        if rank := subgraph.attrs.get("rank"):
            sets |= dict.fromkeys(subgraph.nodes, rank if rank != "same" else f"same {number}")
    names = sorted(set(sets.values()))
    costs = np.zeros((len(names), len(names)), np.int64)
    for edge in graph.edges:
        if edge.attrs.get("constraint") != "false" and sets[edge.source] != sets[edge.target]:
            head, tail = (names.index(sets[end]) for end in (edge.target, edge.source))
            costs[head, tail] += int(edge.attrs.get("weight", 1))
    for one, other in permutations(range(len(names)), 2):
        costs[one, other] += 10**6 * (names[other] == "min" or names[one] == "sink")
    result = lagen.feedback_arcs(graph, effort="fast")
    bounds, layers = result.extras["bounds"], {n.id: n.layer for n in result.nodes.values()}
    assert bounds == proved(cheapest_order(costs))
    rises = [
        (layers[edge.source] - layers[edge.target], int(edge.attrs.get("weight", 1)))
        for edge in graph.edges
        if edge.attrs.get("constraint") != "false" and sets[edge.source] != sets[edge.target]
    ]
    # With minlen=0, a feedback arc may be drawn within a layer.
    upward, flat = (sum(w for rise, w in rises if np.sign(rise) == way) for way in (1, 0))
    assert upward <= bounds["upper"] <= upward + flat
