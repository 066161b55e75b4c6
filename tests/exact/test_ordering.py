from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest

import lagen
from lagen.exact import ordering as job
from lagen.exact.options import OrderingOptions
from lagen.formats import parse
from lagen.formats.objects import as_graph
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.ordering.exact import search, solver
from lagen.layered.ordering.model.ordering_graph import DOWN, plain_ordering_graph
from lagen.model.control import Control
from lagen.solvers.options import ExactOptions
from tests.exact.oracles import crossings, fewest_crossings
from tests.exact.recording import Recorder, proved
from tests.geometry import measure_layout


def random_ordering_graph(seed):
    """Up to four slots a level, from sparse, with twins and loose ends, to dense."""
    random = np.random.default_rng(seed)
    levels = np.arange(2 + seed % 4).repeat(random.integers(2, 5, 2 + seed % 4))
    density, loads, links = random.choice([0.25, 0.4, 0.7]), np.bincount(levels), []
    for u, v in product(range(len(levels)), repeat=2):
        passed = loads[levels[u] + 1 : levels[v]]
        if levels[u] < levels[v] and (passed < 4).all() and random.random() < density:
            passed += 1
            links.append((u, v))
    ordering_graph = plain_ordering_graph(len(levels), *np.array(links, np.int64).reshape(-1, 2).T)
    return ordering_graph._replace(weights=random.integers(1, 2 + seed % 3, len(links))), levels


def check_against_exhaustive_search(ordering_graph, levels, allowed=lambda row: True):
    start = Arrangement(levels, ordering_graph.written_order(levels))
    found, bounds = solver.solve_ordering(ordering_graph, start, ExactOptions(), Control())
    chains = make_chains(levels, *ordering_graph.ends)
    rows = [np.flatnonzero(chains.levels == level).tolist() for level in range(levels.max() + 1)]
    weights = ordering_graph.weights[chains.edge_of]
    segments = np.column_stack([chains.uppers, chains.lowers, weights]).tolist()
    drawn = sum(crossings([s for s in segments if s[0] in row], found.keys) for row in rows)
    assert bounds == proved(fewest_crossings(rows, segments, allowed)) == proved(drawn)
    assert all(allowed(sorted(row, key=found.keys.__getitem__)) for row in rows)


@pytest.fixture
def no_heuristic(monkeypatch):
    """Leave the solvers to find the optimum, so that a bound that is too high cannot hide."""
    monkeypatch.setattr(solver.reinsertion, "arrange", lambda _, start, __: start)


@pytest.mark.parametrize("seed", range(80))
def test_the_optimum_is_that_of_exhaustive_search(seed, no_heuristic):
    check_against_exhaustive_search(*random_ordering_graph(seed))


@pytest.mark.parametrize("seed", range(80, 110))
def test_transitivity_can_all_be_added_late(seed, no_heuristic, monkeypatch):
    monkeypatch.setattr(search, "_TRIPLES_AT_ONCE", 0)
    monkeypatch.setattr(search.LevelSearch, "relax", lambda *_: False)
    check_against_exhaustive_search(*random_ordering_graph(seed))


@pytest.mark.parametrize("seed", range(20))
def test_ranked_links_keep_their_order(seed, no_heuristic):
    ordering_graph, levels = random_ordering_graph(seed)
    links = np.flatnonzero(ordering_graph.ends[0] == np.bincount(ordering_graph.ends[0]).argmax())[
        ::-1
    ]
    ordering_graph.precedences[DOWN, links] = range(len(links))
    chains = make_chains(levels, *ordering_graph.ends)
    ranked = chains.lowers[chains.starts[links]].tolist()
    check_against_exhaustive_search(
        ordering_graph, levels, lambda row: [slot for slot in row if slot in ranked] in ([], ranked)
    )


def random_dag(nodes, edges, seed):
    return nx.DiGraph(map(sorted, nx.gnm_random_graph(nodes, edges, seed=seed).edges))


@pytest.mark.parametrize("seed", range(3))
def test_the_drawing_has_the_proved_crossings_and_no_heuristic_has_fewer(seed):
    graph = nx.MultiDiGraph(random_dag(16, 26, seed))
    graph.add_edges_from([*list(graph.edges())[:2], (3, 3), ("apart", "too")])
    drawing = lagen.exact_ordering(graph)
    fewest = drawing.metrics["crossings"]
    assert drawing.extras["bounds"] == proved(fewest)
    found = {}
    for method in "exact", "exact-sweep", "barycenter":
        other = lagen.layout(graph, layering="network-simplex", ordering=method)
        assert (other.layers == drawing.layers).all()
        found[method] = other.metrics["crossings"]
    assert fewest == found["exact"] <= found["exact-sweep"] <= found["barycenter"]


def test_the_exact_step_improves_on_the_barycenter():
    graphs = [random_dag(40, 120, seed) for seed in range(12)]
    exact, plain = (
        sum(lagen.layout(graph, ordering=method).metrics["crossings"] for graph in graphs)
        for method in ("exact-sweep", "barycenter")
    )
    assert exact < plain


def test_clusters_stay_whole_at_the_price_of_crossings():
    body = "a->w; a->x; b->x; b->y; c->y; c->z; %s {a; c; w; z}"
    for name, fewest in ("", 0), ("subgraph cluster_0", 2):
        (graph,) = parse(f"digraph {{ {body % name} }}".encode(), source="graph.gv")
        drawing = lagen.exact_ordering(graph)
        assert drawing.extras["bounds"] == proved(fewest) == proved(drawing.metrics["crossings"])
    x = {node["id"]: node["x"] for node in drawing.to_dict()["nodes"]}
    (box,) = drawing.boxes
    assert [name for name in sorted(x) if abs(x[name] - box.x) < box.width / 2] == list("acwz")


def test_a_cancelled_job_is_drawn_and_resumed():
    graph, options = as_graph(random_dag(18, 36, 1)), OrderingOptions()
    first = Recorder(cancel_at="cuts")
    stopped = job.run(graph, options, first)
    assert stopped.extras["bounds"]["reason"] == "cancelled"
    assert stopped.metrics["crossings"] == stopped.extras["bounds"]["upper"]
    assert (job.draw_stage(graph, options, "solution", first.stored).orders == stopped.orders).all()
    for name in first.stored:
        assert job.describe_stage(graph, options, name, first.stored)
    second = Recorder(first.stored)
    assert job.run(graph, options, second).extras["bounds"]["optimal"]
    assert second.history[0][0] == first.history[-1][0]
    assert all(b >= d for (_, b), (_, d) in pairwise(first.history + second.history))


def test_above_the_memory_limit_the_heuristic_comes_with_an_honest_bound():
    graph = random_dag(18, 36, 1)
    bounds = lagen.exact_ordering(graph, memory_limit=0).extras["bounds"]
    assert "memory limit" in bounds["reason"]
    assert (
        0 < bounds["lower"] <= lagen.exact_ordering(graph).metrics["crossings"] <= bounds["upper"]
    )


@pytest.mark.parametrize("graph", [nx.DiGraph(), nx.empty_graph(3), nx.cycle_graph(3, nx.DiGraph)])
def test_graphs_without_crossings(graph):
    assert lagen.exact_ordering(graph).extras["bounds"] == proved(0)
    assert lagen.layout(graph, ordering="exact-sweep").metrics["crossings"] == 0


def test_the_geometry_has_the_proved_crossings(corpus):
    for path in sorted((corpus / "north").glob("g.2[0-4].*")):
        result = lagen.exact_ordering(lagen.read(path), node_size=(54, 36)).to_dict()
        assert result["bounds"] == proved(measure_layout(result)["crossings"])
