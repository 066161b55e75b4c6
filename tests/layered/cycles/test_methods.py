import random

import networkx
import numpy as np
import pytest

import lagen
from lagen.layered import methods
from tests.layered.diagrams import random_pairs
from tests.layered.random_inputs import as_networkx, context, digraph, random_dag


def random_digraph(seed):
    count, pairs = random_pairs(seed, 12)
    pairs += random_pairs(seed + 1000, count)[1]
    return digraph(count, [(a, b) for a, b in pairs if a != b])


def oriented(method, graph, **options):
    return as_networkx(graph.reversing(methods.cycles(method)(graph, context(**options))))


@pytest.mark.parametrize("method", ["greedy", "berger-shor"])
def test_half_of_the_arcs_are_kept_and_no_cycle(method):
    for seed in range(200):
        graph = random_digraph(seed)
        marked = methods.cycles(method)(graph, context(seed=seed))
        assert 2 * marked.sum() <= len(marked)
        assert networkx.is_directed_acyclic_graph(as_networkx(graph.reversing(marked)))


@pytest.mark.parametrize("method", ["greedy", "berger-shor"])
def test_a_dag_stays_as_it_is(method):
    for seed in range(50):
        assert not methods.cycles(method)(digraph(*random_dag(seed, 15)), context()).any()


@pytest.mark.parametrize("step", [2, 8, 32])
def test_berger_shor_expects_more_than_half_on_regular_digraphs(step):
    count, degree = 4 * step + 1, 2 * step
    pairs = [(a, (a + k) % count) for a in range(count) for k in range(1, step + 1)]
    graph = digraph(count, pairs)
    marks = [methods.cycles("berger-shor")(graph, context(seed=seed)) for seed in range(40)]
    assert 1 - np.mean(marks) >= 0.5 + 0.2 / degree**0.5
    assert len({mark.tobytes() for mark in marks}) > 1
    assert (methods.cycles("berger-shor")(graph, context(seed=0)) == marks[0]).all()


def test_breadth_first_leaves_one_source_a_component_and_points_away_from_it():
    for seed in range(100):
        dag = oriented("breadth-first", random_digraph(seed))
        assert networkx.is_directed_acyclic_graph(dag)
        for nodes in networkx.weakly_connected_components(dag):
            assert [node for node in nodes if dag.in_degree(node) == 0] == [min(nodes)]
            distances = networkx.shortest_path_length(dag.to_undirected(), min(nodes))
            assert all(distances[a] <= distances[b] for a, b in dag.edges(nodes))


def test_colouring_keeps_paths_within_the_degeneracy():
    for seed in range(100):
        dag = oriented("colouring", random_digraph(seed))
        degeneracy = max(networkx.core_number(dag.to_undirected()).values())
        assert networkx.dag_longest_path_length(dag) <= degeneracy


def test_an_undirected_tree_hangs_from_its_first_node():
    rng = random.Random(0)
    pairs = [rng.sample([str(node), str(node // 2)], 2) for node in range(2, 32)]
    nodes = [lagen.Node(str(node)) for node in range(1, 32)]
    graph = lagen.Graph(nodes, [lagen.Edge(*pair) for pair in pairs], directed=False)
    drawing = lagen.layout(graph, cycles="breadth-first", layering="longest-path")
    assert drawing.layers.tolist() == [node.bit_length() - 1 for node in range(1, 32)]
