import csv
import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import lagen
from lagen.exact.one_sided import job
from lagen.exact.options import OneSidedOptions
from lagen.formats.pace import parse_pace
from lagen.model.control import Control
from lagen.solvers.linear_order.solver import OrderSearch
from lagen.solvers.one_sided import solver
from lagen.solvers.one_sided.forced import preference_digraph
from lagen.solvers.one_sided.layer import free_layer, twin_classes
from lagen.solvers.one_sided.solver import solve_one_sided
from lagen.solvers.one_sided.split import components
from lagen.solvers.options import ExactOptions
from tests.exact.oracles import cheapest_order, crossings, pair_crossings
from tests.exact.recording import Recorder, proved

# Three free nodes, each of which is cheaper before the next.
DICE = "p ocr 9 3 9\n2 10\n4 10\n9 10\n1 11\n6 11\n8 11\n3 12\n5 12\n7 12\n"


def random_edges(seed, count):
    """Edges with nearly equal barycenters, which is what makes preferences cyclic."""
    random, edges = np.random.default_rng(seed), []
    width = int(random.choice([3, 10, 40]))
    for node in range(count):
        ends = random.integers(0, width, random.choice([0, 1, 2, 2, 3, 3, 3]))
        ends = [*ends, max(0, (len(ends) + 1) * width // 2 - ends.sum())][: 2 * len(ends)]
        edges += [(int(end), node, int(random.integers(1, 2 + seed % 3))) for end in ends]
    return edges


def layer_of(count, edges):
    ends, nodes, weights = np.array(edges, np.int64).reshape(-1, 3).T
    return free_layer(count, nodes, ends, weights)


def cost_of(order, costs):
    return sum(costs[u, v] for u, v in combinations(order, 2))


def tangle(count=120):
    edges = [(end, node) for end, node, _ in random_edges(3, count)]
    edges += [(end * 7 % 40, node) for end, node, _ in random_edges(6, count)]
    text = "".join(f"{end + 1} {node + 101}\n" for end, node in edges)
    return parse_pace(f"p ocr 100 {count} {len(edges)}\n{text}", "tangle")


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_exhaustive_search(seed):
    count = 2 + seed % 10
    edges = random_edges(seed, count)
    costs = pair_crossings(count, edges)
    order, bounds = solve_one_sided(layer_of(count, edges), ExactOptions(), Control())
    assert sorted(order) == list(range(count))
    assert bounds == proved(cheapest_order(costs)) == proved(cost_of(order, costs))


@pytest.mark.parametrize("seed", range(9, 200, 10))
def test_cp_sat_finds_the_optimum_without_heuristic_and_lp(seed, monkeypatch):
    monkeypatch.setattr(solver, "sift_once", lambda *_: False)
    for name in "_anneal", "relax", "polish", "tighten":
        monkeypatch.setattr(OrderSearch, name, lambda *_, **__: None)
    test_the_optimum_is_that_of_exhaustive_search(seed)


@pytest.mark.parametrize("seed", range(10))
def test_without_memory_the_bounds_still_hold(seed):
    edges = random_edges(seed, 11)
    costs = pair_crossings(11, edges)
    order, bounds = solve_one_sided(layer_of(11, edges), ExactOptions(memory_limit=0), Control())
    assert bounds["lower"] == np.minimum(costs, costs.T).sum() // 2
    assert bounds["upper"] == cost_of(order, costs)


def without_twins(seed, count):
    layer = layer_of(count, random_edges(seed, count))
    layer = layer.taken(np.flatnonzero(layer.degrees))
    layer = layer.taken(np.unique(twin_classes(layer), return_index=True)[1])
    edges = list(zip(layer.ends, layer.owners, layer.weights, strict=True))
    return layer, pair_crossings(layer.node_count, edges)


@pytest.mark.parametrize("seed", range(20))
def test_components_are_those_of_the_dense_digraph(seed):
    layer, costs = without_twins(seed, 30)
    found = components(layer, lambda: True)
    expected = nx.strongly_connected_components(nx.DiGraph(costs < costs.T))
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    for left, right in combinations(found, 2):
        assert (costs <= costs.T)[np.ix_(left, right)].all()


@pytest.mark.parametrize("seed", range(20))
def test_no_optimal_order_turns_a_forced_pair_around(seed):
    layer, costs = without_twins(seed, 9)
    graph, _ = preference_digraph(layer, lambda: True)
    forced, optimum = slice(len(graph.free_weights), None), cheapest_order(costs)
    for u, v in zip(graph.tails[forced], graph.heads[forced], strict=True):
        turned = costs.copy()
        turned[u, v] = 10**9
        assert cheapest_order(turned) > optimum


def test_above_the_memory_limit_the_heuristic_comes_with_the_bound_of_the_pairs():
    bounds = lagen.one_sided(parse_pace(DICE, "dice"), memory_limit=0).bounds
    assert (bounds["lower"], bounds["upper"], bounds["optimal"]) == (12, 13, False)
    assert "memory limit" in bounds["reason"]


def test_a_cancelled_job_is_resumed_from_its_stages():
    graph, options, first = tangle(), OneSidedOptions(), Recorder(cancel_at="cuts")
    stopped = job.run(graph, options, first)
    assert stopped.bounds["reason"] == "cancelled"
    assert job.describe_stage(graph, options, "solution", first.stored)["order"] == stopped.order
    picture = job.draw_stage(graph, options, "solution", first.stored)
    assert picture.metrics["crossings"] == stopped.bounds["upper"]

    second = Recorder(first.stored)
    assert job.run(graph, options, second).bounds == lagen.one_sided(graph).bounds
    assert second.history[0] == first.history[-1]
    assert first.only_tightened()
    assert second.only_tightened()


def test_no_time_still_gives_an_order():
    result = lagen.one_sided(tangle(), time_limit=0)
    assert len(set(result.order)) == 120
    assert result.bounds["reason"] == "the time limit was reached"


def test_results_are_saved_as_sol_and_json(tmp_path):
    result = lagen.one_sided(parse_pace("p ocr 2 3 2\n1 4\n2 3\n", "small"))
    result.save(tmp_path / "a.sol")
    result.save(tmp_path / "a.json")
    assert (tmp_path / "a.sol").read_text() == "4\n3\n5\n"
    assert job.result_from_dict(None, json.loads((tmp_path / "a.json").read_text())) == result
    with pytest.raises(lagen.InputError, match="json or sol"):
        result.save(tmp_path / "a.svg")


def test_networkx_bipartite_graphs_and_empty_ones():
    assert lagen.one_sided(nx.complete_bipartite_graph(3, 4)).bounds == proved(18)
    assert lagen.one_sided(nx.Graph()).bounds == proved(0)
    with pytest.raises(lagen.InputError, match="'0' -> '1' does not join"):
        lagen.one_sided(nx.path_graph(3, nx.DiGraph))


@pytest.mark.parametrize("direction", ["TB", "RL"])
@pytest.mark.parametrize("layers", [(1, 2), (2, 1)])
def test_two_layers_of_a_layout_include_the_edges_that_pass(direction, layers):
    graph = nx.DiGraph(["ab", "ac", "bd", "be", "cd", "ce", "df", "ef", "ae", "af", "cf"])
    drawing = lagen.layout(graph, layering="network-simplex", direction=direction)
    result = lagen.one_sided(graph, layout=drawing, layers=layers)
    assert sorted(result.order) == (["d", "e"] if layers[1] == 2 else ["b", "c"])
    passing = sorted(edge["source"] + edge["target"] for edge in result.passing)
    assert passing == (["af", "cf"] if layers[1] == 2 else ["ae", "af"])
    assert result.bounds["optimal"]
    assert 1 <= result.bounds["upper"] <= drawing.metrics["crossings"]


def test_layers_must_be_neighbours_in_a_layout():
    graph = nx.path_graph(2, nx.DiGraph)
    for options, message in (
        ({"layers": (0, 2)}, "neighbouring"),
        ({"layers": (0, 1)}, "lay it out first"),
        ({"layers": (1, 2), "layout": lagen.layout(graph)}, "layers 0 to 1, not 2"),
    ):
        with pytest.raises(lagen.InputError, match=message):
            lagen.one_sided(graph, **options)


def test_the_cutwidth_variant_and_comments_are_read():
    graph = parse_pace("c two edges\r\np ocr 2 2 2 1\r\n1\n4\n2\n3\n\nc now\n1 4\n3\t2\n", "cut")
    assert [node.attrs["bipartite"] for node in graph.nodes] == ["0", "0", "1", "1"]
    assert [(edge.source, edge.target) for edge in graph.edges] == [("1", "4"), ("3", "2")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "x:1: expected the header"),
        ("p tw 2 1\n1 2", "x:1: expected the header"),
        ("p ocr 1 1 2\n1 2\n", "x:1: the header announces 2 edges, but the file has 1"),
        ("p ocr 2 1 1\n\n1 2\n", "x:3: the edge 1 2 must join a fixed node"),
        ("p ocr 1 1 1\n1 -2\n", "x:2: expected a whole number, not '-2'"),
        ("p ocr 1 1 1\n1 2 3\n", "x:2: expected an edge as two nodes"),
        ("p ocr 1 1 1 1\n1 2\n", "x:2: a header with a cutwidth"),
        ("p ocr 1 99999999999 0\n", "x:1: more than .* nodes"),
    ],
)
def test_a_bad_pace_file_is_refused_with_its_line(text, message):
    with pytest.raises(lagen.InputError, match=message):
        parse_pace(text, "x")


@pytest.mark.parametrize("name", ["19.gr", "31.gr", "51.gr", "63.gr", "97.gr"])
def test_published_optima(corpus, name):
    with (corpus.parent / "baselines" / "pace.csv").open() as file:
        optimum = next(int(r["optimum"]) for r in csv.DictReader(file) if r["instance"] == name)
    graph = lagen.read(corpus / "pace" / name)
    result = lagen.one_sided(graph)
    position = {name: i for i, name in enumerate([n.id for n in graph.nodes] + result.order)}
    assert result.bounds == proved(optimum)
    assert crossings([(e.source, e.target, 1) for e in graph.edges], position) == optimum
