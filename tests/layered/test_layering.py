import random
from itertools import combinations, count

import networkx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import lagen
from lagen.layered import methods
from lagen.layered.layering.coffman_graham import transitive_reduction
from tests.layered.diagrams import (
    graph_of,
    random_diagram,
    with_clusters,
    with_demands,
    with_labels,
)
from tests.layered.random_inputs import as_networkx, context, digraph, random_dag

BOUNDED = ["list-scheduling", "coffman-graham"]


def layers_by(method, dag, **options):
    layers = methods.layering(method)(dag, context(layering=method, **options))
    assert (layers[dag.heads] - layers[dag.tails] >= dag.lengths).all()
    return layers


def fewest_layers(node_count, pairs, width):
    """Search breadth first through all sets of nodes that can be placed."""
    needs = [{tail for tail, head in pairs if head == node} for node in range(node_count)]
    placed = {frozenset()}
    for height in count():
        if any(len(nodes) == node_count for nodes in placed):
            return height
        ready = {p: [n for n in range(node_count) if n not in p and needs[n] <= p] for p in placed}
        placed = {p | set(c) for p, r in ready.items() for c in combinations(r, min(width, len(r)))}
    return None


def test_longest_path_puts_each_node_at_its_depth():
    for seed in range(100):
        dag = digraph(*random_dag(seed, 20))
        layers = layers_by("longest-path", dag)
        for depth, nodes in enumerate(networkx.topological_generations(as_networkx(dag))):
            assert (layers[nodes] == depth).all()


def test_the_shortest_longest_edge_equals_an_integer_program():
    improved = 0
    for seed in range(80):
        size, pairs = random_dag(seed, 14)
        if not pairs:
            continue
        dag = digraph(size, pairs, random.Random(seed).choices([1, 1, 1, 0, 2], k=len(pairs)))
        longest = np.eye(size + 1)[size]
        spans = np.eye(size + 1)[dag.heads] - np.eye(size + 1)[dag.tails]
        rows = [LinearConstraint(spans, dag.lengths), LinearConstraint(longest - spans, 0)]
        optimum = round(milp(longest, constraints=rows, integrality=1, bounds=Bounds(1)).fun)
        found, plain = (
            max(1, (layers[dag.heads] - layers[dag.tails]).max())
            for layers in (layers_by("shortest-longest-edge", dag), layers_by("longest-path", dag))
        )
        assert found == optimum
        improved += found < plain
    assert improved


@pytest.mark.parametrize("width", [2, 3, 4])
@pytest.mark.parametrize(("method", "slack"), [("list-scheduling", 1), ("coffman-graham", 2)])
def test_bounded_layerings_keep_their_factor(method, slack, width):
    for seed in range(150):
        size, pairs = random_dag(seed, 11)
        layers = layers_by(method, digraph(size, pairs), max_width=width)
        assert np.bincount(layers).max() <= width
        assert layers.max() + 1 <= (2 - slack / width) * fewest_layers(size, pairs, width) + 1e-9


@pytest.mark.parametrize("method", BOUNDED)
def test_bounded_layerings_honour_wide_nodes_and_any_length(method):
    for seed in range(150):
        rng, (size, pairs) = random.Random(seed), random_dag(seed, 20)
        lengths, widths = rng.choices([0, 1, 4], k=len(pairs)), rng.choices([1, 1, 2, 3], k=size)
        layers = layers_by(method, digraph(size, pairs, lengths, widths), max_width=3)
        assert np.bincount(layers, widths).max() <= 3


@pytest.mark.parametrize("method", BOUNDED)
def test_an_arc_of_no_length_may_stay_on_its_layer(method):
    dag = digraph(3, [(2, 1), (1, 0)], [0, 0])
    assert layers_by(method, dag, max_width=2).tolist() == [1, 0, 0]


def test_the_transitive_reduction_equals_that_of_networkx():
    for seed in range(8):
        size, pairs = random_dag(seed, 150)
        dag = digraph(size, pairs + pairs[:3])
        kept = zip(*transitive_reduction(dag, np.zeros(1, np.int64)), strict=True)
        assert sorted(kept) == sorted(networkx.transitive_reduction(as_networkx(dag)).edges)


@pytest.mark.parametrize("method", [None, *BOUNDED])
def test_the_finished_drawing_keeps_the_bound(method):
    for seed in range(15):
        graph = random_diagram(seed, [with_clusters, with_demands, with_labels][: seed % 4])
        drawing = lagen.layout(graph, layering=method, max_width=3)
        assert np.bincount(drawing.layers).max() <= 3


def test_a_bound_that_cannot_be_kept_is_refused():
    graph = graph_of([], "abc")
    with pytest.raises(lagen.InputError, match="max_width needs the layering list-scheduling or"):
        lagen.layout(graph, layering="longest-path", max_width=2)
    graph.subgraphs.append(lagen.Subgraph("", list("abc"), {"rank": "same"}))
    with pytest.raises(lagen.InputError, match="rank puts 3 nodes on one layer"):
        lagen.layout(graph, max_width=2)
