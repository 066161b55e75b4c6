from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagen.model.control import Control
from lagen.planar.embedding import embed
from lagen.planar.heuristic import planarize_arrays
from lagen.planar.options import PlanarizeOptions
from lagen.planar.planarization import Planarization
from lagen.planar.planarize_job import find_planarization
from lagen.planar.search.state import SearchState
from lagen.planar.weighted import WeightedGraph
from tests.planar.oracles import (
    Recorder,
    arrays_of,
    assert_is_drawing,
    edges_around,
    graph_of,
    obeys,
    random_tree,
)

multigraphs = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=15, max_size=40)


def pairs_of(network):
    return list(nx.convert_node_labels_to_integers(network).edges())


def planarized(pairs, control=None, node_count=None, **options):
    graph = graph_of(pairs, node_count)
    drawing = find_planarization(graph, PlanarizeOptions(**options), control or Control())
    assert_is_drawing(drawing, pairs)
    return drawing


def assert_is_simple(drawing, pairs):
    met = [tuple(pair) for pair in drawing.crossing_edges.tolist()]
    assert len(set(met)) == len(met)
    assert all(set(pairs[one]).isdisjoint(pairs[other]) for one, other in met)


@pytest.mark.parametrize(
    ("network", "crossing_number"),
    [
        (nx.complete_graph(5), 1),
        (nx.complete_graph(8), 18),
        (nx.complete_graph(10), 60),
        (nx.complete_bipartite_graph(5, 6), 24),
        (nx.petersen_graph(), 2),
        (nx.heawood_graph(), 3),
        (nx.pappus_graph(), 5),
        (nx.desargues_graph(), 6),
        (nx.hypercube_graph(4), 8),
        (nx.grid_2d_graph(5, 5, periodic=True), 15),
        (nx.dodecahedral_graph(), 0),
    ],
)
def test_published_crossing_numbers_are_reached(network, crossing_number):
    assert planarized(pairs_of(network)).crossing_count == crossing_number


@settings(max_examples=60)
@given(
    multigraphs,
    st.sampled_from(["fixed", "variable"]),
    st.sampled_from(["star", "reinsertion", "none"]),
)
def test_every_method_gives_a_simple_drawing_from_a_maximal_subgraph(pairs, insertion, improvement):
    control = Recorder()
    options = {"insertion": insertion, "improvement": improvement, "effort": "fast"}
    drawing = planarized(pairs, control, 11, **options)
    assert_is_simple(drawing, pairs)
    assert drawing.crossing_count <= len(control.stages["inserted"]["along"]) // 2
    kept = control.stages["subgraph"]["kept"]
    planar = [pair for pair, is_kept in zip(pairs, kept, strict=True) if is_kept]
    assert nx.is_planar(nx.Graph(planar))
    assert not any(nx.is_planar(nx.Graph([*planar, pairs[at]])) for at in np.flatnonzero(~kept))


@pytest.mark.parametrize("seed", range(10))
def test_weights_choose_the_cheapest_crossing_of_k5(seed):
    pairs = list(combinations(range(5), 2))
    weights = np.random.default_rng(seed).integers(4, 8, 10)
    drawing = planarize_arrays(5, *arrays_of(pairs), weights)
    assert drawing.cost(weights) == min(
        weights[one] * weights[other]
        for one, other in combinations(range(10), 2)
        if set(pairs[one]).isdisjoint(pairs[other])
    )


def test_bundles_and_paths_cross_as_grids():
    pairs = []
    for at, (tail, head) in enumerate(combinations(range(6), 2)):
        pairs += [(tail, head), (6 + at, tail), (head, 6 + at), (6 + at, head), (head, tail)]
    assert planarized(pairs).crossing_count == 3 * 3 * 3


@pytest.mark.parametrize("seed", range(30))
def test_any_constraints_are_honoured(seed):
    random = Random(seed)
    pairs = [(random.randrange(10), random.randrange(10)) for _ in range(random.randint(12, 24))]
    trees = {}
    for node in random.sample(range(10), random.randint(1, 10)):
        edges = [at for at, pair in enumerate(pairs) if pair.count(node) == 1]
        if edges:
            count = min(6, random.choice([len(edges), len(edges), random.randint(1, len(edges))]))
            trees[node] = random_tree(random, random.sample(edges, count))
    constraints = {str(node): tree for node, tree in trees.items()}
    insertion = "variable" if seed % 5 == 0 else "fixed"
    options = {"constraints": constraints, "insertion": insertion, "effort": "fast"}
    around = edges_around(planarized(pairs, node_count=10, **options))
    assert all(obeys(tree, around[node]) for node, tree in trees.items())


def test_constraints_can_force_a_crossing_in_a_planar_graph():
    theta = [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4)]
    order = {"oriented": ["2", "3", "4"]}
    assert planarized(theta, constraints={"0": order}).crossing_count == 0
    assert planarized(theta, constraints={"0": order, "1": order}).crossing_count == 1


def test_a_few_long_edges_do_not_fold_a_grid():
    pairs = [*pairs_of(nx.grid_2d_graph(20, 20)), (3 * 20 + 3, 16 * 20 + 16)]
    assert planarized(pairs, effort="fast").crossing_count <= 6


def test_the_kernels_keep_count_of_the_cost_as_the_drawing_grows():
    pairs = list(combinations(range(14), 2))
    graph = WeightedGraph(
        14, *arrays_of(pairs), np.random.default_rng(0).integers(1, 4, len(pairs))
    )
    state, star = SearchState(graph, 0, Control()), np.arange(13)
    state.load(Planarization.from_embedding(embed(14, *arrays_of(pairs[:13]))), star)
    state.insert(np.arange(13, len(pairs)))
    first = state.cost
    assert first == state.drawing().cost(graph.weights)
    state.anneal(200, 10**9)
    state.reinsert(np.arange(len(pairs)))
    assert first > state.cost == state.drawing().cost(graph.weights)
    assert_is_drawing(state.drawing(), pairs)


def test_the_seed_decides_and_every_stage_can_be_resumed():
    pairs = pairs_of(nx.gnm_random_graph(30, 70, seed=1))
    whole = planarized(pairs, recorder := Recorder(), effort="fast").to_stage()
    for count in range(4):
        control = Control(dict(list(recorder.stages.items())[:count]))
        np.testing.assert_equal(planarized(pairs, control, effort="fast").to_stage(), whole)
    other = planarized(pairs, effort="fast", seed=1)
    assert not np.array_equal(other.clockwise, whole["clockwise"])


def test_stages_for_other_constraints_are_not_used():
    pairs = list(combinations(range(5), 2))
    planarized(pairs, recorder := Recorder())
    trees = {v: {"oriented": [{"edge": e} for e in range(10) if v in pairs[e]]} for v in range(5)}
    drawing = planarized(pairs, recorder, constraints={str(v): t for v, t in trees.items()})
    assert all(obeys(tree, edges_around(drawing)[node]) for node, tree in trees.items())


def test_a_drawing_is_completed_when_there_is_no_time():
    pairs = pairs_of(nx.gnm_random_graph(30, 90, seed=2))
    control = Control()
    control.limit_time(0)
    drawing = planarized(pairs, control, effort="best", restarts=10**6, insertion="variable")
    assert_is_simple(drawing, pairs)
